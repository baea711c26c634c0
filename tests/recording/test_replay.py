import json
import shutil

import pytest

from autonomy import RUNNING, Leaf, Observation, Runtime, load_tree, load_vehicle, param
from autonomy.core.errors import InputError
from autonomy.core.messages import SET, Message
from autonomy.formats import bundled
from autonomy.formats.overrides import Override
from autonomy.recording import build
from autonomy.recording.recorder import Recorder
from autonomy.recording.replay import replay

TWO_SPEEDS = """
inputs: {late: {type: float, default: 2}}
root:
  sequence:
    - drive: {speed: 1, seconds: 1, name: first}
    - drive: {speed: $late, name: second}
"""
FOLLOW = "inputs: {path: {type: path}}\nroot: {subtree: {tree: follow_path, inputs: {path: $path}}}"
STRAIGHT, BENT = "x,y\n0,0\n5,0\n10,0\n15,0\n", "x,y\n0,0\n5,1\n10,3\n15,6\n"


def sets(*texts):
    return [Override.parse(text) for text in texts]


@pytest.fixture
def two_speeds(record, write, tmp_path):
    return record(tmp_path / "runs/a/run.mcap", write("tree.yaml", TWO_SPEEDS))


def test_a_run_with_messages_jobs_and_randomness_replays_identically(run, weave):
    result = replay(run.file, plugins=[weave])
    assert (result.identical, result.ticks, result.notes) == (True, 150, ())


def test_a_vehicle_s_jobs_finish_when_they_did_and_not_as_declared(record, weave, tmp_path):
    run = record(tmp_path / "run.mcap", {"root": {"weave": {"latency": 100}}}, live=True, ticks=100)
    assert any(tick.finished_jobs for tick in run.ticks)
    assert replay(run.file, plugins=[weave]).identical
    assert replay(run.file, plugins=[weave], overrides=sets("tree.doc=changed")).identical


def test_a_job_that_the_vehicle_never_had_finishes_after_its_latency(record, weave, tmp_path):
    run = record(tmp_path / "run.mcap", {"root": {"drive": {"speed": 1}}}, live=True)
    assert replay(run.file, tree={"root": "ponder"}, plugins=[weave]).first_difference.tick == 10


def test_a_changed_input_is_reported_at_the_tick_where_it_first_counts(two_speeds):
    first = next(tick.index for tick in two_speeds.ticks if tick.command.speed == 2)
    found = replay(two_speeds.file, overrides=sets("inputs.late=3")).first_difference
    assert (found.tick, found.node, found.recorded.speed, found.replayed.speed) == (first, "sequence/second", 2, 3)
    assert found.time == pytest.approx(1, abs=0.05)


def test_a_change_that_only_the_guard_acts_on_is_put_down_to_it(two_speeds):
    changes = sets("vehicle.limits.speed=1.5", "vehicle.cruise.speed=1")
    found = replay(two_speeds.file, overrides=changes).first_difference
    assert (found.node, found.replayed.speed) == ("guard", 1.5)


def test_another_seed_shows(run, weave):
    assert not replay(run.file, plugins=[weave], overrides=sets("seed=2")).identical


def test_a_tolerance_allows_that_much_and_no_more(two_speeds):
    nudged = sets("inputs.late=2.0000001")
    verdicts = [replay(two_speeds.file, overrides=nudged, tolerance=each).identical for each in (None, 1e-8, 1e-6)]
    assert verdicts == [False, False, True]


def test_a_tree_edited_in_place_counts_only_when_it_is_named(two_speeds, write):
    edited = write("tree.yaml", TWO_SPEEDS.replace("seconds: 1", "seconds: 0.4"))
    assert replay(two_speeds.file).identical
    assert replay(two_speeds.file, tree=edited).first_difference.tick == 10


@pytest.mark.parametrize("name", ["line.csv", "../data/line.csv", "~/line.csv", "{folder}/line.csv"])
def test_a_recording_stands_alone_however_its_files_were_named(record, write, tmp_path, monkeypatch, name):
    line = write("car/data/line.csv", BENT)
    monkeypatch.chdir(line.parent)
    monkeypatch.setenv("HOME", str(line.parent))
    record(tmp_path / "car/run.mcap", write("car/tree.yaml", FOLLOW), {"path": name.format(folder=line.parent)})
    mailed = shutil.move(tmp_path / "car/run.mcap", tmp_path / "mailed.mcap")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("HOME", str(tmp_path))
    shutil.rmtree(tmp_path / "car")
    changed = write("install/follow_path.yaml", "inputs: {path: {type: path}}\nroot: fail")
    monkeypatch.setattr("autonomy.trees.__path__", [str(changed.parent)])
    assert bundled.locate("tree", "follow_path") == changed
    result = replay(mailed)
    assert (result.identical, result.ticks) == (True, 60)
    assert {each.name for each in tmp_path.iterdir()} == {"mailed.mcap", "install"}


def test_a_file_behind_a_linked_folder_is_found_again(record, write, tmp_path):
    write("real/line.csv", BENT)
    write("real/trees/tree.yaml", FOLLOW.replace("type: path", "type: path, default: ../line.csv"))
    (tmp_path / "link").symlink_to(tmp_path / "real/trees")
    run = record(tmp_path / "run.mcap", tmp_path / "link/tree.yaml")
    shutil.rmtree(tmp_path / "real")
    assert replay(run.file).identical


def test_a_file_edited_in_place_counts_only_when_it_is_named(record, write, tmp_path):
    line = write("line.csv", STRAIGHT)
    run = record(tmp_path / "run.mcap", "follow_path", {"path": str(line)})
    line.write_text(BENT)
    assert replay(run.file).identical and replay(run.file, tree="follow_path").identical
    assert not replay(run.file, overrides=sets(f"inputs.path={line}")).identical


def test_a_file_that_is_named_while_the_tree_runs_is_kept_too(record, write, tmp_path):
    late = write("late.csv", BENT)
    inputs, messages = {"path": str(write("line.csv", STRAIGHT))}, {20: [Message(SET, {"path": str(late)})]}
    run = record(tmp_path / "run.mcap", "follow_path", inputs, messages=messages)
    late.unlink()
    assert run.ticks[-1].command.steer != pytest.approx(run.ticks[19].command.steer, abs=1e-3)
    assert replay(run.file).identical


def test_a_plugin_is_named_even_if_it_has_a_parameter_called_source(tmp_path):
    class Listen(Leaf):
        source: str = param("scan")

        def update(self):
            return RUNNING

    vehicle = load_vehicle("explorer")
    with Runtime(load_tree({"root": "listen"}, plugins=[Listen]), vehicle) as runtime:
        recorder = Recorder(tmp_path / "run.mcap", runtime, files={})
        recorder.observe(runtime.tick(Observation(0.0)))
        recorder.close()
    with pytest.raises(InputError, match="`listen` from a plugin"):
        replay(tmp_path / "run.mcap")


def test_a_plugin_is_named_and_never_loaded_unasked(run):
    with pytest.raises(InputError, match=r"`weave` from a plugin.*--plugin weave\.py"):
        replay(run.file)


def test_another_build_is_mentioned(two_speeds, monkeypatch):
    other = {**build.this_build(), "processor": "aarch64 0xd42"}
    monkeypatch.setattr(build, "this_build", lambda: other)
    (note,) = replay(two_speeds.file).notes
    assert "processor" in note and "(here aarch64 0xd42)" in note and "numpy" not in note


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("late=3", "inputs.late"),
        ("world.map=a.yaml", "cannot change `world`"),
        ("inputs.lat=3", "Did you mean `late`"),
        ("vehicle.rate=fast", "rate"),
        ("vehicle=zoe", "not a mapping"),
        ("seed=-1", "whole number"),
    ],
)
def test_a_change_that_cannot_be_made_is_refused(two_speeds, text, words):
    with pytest.raises(InputError, match=words):
        replay(two_speeds.file, overrides=sets(text))


def test_the_command_treats_a_folder_as_a_regression_suite(two_speeds, record, cli, tmp_path):
    record(tmp_path / "runs/b/run.mcap", tmp_path / "tree.yaml", ticks=10)
    same, changed = cli("replay", "runs"), cli("replay", "runs", "--set", "inputs.late=3", "--json")
    assert (same.returncode, same.stdout.count("identical")) == (0, 2)
    report = json.loads(changed.stdout)
    assert (changed.returncode, report["identical"]) == (1, False)
    assert report["first_difference"]["replayed"] == {"speed": 3, "steer": 0}
    assert [each["identical"] for each in report["recordings"]] == [False, True]


def test_the_command_reports_a_bad_file_and_goes_on_to_the_others(two_speeds, write, cli):
    write("runs/0.mcap", "not this")
    result = cli("replay", "runs")
    assert (result.returncode, result.stderr.count("\n")) == (2, 1)
    assert "0.mcap: this is not a recording" in result.stderr and "identical over 60 ticks" in result.stdout
