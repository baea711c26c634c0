import json
import os
import pty
import signal
import subprocess
import sys
import time
from xml.etree import ElementTree

SHORT = "vehicle: explorer\ntree: {root: {drive: {speed: 1, seconds: 1}}}\n"
CHATTY = '''
from autonomy import SUCCESS, Leaf

class Chat(Leaf):
    """Prints."""

    def update(self):
        print("hello")
        return SUCCESS
'''
CARELESS = """
from autonomy import SUCCESS, Leaf

class Note(Leaf):
    def prepare(self):
        self.file = open("notes.txt", "w")

    def update(self):
        self.file.write("kept")
        return SUCCESS
"""


def test_what_a_leaf_wrote_to_a_file_that_it_left_open_is_kept(cli, write, tmp_path):
    write("note.py", CARELESS)
    assert cli("run", write("s.yaml", SHORT), "--set", "tree.root=note", "--plugin", "note.py").returncode == 0
    assert (tmp_path / "notes.txt").read_text() == "kept"


def test_json_is_the_report_file_alone_even_if_a_leaf_prints(cli, write, tmp_path):
    write("chat.py", CHATTY)
    result = cli(
        "run", write("s.yaml", SHORT), "--set", "tree.root=chat", "--plugin", "chat.py", "--json", "--out", "o"
    )
    assert (result.returncode, result.stderr) == (0, "hello\n")
    assert result.stdout == (tmp_path / "o/report.json").read_text()
    assert {"version", "passed", "outcome", "metrics", "expectations", "timing"} <= json.loads(result.stdout).keys()


def test_one_failure_among_several_exits_with_1_and_without_out_nothing_is_written(cli, write, tmp_path):
    result = cli("run", write("good.yaml", SHORT), write("[bad].yaml", SHORT + "expect: {distance: {min: 5}}"))
    assert result.returncode == 1
    for words in ("PASSED good", "FAILED [bad]", "expected at least 5", "1 of 2 scenarios passed"):
        assert words in result.stdout
    assert len(list(tmp_path.iterdir())) == 2


def test_scenarios_of_one_name_get_a_folder_each(cli, write, tmp_path):
    result = cli("run", write("a/s.yaml", SHORT), write("b/s.yaml", SHORT), "--json", "--out", "o")
    assert [report["passed"] for report in json.loads(result.stdout)] == [True, True]
    assert sorted(file.parent.name for file in tmp_path.glob("o/*/report.json")) == ["s", "s-2"]


def test_a_folder_runs_its_scenarios_and_nothing_else_and_junit_keeps_the_users_words_as_text(cli, write, tmp_path):
    write("suite/_base.yaml", "vehicle: explorer")
    write("suite/car.yaml", "extends: explorer")
    write("suite/map.yaml", "image: map.png")
    write("suite/good.yaml", "extends: _base.yaml\ntree: {root: succeed}")
    write("suite/more/<a&b>.yml", 'extends: ../good.yaml\ntree: {root: {emergency_stop: {reason: "]]>\\a"}}}\n')
    sets = ("--set", "time_limit=1", "--set", "expect.always=time < 0.5")
    assert cli("run", "suite", *sets, "--junit", "ci/junit.xml").returncode == 1
    (suite,) = ElementTree.parse(tmp_path / "ci/junit.xml").getroot()
    assert [suite.get(count) for count in ("tests", "failures", "errors")] == ["2", "1", "0"]
    assert [(case.get("name"), case.find("failure") is None) for case in suite] == [("good", True), ("<a&b>", False)]
    assert "time is 0.5 (at 0.50 s, in emergency_stop)" in suite[1].find("failure").get("message")
    assert "]]>" in suite[1].findtext("failure")


def test_a_broken_scenario_in_a_folder_is_an_error_in_junit_too(cli, write, tmp_path):
    write("suite/good.yaml", SHORT)
    write("suite/broken.yaml", "vehicle: [")
    assert cli("run", "suite", "--junit", "junit.xml").returncode == 2
    assert "broken.yaml" in ElementTree.parse(tmp_path / "junit.xml").findtext(".//error")


def test_nothing_runs_if_any_scenario_is_bad(cli, write, tmp_path):
    result = cli("run", write("good.yaml", SHORT), write("bad.yaml", SHORT + "sed: 1"), "--out", "o")
    assert (result.returncode, result.stdout) == (2, "")
    assert result.stderr == "bad.yaml:3: `sed` is not a known key. Did you mean `seed`?\n"
    assert not (tmp_path / "o").exists()


def test_an_out_that_is_a_file_is_bad_input_and_the_file_is_kept(cli, write):
    file = write("s.yaml", SHORT)
    result = cli("run", file, "--out", file)
    assert (result.returncode, file.read_text()) == (2, SHORT)
    assert result.stderr.startswith("--out: cannot write")


def test_a_terminal_shows_progress_and_ctrl_c_leaves_the_trajectory_so_far(write, tmp_path):
    file = write("long.yaml", "vehicle: explorer\ntree: {root: {drive: {speed: 1}}}\ntime_limit: 60")
    screen, terminal = pty.openpty()
    command = [sys.executable, "-m", "autonomy", "run", file, "--pace", "2", "--out", tmp_path / "o"]
    with subprocess.Popen(command, stderr=terminal, env={**os.environ, "TERM": "xterm"}) as process:
        os.close(terminal)
        shown, deadline = b"", time.monotonic() + 120
        while b"%" not in shown and time.monotonic() < deadline:
            shown += os.read(screen, 4096)
        process.send_signal(signal.SIGINT)
    os.close(screen)
    assert (b"%" in shown, process.returncode) == (True, 130)
    assert len((tmp_path / "o/trajectory.csv").read_text().splitlines()) > 2
