import json
import signal

import pytest

from autonomy.core.geometry import Pose
from autonomy.formats.bundled import bundled
from autonomy.scenario.loader import load_scenario
from autonomy.scenario.run import Run
from autonomy.viewer.opening import opened

PAINTER = """
import numpy as np
from autonomy.core.marks import Mark
from autonomy.engine.leaf import Leaf
from autonomy.engine.node import RUNNING

class Painter(Leaf):
    plan = Mark("line", np.eye(2))

    def update(self):
        self.show("plan", self.plan)
        self.show("malformed", Mark("discs", np.eye(2)))
        return RUNNING
"""


def run_to_a_pause(page):
    page.ask("pace", pace=0)
    page.ask("resume")
    return page.wait(lambda page: page.state["phase"] == "paused")


def test_a_breakpoint_pauses_at_the_very_tick_and_the_sentence_says_why(simulation, client):
    page = client(simulation().url)
    page.ask("break_on_status", node=page.node("early"), status="failure")
    assert run_to_a_pause(page).frame["time"] == pytest.approx(2)
    assert page.state["news"] == "Paused at the breakpoint `early`: failure."
    assert page.why.endswith("by emergency_stop (time is up), because early failed: `time < 2` does not hold.")
    at = page.frame["index"]
    assert page.step(3).ask("change", at=at + 3, direction=-1, node=page.node("cruise")) == at
    assert page.look(at - 1).why == "Driven at 1.0 m/s by cruise."


def test_an_expression_pauses_when_it_becomes_true_and_a_faulty_one_harms_nothing(simulation, client):
    page = client(simulation().url)
    with pytest.raises(page.Refused, match="Did you mean `pace`"):
        page.ask("break_when", text="pacee > 1")
    page.ask("break_when", text="pace.x > 1")
    assert "was removed" in run_to_a_pause(page).state["news"]
    page.ask("break_when", text="speed > $pace / 2")
    page.ask("break_when", text="time >= 1.5")
    assert run_to_a_pause(page).frame["speed"] > 0.5
    assert page.look(page.frame["index"] - 1).frame["speed"] <= 0.5
    assert run_to_a_pause(page).frame["time"] == pytest.approx(1.52)


def test_a_debugged_run_replays_identically(simulation, client, cli, tmp_path):
    server = simulation(out=tmp_path / "out")
    page = client(server.url)
    with pytest.raises(page.Refused, match="pace"):
        page.ask("set", key="pace", text="fast")
    page.ask("set", key="pace", text="0.5")
    assert page.step(5).why == "Driven at 0.5 m/s by cruise."
    page.ask("force", node=page.node("early"), status="failure")
    assert page.step(2).why.endswith("because early failed, as it was forced to.")
    page.ask("force", node=page.node("early"), status=None)
    page.ask("teleop", forward=1, left=1)
    assert "by the keyboard" in page.step(2).why
    x, y = Pose(*page.step(20).frame["truth"]).to_world((0.7, 0))
    page.ask("drop_obstacle", x=x, y=y)
    assert "the guard" in page.step(15).why
    page.ask("stop")
    assert page.step(2).state["stopped"]
    server.finish()
    result = json.loads(cli("replay", "out/run.mcap", "--json").stdout)
    assert (result["identical"], result["ticks"]) == (True, page.state["count"])


def test_a_mark_is_sent_once_and_a_recording_needs_no_plugin(write, serve, client, cleanup, tmp_path):
    file = write("s.yaml", "vehicle: f1tenth\ntree:\n  root:\n    fallback: [fail, painter]\n")
    with Run(load_scenario(file, plugins=[write("painter.py", PAINTER)]), tmp_path / "out") as run:
        run.step()
        run.step()
    file.unlink()
    page = client(serve(cleanup.enter_context(opened(str(tmp_path / "out"), "f1tenth", (), ()))).url).look(0)
    assert [node["children"] for node in page.scene["nodes"]] == [[1, 2], [], []]
    assert "`painter` from a plugin" in page.state["news"]
    assert "[fail, painter]" in page.ask("source", file=page.scene["nodes"][2]["place"]["file"])["text"]
    assert [layer["label"] for layer in page.frame["layers"]] == ["driven", "plan"]
    assert page.look(1).frame["layers"][1] == {"id": "fallback/painter:plan"}


def test_run_with_view_serves_the_run_and_then_exits(command, client, scenario_file):
    process = command("run", scenario_file, "--view", "--pace", "0.01", "--set", "time_limit=3")
    page = client(process.url).wait(lambda page: page.scene["mode"] == "simulation")
    assert page.state["pace"] == 0.01
    page.ask("pace", pace=0)
    assert (process.wait(90), "PASSED" in process.stdout.read()) == (0, True)


def test_view_opens_a_faulty_file_to_be_mended_and_ends_quietly(command, client, write):
    process = command("view", write("tree.yaml", "root: wiat\n"))
    page = client(process.url).look()
    assert page.ask("check", text=page.ask("source", file=0)["text"])["problems"][0]["place"]["line"] == 1
    page.ask("run", text="root: {wait: 0.1}\n")
    assert page.wait(lambda page: page.state["phase"] == "ended").state["news"] == "Passed: the tree succeeded."
    process.send_signal(signal.SIGINT)
    assert process.wait(90) == 0


def test_view_refuses_what_it_cannot_show(cli, write):
    for name in (write("run.mcap", "not a recording"), bundled("vehicle")["f1tenth"]):
        result = cli("view", name, timeout=90)
        assert (result.returncode, "Traceback" in result.stderr) == (2, False)
