import json
import signal
import subprocess

import pytest

pytestmark = pytest.mark.ros

ON_THE_MAP = {"header": {"frame_id": "map"}}
PATIENT = [f"--set=vehicle.sensors.{name}.rate=2" for name in ("pose", "odom", "objects")]  # for a busy machine


def pedestrian(x, y):
    marker = {"type": 3, "ns": "pedestrian", "pose": {"position": {"x": x, "y": y}}, "scale": {"x": 0.8, "y": 0.8}}
    return {"markers": [ON_THE_MAP | marker]}


@pytest.mark.parametrize("left", [5.25, 1.75])
def test_the_target_bends_round_an_obstacle_or_the_braking_distance_falls_to_zero(ros, left):
    poses = [{"pose": {"position": {"x": x}}} for x in range(-10, 200, 5)]
    ros.tell("publish", "waypoints", "nav_msgs/msg/Path", ON_THE_MAP | {"poses": poses}, latched=True)
    ros.tell("publish", "pose", "geometry_msgs/msg/PoseStamped", ON_THE_MAP, 20)
    ros.odometry("odom", 20)
    ros.tell("publish", "obstacles", "visualization_msgs/msg/MarkerArray", {}, 20)
    ros.tell("listen", "current_target", "geometry_msgs/msg/Point")
    ros.tell("listen", "braking_distance", "std_msgs/msg/Float64")
    ros.tell("listen", "diagnostics", "diagnostic_msgs/msg/DiagnosticArray")
    options = ["--set=vehicle.arm=auto", "--set=vehicle.ros.watchdog=2", f"--set=inputs.lane={{left: {left}}}"]
    drive = ros.autonomy("drive", "road_live", "--vehicle", "zoe", *options, *PATIENT)

    ros.next("braking_distance", lambda message: message["data"] > 1, count=3)
    assert ros.next("current_target") == pytest.approx({"x": 1.39 + 8, "y": 0, "z": 0}, abs=0.7)
    ros.tell("publish", "obstacles", "visualization_msgs/msg/MarkerArray", pedestrian(22, 0), 20)
    if left > 5:
        assert ros.next("current_target", lambda point: point["y"] > 0.8, count=3)["z"] > 0.1
        ros.next("braking_distance", lambda message: message["data"] > 1, count=10)
        drive.send_signal(signal.SIGINT)
        ros.end(drive)
        ros.until(lambda: ros.on("braking_distance")[-1]["data"] == 0)
    else:
        ros.next("braking_distance", lambda message: message["data"] == 0, count=10)
        ros.next("diagnostics", lambda message: "no way past the pedestrian" in message["status"][0]["message"])
        assert max(abs(point["y"]) for point in ros.on("current_target")) < 0.05


READ = """
import json, sys
from autonomy import load_vehicle
from autonomy.core.objects import ObjectList
from autonomy.core.sensors import ObjectSensor
from autonomy.platforms.ros.object_lists import read_objects, write_objects
from autonomy.platforms.ros.plain_data import from_plain
from autonomy.platforms.ros.session import interface

zoe = load_vehicle("zoe")
for settings, data in json.load(sys.stdin):
    sensor = ObjectSensor(kind="objects", topic="objects", rate=10, **settings)
    message = from_plain(interface(sensor.type), data or {})
    if data is None:
        write_objects(message, ObjectList(0.0, [7, 1, 0.5]), sensor, zoe)
    objects = read_objects(message, 0.0, sensor, zoe)
    print(json.dumps([objects.frame, objects.discs.round(2).tolist()] if objects.valid else objects.defect))
"""


def test_each_kind_of_object_list_is_read_in_its_frame_or_refused_with_the_cause(ros):
    array, ahead = {"type": "geometry_msgs/msg/PoseArray"}, {"poses": [{"position": {"x": 10}}]}
    cloud = {"type": "sensor_msgs/msg/PointCloud", "fields": {"objects": "points", "x": "x", "y": "y", "radius": "z"}}
    box = ON_THE_MAP | {"type": 1, "pose": {"position": {"x": 9}}, "scale": {"x": 4, "y": 2}}
    cases = [
        (array, ahead, ["vehicle", [[8.61, 0, 0.5]]]),
        (array, ON_THE_MAP | ahead, ["map", [[10, 0, 0.5]]]),
        (array | {"frame": "roof", "mounting": [1, 0, 1.5708]}, ahead, ["vehicle", [[1, 10, 0.5]]]),
        (cloud, ON_THE_MAP | {"points": [{"x": 3, "y": 4, "z": 1}]}, ["map", [[3, 4, 1]]]),
        ({}, {"markers": [box, {"action": 3}, {"type": 9}]}, ["map", [[8, 0, 1.41], [10, 0, 1.41]]]),
        *((settings, None, ["vehicle", [[7, 1, 0.5]]]) for settings in ({}, array, cloud)),
        (array, {"header": {"frame_id": "camera"}} | ahead, "in `camera`"),
        (cloud | {"fields": {"objects": "things", "x": "x", "y": "y"}}, {"points": []}, "do not fit"),
    ]
    given = json.dumps([case[:2] for case in cases])
    result = subprocess.run([ros.python, "-c", READ], input=given, env=ros.variables, text=True, capture_output=True)
    assert result.returncode == 0, result.stderr
    for line, (_, _, expected) in zip(result.stdout.splitlines(), cases, strict=True):
        assert expected in line if isinstance(expected, str) else json.loads(line) == expected
