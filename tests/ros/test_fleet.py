import json
import signal
from contextlib import closing

import pytest

from autonomy.fleet.stand_in import StandIn

pytestmark = pytest.mark.ros


def test_a_mission_that_a_crash_broke_is_reported_interrupted_after_the_restart(ros):
    ros.tell("publish", "pose", "geometry_msgs/msg/PoseStamped", {"header": {"frame_id": "map"}}, 20)
    ros.odometry("odom", 20)
    ros.scan("scan_front", 20)
    ros.scan("scan_rear", 20)
    ros.tell("listen", "cmd_vel", "geometry_msgs/msg/TwistStamped")
    patient = [f"vehicle.sensors.{name}.rate=2" for name in ("pose", "odom", "front", "rear")]  # for a busy machine
    inputs = ["inputs.path=[[-5, 0], [20, 0], [50, 0]]", "inputs.stations=[{id: 1, name: Gare, x: 40, y: 0}]"]
    sets = [f"--set={each}" for each in (*patient, *inputs, "vehicle.arm=auto", "vehicle.ros.watchdog=2")]
    state, said = ros.folder / "runs/ez10.missions.json", []

    with closing(StandIn(0, said.append)) as manager:
        command = ("drive", "shuttle", "--vehicle", "ez10", "--fleet", manager.url, "--out", "out", *sets)
        first = ros.autonomy(*command)
        ros.until(lambda: "idle" in manager.obey("list"))
        manager.obey("go Gare")
        ros.next("cmd_vel", lambda message: message["twist"]["linear"]["x"] > 0, count=3)
        ros.until(lambda: state.exists() and "processing" in state.read_text())
        first.kill()

        second = ros.autonomy(*command)
        ros.until(lambda: "-1 interrupted" in said[-1])
        second.send_signal(signal.SIGINT)
        assert ros.end(second) == 0
    last = json.loads((ros.folder / "out/fleet.jsonl").read_text().splitlines()[-1])
    assert last["message"]["attributes"]["mission_status"]["state"] == "interrupted"
