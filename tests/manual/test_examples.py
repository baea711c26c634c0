"""Follow each page from top to bottom, in an empty folder. An example that nothing here can try fails its page.

`terminal.py` says how commands are run, and which are only parsed. `stand_ins.py` has the reader's own files.
"""

import ast
import json
import re
from pathlib import Path

import jsonschema
import pytest
import yaml

import autonomy
from autonomy.fleet.frames import encode
from autonomy.scenario.checking import check_file

from . import terminal
from .pages import FIGURES, MANUAL, Example, examples, name_of, read
from .stand_ins import stock

# These say what their runs come to. Those of other pages are cut short.
RUN_TO_THE_END = {"README.md", "tutorial.md", "scenarios.md", "expectations.md", "leaves.md", "python.md", "logs.md"}
# Past this file the tutorial needs a run over ROS 2, which tests/ros/test_tutorial.py makes.
FROM_ROS = "runs/ros/run.mcap"


class Reader:
    """Has a method for each language."""

    def __init__(self, request):
        self._fixture, self._plugins = request.getfixturevalue, []

    def follow(self, example):
        __tracebackhide__ = True
        print(f"{example.place}\n{example.code}")
        assert hasattr(self, example.language), f"{example.place}: nothing tests a block of `{example.language}`"
        try:
            getattr(self, example.language)(example)
        except Exception as error:
            raise AssertionError(f"{example.place}: {error}") from error

    def sh(self, example):
        for words in terminal.lines_of(example.code):
            self._stock(" ".join(words))
            if FROM_ROS in words:
                terminal.parse(*words[1:])
            else:
                terminal.type_in(words)

    def inline(self, example):
        """One that only names a command, or has placeholders, must still spell the command and its options."""
        program, name, *rest = example.code.split()
        if program == "autonomy" and (not rest or re.search(r"\b[A-Z]+\b|…", example.code) or rest[0][0] == "-"):
            options = {option for each in terminal.command_named(name).params for option in each.opts}
            assert set(re.findall(r"--[\w-]+", example.code)) <= {*options, "--help"}
        else:
            self.sh(example)

    def console(self, example):
        command, printed = example.code.removeprefix("$ ").split("\n", 1)
        self._stock(command)
        assert terminal.type_in(*terminal.lines_of(command)) == printed

    def text(self, example):
        """A diagram, or a sample of what is printed."""
        assert not {line.split()[0] for line in example.code.splitlines() if line} & {"$", *terminal.PROGRAMS}

    def yaml(self, example):
        self._stock(example.code)
        keys = set(re.findall(r"^(\w+):", example.code, re.M))
        if keys in ({"path"}, {"stations"}):  # a line for each way to give an input of that type
            (kind,) = keys
            for line in example.code.splitlines():
                autonomy.load_tree({"inputs": {kind: {"type": kind}}, "root": "wait"}, yaml.safe_load(line))
            return
        file = _saved(example, "example.yaml", _REST_OF.get(" ".join(keys), ""))
        if "kerbs" in keys:
            autonomy.load_tree("road", {"path": [[0, 0], [20, 0]], "lane": str(file)})
            return
        plugins = [*map(str, Path().glob("leaves.py")), *self._plugins]
        assert [str(problem) for problem in check_file(file, plugins=plugins)] == []
        if keys & {"world", "events", "expect", "tree"}:
            assert autonomy.run_scenario(autonomy.load_scenario(file, plugins=plugins)).failures == []

    def xml(self, example):
        assert check_file(_saved(example, "example.xml")) == []

    def toml(self, example):
        assert example.code.splitlines()[0] in read("pyproject.toml").splitlines()

    def python(self, example):
        if "py_trees_ros" in example.code:  # which is not on PyPI
            imports = [node for node in ast.parse(example.code).body if getattr(node, "module", "") == "autonomy"]
            assert all(hasattr(autonomy, each.name) for node in imports for each in node.names)
        elif example.file:
            self._plugins.append(str(_saved(example)))
        else:
            self._stock(example.code)
            exec(example.code, names := {"__name__": "example"})
            for test in (value for name, value in names.items() if name.startswith("test_")):
                test(self._fixture("run_scenario"))

    def json(self, example):
        """What `detect` prints, or frames of the fleet link."""
        if example.code.startswith("["):
            self._stock("photo.jpg")
            (shown,) = json.loads(example.code)
            (found,) = json.loads(terminal.type_in(["autonomy", "detect", "photo.jpg", "--json"]))
            assert shown.keys() == found.keys() and _keys(shown["signs"][0]) == _keys(found["signs"][0])
            return
        frames = [json.loads(frame) for frame in re.split(r"\n(?=\{)", example.code)]
        if frames[0]["type"] == "vehicle_state":
            order = {"type": "mission", "mission_id": "m1", "attributes": {"to": {"station_id": 3}}}
            assert _keys(frames[0]) == _keys(self._shuttle_reports([order])[-1])
        elif frames[0]["type"] == "mission":
            assert self._shuttle_reports(frames)[-1]["attributes"]["mission_status"]["state"] == "interrupted"
        else:
            self._shuttle_reports([{**each, "attributes": {**each["attributes"], "timestamp": 0}} for each in frames])

    def _shuttle_reports(self, frames):
        """Those of a shuttle that is sent the frames, and ignores none."""
        log = self._fixture("caplog")
        log.clear()
        stations = [{"id": 1, "name": "Depot", "x": 0, "y": 0}, {"id": 3, "name": "Gare", "x": 20, "y": 0}]
        written = {
            "vehicle": "ez10",
            "tree": "shuttle",
            "inputs": {"path": [[0, 0], [20, 0]], "stations": stations},
            "events": [{"at": 0.1 * number, "send": encode(frame)} for number, frame in enumerate(frames, 1)],
            "time_limit": 1,
        }
        autonomy.run_scenario(autonomy.load_scenario(written), "shuttle_run")
        assert log.text == ""
        return [json.loads(line)["message"] for line in Path("shuttle_run/fleet.jsonl").read_bytes().splitlines()]

    def _stock(self, code):
        stock(code, lambda: self._fixture("shared"))


# What makes a whole file of a fragment with only this key.
_REST_OF = {"world": "vehicle: explorer\ntree: {root: wait}\ntime_limit: 1\n", "sensors": "extends: zoe\n"}


def _saved(example, otherwise=None, rest=""):
    file = Path(example.file or otherwise).absolute()
    file.write_text(example.code + rest, encoding="utf-8")
    return file


def _keys(value):
    return {key: _keys(inner) for key, inner in value.items()} if isinstance(value, dict) else None


@pytest.fixture
def reader(request, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return Reader(request)


@pytest.mark.parametrize("page", [page for page in MANUAL if page.name != "tutorial.md"], ids=name_of)
def test_every_example_works(page, reader, monkeypatch):
    if page.name not in RUN_TO_THE_END:
        terminal.cut_runs_short(monkeypatch)
    for example in examples(page):
        reader.follow(example)


def test_the_tutorial_works_and_each_of_its_files_fits_the_schema_that_it_names(reader):
    for example in examples(Path("docs/tutorial.md")):
        reader.follow(example)
    assert 'tests="2" failures="0"' in Path("runs/junit.xml").read_text(encoding="utf-8")
    for file in Path().glob("*.yaml"):
        text = file.read_text(encoding="utf-8")
        schema = Path(text.splitlines()[0].partition("$schema=")[2])
        jsonschema.Draft202012Validator(json.loads(schema.read_bytes())).validate(yaml.safe_load(text))


@pytest.mark.parametrize("page", FIGURES, ids=name_of)
def test_the_commands_behind_the_figures_are_spelt_right(page, reader):
    for example in examples(page):
        for program, *arguments in terminal.lines_of(example.code) if example.language in ("", "sh", "inline") else ():
            if program.endswith("python"):
                terminal.type_in(["python", *arguments])
            elif program.endswith("autonomy"):
                options = [word.strip("[]") for word in arguments if word.startswith(("--", "[--"))]
                reader.inline(Example(example.place, "inline", " ".join(["autonomy", arguments[0], *options])))


@pytest.mark.parametrize(
    "text",
    [
        "```yaml\nroot: folow_gap\n```",
        "```yaml\nworld: {obstacle: []}\n```",
        "```yaml\nsensors: {objects: {rate: fast}}\n```",
        "```sh\nautonomy run demo --sed 3\n```",
        "```sh\nautonomy drive follow_gap --vehicle f1tenth --set inputs.sped=1\n```",
        "```sh\npython benchmarks/laps.py TRACKS --trees race\n```",
        "```sh\ncurl example.org\n```",
        "```bash\nautonomy nodes\n```",
        "```text\nautonomy nodes\n```",
        "Type:\n\n    autonomy nodes\n",
        "Use `autonomy check absent.yaml`.",
        "Use `autonomy check FILE --car V`.",
    ],
)
def test_a_wrong_example_fails_and_so_does_one_that_is_not_tried(text, reader, write):
    (example,) = examples(write("page.md", text))
    with pytest.raises(AssertionError, match=r"page\.md:\d"):
        reader.follow(example)
