import json
import signal

import pytest

from autonomy import Recording

pytestmark = pytest.mark.ros


def test_clouds_pass_from_sim_to_doctor_and_drive_and_become_obstacle_points(ros):
    lidar = {"kind": "cloud", "topic": "points", "mounting": [0.1, 0, 1, 0, 0.25, 0.5], "rate": 4, "beams": 200}
    (ros.folder / "robot.yaml").write_text(json.dumps({"extends": "explorer", "sensors": {"roof": lidar}}))
    world = {"obstacles": [{"at": [4, 1], "radius": 0.5}]}
    (ros.folder / "world.yaml").write_text(json.dumps({"vehicle": "robot.yaml", "tree": "explore", "world": world}))
    sim = ros.autonomy("sim", "world.yaml")
    ros.tell("listen", "odom", "nav_msgs/msg/Odometry")
    ros.next("odom")
    doctor = ros.autonomy("doctor", "--vehicle", "robot.yaml")
    assert ros.end(ros.drive({"sequence": ["find_ground", {"wait": 0.2}]}, vehicle="robot.yaml")) == 0
    ros.end(doctor)
    assert "roof: /points" in doctor.output() and "roof: its last message" not in doctor.output()
    assert "roof: it names the frame" not in doctor.output()
    sim.send_signal(signal.SIGINT)
    (file,) = ros.folder.glob("runs/*/run.mcap")
    with Recording(file) as recording:
        shown = [mark.data for tick in recording.ticks() for mark in tick.marks.values()]
    assert shown[0].mean(axis=0) == pytest.approx((3.6, 0.9), abs=0.2)
