import json
import time
from contextlib import closing

import pytest

from autonomy.core.errors import InputError
from autonomy.core.roadside import ROADSIDE
from autonomy.core.service import FLEET
from autonomy.engine.runtime import Runtime
from autonomy.fleet.frames import encode
from autonomy.fleet.gateway import Gateway, Wiring
from autonomy.fleet.memory import StateFile
from autonomy.platforms.sim.simulator import Simulator
from autonomy.scenario.loader import load_scenario
from autonomy.scenario.run import Run

ORDER = {"type": "mission", "mission_id": "m1", "attributes": {"to": {"station_id": 3}}}


def roadside(**attributes):
    return json.dumps({"type": "collective_perception", "attributes": {"objects": [], **attributes}})


def last_mission(folder):
    return json.loads((folder / "fleet.jsonl").read_text().splitlines()[-1])["message"]["attributes"]["mission_status"]


def test_a_scenario_sends_frames_as_a_socket_would_and_the_journal_needs_no_link(line, tmp_path, caplog):
    frames = ["{broken", {**ORDER, "mission_id": "m" * 70_000}, encode(ORDER)]
    events = [{"at": 0.1, "send": frame} for frame in frames]
    with Run(load_scenario({**line, "events": events}), tmp_path) as run:
        for _ in range(5):
            run.step()
    assert "malformed" in caplog.text and "oversized" in caplog.text
    assert last_mission(tmp_path)["mission_id"] == "m1"


def test_after_a_restart_the_broken_mission_is_interrupted_and_does_not_run_again(line, tmp_path):
    scenario = load_scenario(line)

    def start_and_order():
        gateway = Gateway(Wiring(state=StateFile(tmp_path / "new" / "state.json")), tmp_path, live=True)
        simulator = Simulator(scenario.vehicle, scenario.world)
        with closing(gateway), Runtime(scenario.tree, scenario.vehicle) as runtime:
            gateway.receive(encode(ORDER))
            for _ in range(40):
                tick = runtime.tick(simulator.observe(gateway.take()))
                gateway.observe(tick)
                simulator.step(tick.command)
        return last_mission(tmp_path)["state"], simulator.state.speed > 0

    assert [start_and_order(), start_and_order()] == [("processing", True), ("interrupted", False)]


@pytest.mark.parametrize(
    "text", ["", "[]", '{"version": 1, "mi', '{"version": 2, "mission_ids": [], "last_state": null}']
)
def test_a_file_that_is_no_state_file_is_refused_and_kept(write, text):
    file = write("state.json", text)
    with pytest.raises(InputError, match="not a state file"):
        StateFile(file)
    assert file.read_text() == text


def test_a_flood_from_the_roadside_is_bounded_and_does_not_hold_up_a_cancel():
    gateway = Gateway(Wiring())
    for stamp in range(2000):
        gateway.receive(roadside(timestamp=stamp))
    gateway.receive('{"type": "cancel_mission", "mission_id": "m1"}')
    first, *reports = gateway.take()
    assert (first.topic, reports[-1].topic, reports[-1].data["timestamp"]) == (FLEET, ROADSIDE, 1999)
    assert len(reports) < 100 and gateway.take() == []


def test_a_flood_of_orders_is_bounded_and_logged_once(caplog):
    gateway = Gateway(Wiring())
    for _ in range(3000):
        gateway.receive("{}")
    assert sum(map(len, iter(gateway.take, []))) == 1000 and len(caplog.records) == 1


def test_a_stamp_in_unix_time_reaches_the_tree_as_an_age():
    gateway = Gateway(Wiring())
    stamp = time.time() - 30
    gateway.receive(roadside(timestamp=stamp))
    assert 30 <= gateway.take()[0].data["age"] <= time.time() - stamp


@pytest.mark.parametrize(
    ("frame", "cause"),
    [
        (roadside(), "needs a `timestamp`"),
        (roadside(timestamp=1, objects=[{"center": [0, 0], "radius": -1}]), "objects.0.radius"),
        (roadside(timestamp=1, objects=[{"center": [0, 0], "radius": 1, "class": "ufo"}]), "ufo"),
        ('{"type": "collective_perception"}', "mapping"),
        (b"\x02\x0e\x00", "--asn1"),
    ],
)
def test_a_bad_roadside_message_is_logged_with_its_cause_and_goes_no_further(frame, cause, caplog):
    gateway = Gateway(Wiring())
    gateway.receive(frame)
    assert gateway.take() == [] and cause in caplog.text
