import json
import subprocess
import sys
from contextlib import closing
from dataclasses import replace

import pytest
from websockets.exceptions import InvalidStatus
from websockets.sync.client import connect

from autonomy.core.errors import InputError
from autonomy.fleet.address import Address
from autonomy.fleet.gateway import Wiring
from autonomy.fleet.stand_in import StandIn
from autonomy.scenario.loader import load_scenario
from autonomy.scenario.run import Run


@pytest.fixture
def stand_in(cleanup):
    said = []
    made = cleanup.enter_context(closing(StandIn(0, said.append)))
    made.said = lambda words: any(words in each for each in said)
    return made


def test_two_shuttles_join_and_each_takes_its_own_orders(stand_in, line, cleanup, until):
    assert "No shuttle" in stand_in.obey("go 2")
    scenario = load_scenario(line)
    wirings = (Wiring(Address.parse(f"{stand_in.url}/{name}")) for name in ("red", "blue"))
    red, blue = (cleanup.enter_context(Run(replace(scenario, wiring=each))) for each in wirings)

    def drive_until(condition):
        until(condition, lambda: (red.step(), blue.step()))

    drive_until(lambda: stand_in.said("red: autonomous, idle") and stand_in.said("blue: autonomous, idle"))
    assert "`blue`" in stand_in.obey("go bleu 2")
    stand_in.obey("go red Hôtel de ville")
    stand_in.obey("go blue 3")
    drive_until(lambda: "arrives in" in stand_in.obey("list").partition("blue")[2].partition("\n")[0])
    stand_in.obey("cancel blue")
    drive_until(lambda: stand_in.said("-1 completed") and stand_in.said("-2 interrupted"))
    assert red.simulator.state.x == pytest.approx(9, abs=0.1)


def test_a_web_page_cannot_join_and_nonsense_is_only_mentioned(stand_in, until):
    with pytest.raises(InvalidStatus):
        connect(stand_in.url, origin="http://localhost", proxy=None)
    with connect(stand_in.url, proxy=None) as socket:
        socket.send('{"attributes": 3}')
        until(lambda: stand_in.said("not a `vehicle_state`"))
    until(lambda: stand_in.said("shuttle has left"))


def test_a_port_that_is_taken_is_refused(stand_in):
    with pytest.raises(InputError, match="--port"):
        StandIn(int(stand_in.url.rpartition(":")[2]), print)


def test_the_two_commands_run_a_typed_mission(line, write, cleanup):
    def start(*arguments):
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
        process = cleanup.enter_context(subprocess.Popen([sys.executable, "-m", "autonomy", *arguments], **pipes))
        cleanup.callback(process.kill)
        return process

    def wait_for(words):
        assert any(words in each for each in manager.stdout)

    manager = start("fleet", "--port", "0")
    url = manager.stdout.readline().split()[-1]
    scenario = write("line.yaml", json.dumps({**line, "until": {"distance": 5}}))
    shuttle = start("run", str(scenario), "--fleet", url, "--pace", "20", "--set", "inputs.on_mission=true")
    wait_for("has joined")
    print("go 3", file=manager.stdin, flush=True)
    wait_for("on_mission")
    assert shuttle.wait(60) == 0
    print("quit", file=manager.stdin, flush=True)
    assert manager.wait(60) == 0
