"""Type the manual's commands, as a reader would. What is not run as it stands is all in this file."""

import glob
import importlib
import io
import os
import re
import shlex
import subprocess
import sys
from concurrent.futures import Future
from contextlib import closing, redirect_stderr, redirect_stdout
from dataclasses import replace
from pathlib import Path
from unittest.mock import patch

import pytest
import typer

from autonomy.cli.main import build_app, main
from autonomy.fleet.stand_in import StandIn
from autonomy.formats.bundled import bundled
from autonomy.scenario.expectations import Expect
from autonomy.scenario.run import Run
from autonomy.scenario.sweep.pool import Pool
from autonomy.scenario.sweep.runner import Runner

from .pages import ROOT, read

SECONDS = 1.0  # of a simulation that is cut short
MOST = {"--runs": 5, "--seeds": 2}
NEED_ROS = ("drive", "sim", "doctor")


def lines_of(script):
    """The words of each command."""
    for line in script.replace("\\\n", " ").splitlines():
        for command in line.split(" && "):
            if words := shlex.split(command.removesuffix(" &"), comments=True):
                yield words


def type_in(words):
    """Run one command in the current folder, and return what it printed."""
    program, *arguments = words
    assert program in PROGRAMS, f"nothing tests `{program}`; add it to PROGRAMS"
    if arguments[-2:-1] == [">"]:
        return Path(arguments[-1]).write_text(PROGRAMS[program](*arguments[:-2]), encoding="utf-8")
    return PROGRAMS[program](*(name for word in arguments for name in sorted(glob.glob(word)) or [word]))


def cut_runs_short(monkeypatch):
    """A run then passes unless it collides or its tree fails. tests/scenario runs the bundled ones in full."""
    begin = Run.__init__

    def briefly(run, scenario, out=None):
        begin(run, replace(scenario, time_limit=min(scenario.time_limit, SECONDS), expect=Expect()), out)

    monkeypatch.setattr(Run, "__init__", briefly)


def command_named(name):
    return typer.main.get_command(build_app(name)).commands[name]


def parse(name, *arguments):
    """Only as far as the command line's parser."""
    command_named(name).make_context(name, list(arguments))


class _Here(Pool):
    """A sweep's workers, local or on a cluster, in this process. tests/scenario/sweep has the real ones."""

    def __init__(self, plan, *_):
        self._runner = Runner(plan, plan.plugins.given)

    def capacity(self):
        return 1

    def submit(self, trial):
        future = Future()
        future.set_result(self._runner.run(trial))
        assert future.result().row.outcome not in ("invalid", "error"), future.result().row.ending
        return future

    def close(self):
        pass


def _autonomy(*arguments):
    """In this process, with no waiting, and on ports that are free."""
    name, arguments = arguments[0], list(arguments)
    if "--falsify" in arguments and "--runs" not in arguments:
        arguments += ["--runs", str(MOST["--runs"])]
    for option, most in MOST.items():
        if option in arguments:
            at = arguments.index(option) + 1
            arguments[at] = str(min(int(arguments[at]), most))
    if name in ("view", "fleet") or "--view" in arguments:
        arguments += ["--port", "0"]
    if name == "run" and "--fleet" in arguments:
        with closing(StandIn(0, print)) as manager:
            arguments[arguments.index("--fleet") + 1] = manager.url
            code, printed, errors = _main(arguments)
    else:
        code, printed, errors = _main(arguments)
    if name in NEED_ROS:  # they look for it once they have checked the tree, the vehicle and every file
        assert "this command needs ROS 2" in errors, errors
    elif name == "replay" and {"--set", "--tree"} & {*arguments}:
        assert code == 1 and "differs at tick" in printed, printed + errors
    elif "--optimize" in arguments:  # a run that is cut short has no lap to tune
        assert code == 1 and "Report:" in printed, printed + errors
    else:
        assert code == 0, printed + errors
    return printed


def _main(arguments):
    printed, errors = io.StringIO(), io.StringIO()
    with (
        pytest.MonkeyPatch.context() as changes,
        patch("signal.signal"),
        patch("autonomy.cli.main.before_compiling"),
        patch("autonomy.scenario.run.Pacer.wait"),
        patch("autonomy.scenario.sweep.run._pool", _Here),
        patch("autonomy.viewer.debugger.Debugger._may_step", return_value=True),
        patch("autonomy.viewer.bench.Bench.keep_simulating", side_effect=KeyboardInterrupt),
        redirect_stdout(printed),
        redirect_stderr(errors),
        pytest.raises(SystemExit) as end,
    ):
        if arguments[0] == "run" and arguments[1] in bundled("scenario") and not {"--set", "--seed"} & {*arguments}:
            cut_runs_short(changes)
        changes.setitem(sys.modules, "rclpy.node", None)  # so nothing is published, even where there is a ROS 2
        changes.setattr(sys, "argv", ["autonomy", *arguments])
        changes.setattr(sys, "stdin", io.StringIO("quit\n"))
        main()
    return end.value.code, printed.getvalue(), errors.getvalue()


def _cd(folder):
    if not folder.startswith("~"):
        os.chdir(folder)


def _pytest():
    result = subprocess.run([sys.executable, "-m", "pytest"], capture_output=True, text=True)
    assert result.returncode == 0, result.stdout + result.stderr


def _make(target, *variables):
    """Nothing is installed. The demo's command is run."""
    recipe = re.search(rf"^{target}:.*\n((?:\t.*\n)+)", read("Makefile"), re.M)
    assert recipe, f"the Makefile has no `{target}`"
    assert all(f"$({each.partition('=')[0]})" in recipe[1] for each in variables)
    if target == "demo":
        type_in(shlex.split(recipe[1].replace("$(BIN)/", "")))


def _pip(verb, *requirements):
    """Nothing is installed. The project's name and its extras exist."""
    project = read("pyproject.toml")
    for name, extra in re.findall(r"([\w.-]+)\[(\w+)\]", " ".join(requirements)):
        assert (name == "." or f'\nname = "{name}"' in project) and f"\n{extra} = [" in project
    assert verb == "install"


def _python(script, *arguments):
    """A benchmark takes minutes. Its script exists, and spells each option, and the part to run if that comes first."""
    if script == "-m":
        importlib.import_module(arguments[0])
        return
    named = [word for word in arguments if word.startswith("--")]
    named += [word for word in arguments[:1] if re.fullmatch("[a-z_]+", word) and word not in bundled("scenario")]
    source = read(script)
    assert [word for word in named if f'"{word.removeprefix("--")}"' not in source and f'"{word}"' not in source] == []


def _dask(name, *arguments):
    """Only parsed, since it would listen on the network. tests/scenario/sweep starts a cluster on loopback."""
    importlib.import_module(f"distributed.cli.dask_{name}").main.make_context(name, list(arguments))


def _ros2(verb, *arguments):
    """The ROS 2 wheels lack this program. A service is one that tests/ros calls; a launch file has those arguments."""
    if verb == "service":
        _, name, kind, *_ = arguments
        source = read("tests/ros/test_stopping.py")
        constant = "".join(re.findall(r"[A-Z]\w+$", kind)).upper()
        assert f'"{kind}"' in source
        assert any(f'"call", "{name[1:]}", {spelt}' in source for spelt in (f'"{kind}"', constant))
    else:
        package, file, *given = arguments
        assert verb == "launch" and f"<name>{package}</name>" in read("bringup/package.xml")
        assert all(f'"{each.partition(":=")[0]}": (' in read(f"bringup/launch/{file}") for each in given)


def _cp(_, source, __):
    assert (ROOT / source).is_dir()


def _of_the_system(*_):
    """It changes the reader's machine or shell, and names nothing of ours."""


PROGRAMS = {
    "autonomy": _autonomy,
    "cd": _cd,
    "pytest": _pytest,
    "make": _make,
    "pip": _pip,
    "python": _python,
    "python3": _python,
    "dask": _dask,
    "ros2": _ros2,
    "cp": _cp,
    **dict.fromkeys(("sudo", "source", "colcon"), _of_the_system),
}
