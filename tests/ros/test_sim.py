import csv
import json
import math
import signal

import pytest

pytestmark = pytest.mark.ros

# The simulator does not wait for its driver, so these runs are slow enough for a loaded machine.
RING = [[2 * math.sin(i * math.tau / 40), 2 - 2 * math.cos(i * math.tau / 40)] for i in range(40)]


def serve(ros, scenario, *arguments):
    (ros.folder / "world.yaml").write_text(json.dumps({"version": 1, "tree": "follow_path", **scenario}))
    return ros.autonomy("sim", "world.yaml", "--out", "world", *arguments)


def results(ros):
    with (ros.folder / "world/trajectory.csv").open() as stream:
        rows = [{name: float(value) for name, value in row.items()} for row in csv.DictReader(stream)]
    return json.loads((ros.folder / "world/report.json").read_text()), rows


def test_drive_laps_against_sim_and_its_recording_replays(ros):
    expect = {"laps": 1, "lateral_error_max": {"max": 0.5}, "pose_error_mean": {"max": 0.1}}
    world = {"vehicle": "explorer", "world": {"path": RING}, "until": {"laps": 1}, "time_limit": 100, "expect": expect}
    sim = serve(ros, world)
    (ros.folder / "ring.csv").write_text("".join(f"{x},{y}\n" for x, y in RING))
    drive = ros.autonomy("drive", "follow_path", "--vehicle", "explorer", "--set", "inputs.path=ring.csv")
    assert ros.end(sim) == 0
    assert results(ros)[0]["outcome"] == "until"
    assert "not judged, since the tree runs elsewhere: pose_error_mean" in sim.output()
    drive.send_signal(signal.SIGTERM)
    assert ros.end(drive) == 0
    (recording,) = ros.folder.glob("runs/*/run.mcap")
    assert ros.end(ros.autonomy("replay", recording)) == 0


def test_it_waits_for_a_driver_then_holds_one_command_until_the_collision(ros):
    lidar = "vehicle.sensors.scan={kind: scan, topic: scan, rate: 25, beams: 360, upside_down: true, mounting: [0,0,1]}"
    world = {"obstacles": [{"at": [2, 0], "radius": 0.2}]}
    twist = "--set=vehicle.ros.command.type=geometry_msgs/msg/Twist"
    sim = serve(ros, {"vehicle": "f1tenth", "world": world, "time_limit": 3}, "--set", lidar, twist)
    ros.tell("listen", "scan", "sensor_msgs/msg/LaserScan")
    scan = ros.next("scan", count=20)
    nearest = scan["ranges"].index(min(scan["ranges"]))
    assert math.cos(scan["angle_min"] + nearest * scan["angle_increment"] - 1) > 0.99
    assert "time runs" not in sim.output()

    def commanded():
        ros.tell("publish", "drive", "geometry_msgs/msg/Twist", {"linear": {"x": 1}})
        ros.next("scan", count=5)
        return "time runs" in sim.output()

    ros.until(commanded)
    assert ros.end(sim) == 1
    report, rows = results(ros)
    assert report["outcome"] == "collision" and report["metrics"]["guard_interventions"] is None
    assert {row["cmd_speed"] for row in rows} == {1}


def test_a_tree_that_ends_leaves_the_car_at_rest_on_simulated_time(ros):
    sim = serve(ros, {"vehicle": "f1tenth_vesc", "time_limit": 200}, "--pace", 0.5)
    root = {"drive": {"speed": 1, "seconds": 1.5}}
    assert ros.end(ros.drive(root, "--ros-args", "-p", "use_sim_time:=true", vehicle="f1tenth_vesc")) == 0
    sim.send_signal(signal.SIGINT)
    assert ros.end(sim) == 0
    last = results(ros)[1][-1]
    assert (last["speed"], last["cmd_speed"]) == pytest.approx((0, 0), abs=0.06)
    assert 0 < last["x"] < 2
