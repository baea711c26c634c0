"""Small stand-ins for the reader's own files. Each is made when an example first names it."""

import math
import re
import shutil
from functools import partial
from pathlib import Path

import numpy as np
from PIL import Image
from rosbags.interfaces import Nodetype
from rosbags.rosbag2 import Writer
from rosbags.typesys import Stores, get_typestore

from autonomy import Command, load_scenario
from autonomy.core.cloud import Cloud
from autonomy.core.georeference import Georeference
from autonomy.courses.sign_faces import draw_face
from autonomy.platforms.sim.simulator import Simulator
from autonomy.recording import ros_messages
from autonomy.scenario.run import Run

from .pages import ROOT, read

MAPS = ROOT / "scenarios/maps"
TYPES = get_typestore(Stores.ROS2_JAZZY)
SITE = Georeference(45.2735, 13.7142)
DRIVE = np.array([(t, 60 * math.sin(t / 20), 60 - 60 * math.cos(t / 20), t / 20) for t in range(1, 60)])
FIXES = SITE.to_degrees(DRIVE[:, 1:3])
YARD = {
    "vehicle": "ez10_3d",
    "tree": {"root": "wait"},
    "world": {
        "obstacles": [
            {"at": [16 * math.cos(a), 16 * math.sin(a)], "size": [9, 7], "yaw": 3 * a, "height": 8}
            for a in (0.4 + n * math.tau / 6 for n in range(6))
        ]
    },
}

TEXTS = {
    "track.yaml": read(MAPS / "circuit.yaml").replace("circuit.png", str(MAPS / "circuit.png")),
    "line.csv": read(MAPS / "circuit_centerline.csv"),
    "flat.yaml": read(MAPS / "room.yaml").replace("room.png", str(MAPS / "room.png")),
    "circuit.txt": read(MAPS / "bezier.txt"),
    "lap.csv": "x,y,speed\n0,0,2\n4,0,1.5\n4,3,2\n0,3,1.5\n",
    "logged.csv": "0,0,0,7\n4,0,1.57,5\n4,3,3.14,7\n0,3,-1.57,5\n",
    "route.csv": "x,y\n0,0\n50,0\n100,0\n",
    "stations.csv": "id,name,x,y\n1,Gate,0,0\n2,Library,90,0\n",
    "stops.geojson": '{"type": "FeatureCollection", "features": [{"type": "Feature", "properties": {"name": "Gate"},'
    ' "geometry": {"type": "Point", "coordinates": [13.7142, 45.2735]}}]}',
    "site.yaml": f"latitude: {SITE.latitude}\nlongitude: {SITE.longitude}\n",
    "poses.csv": "t,x,y\n" + "".join(f"{t},{x},{y}\n" for t, x, y, _ in DRIVE),
    "drive.gpx": "<gpx><trk><name>Morning</name><trkseg>"
    + "".join(
        f'<trkpt lat="{latitude}" lon="{longitude}"><time>1970-01-01T00:00:{t:02}Z</time></trkpt>'
        for t, (latitude, longitude) in enumerate(FIXES, 1)
    )
    + "</trkseg></trk></gpx>",
    "taught/kerbs.yaml": read("tests/stored/kerbs.yaml"),
    "tree.yaml": "root: follow_gap",
    "my_tree.yaml": "root: wall_follow",
    "my_robot.yaml": "extends: turtlebot3_camera",
    "my_shuttle.yaml": "extends: ez10_cameras",
    "mine.yaml": "extends: ez10_3d",
    "navigate.xml": '<root BTCPP_format="4"><BehaviorTree ID="Main"><PipelineSequence>'
    '<Plan path="{path}"/><Follow path="{path}"/></PipelineSequence></BehaviorTree></root>',
    "nav2_tree_nodes.xml": '<root><TreeNodesModel><Action ID="Plan"><output_port name="path"/></Action>'
    '<Action ID="Follow"><input_port name="path"/></Action></TreeNodesModel></root>',
}


def stock(code, shared):
    """Make what `code` names and the current folder lacks. `shared` gives the folder of real data."""
    makers = {
        **{name: partial(_text, text) for name, text in TEXTS.items()},
        **MAKERS,
        "drive.pcap": lambda file: file.symlink_to(shared() / "data/lidar3d/vlp16/sample_velodyne_vlp16_gps.pcap"),
        "cpm-asn1": lambda file: file.symlink_to(shared() / "data/cpm/asn1"),
    }
    for name in re.findall(r"[\w./-]+", code):
        if name in makers and not (file := Path(name)).exists():
            file.parent.mkdir(parents=True, exist_ok=True)
            makers[name](file)


def _text(text, file):
    file.write_text(text, encoding="utf-8")


def _scenarios(folder):
    folder.mkdir()
    for name in ("gap_laps", "wall_laps"):
        _text(f"extends: {name}\nuntil: {{laps: 1}}\nexpect: {{laps: 1, best_lap: null}}", folder / f"{name}.yaml")


def _sign(file):
    draw_face("stop").save(file)


def _photo(file):
    photo, sign = Image.new("RGB", (160, 120), "grey"), draw_face("speed_limit", 48, 30)
    photo.paste(sign, (60, 30), sign)
    photo.save(file)


def _aerial(file):
    _photo(file)
    _text(f"1e-5\n0\n0\n-1e-5\n{SITE.longitude}\n{SITE.latitude}\n", file.with_suffix(".pgw"))


def _recording(source, ticks, file):
    with Run(load_scenario(source), file.parent if file.suffix else file) as run:
        for _ in range(ticks):
            run.step()


def _simulator(source):
    scenario = load_scenario(source)
    return Simulator(scenario.vehicle, scenario.world)


def _message(kind, **given):
    """Zeros, but for what is given."""
    fields = {}
    for name, (shape, detail) in TYPES.fielddefs[kind][1]:
        if shape == Nodetype.NAME:
            fields[name] = _message(detail, **given.get(name, {}))
        elif shape == Nodetype.BASE:
            fields[name] = given.get(name, "" if detail[0] == "string" else 0)
        else:
            fields[name] = np.array(given.get(name, np.zeros(detail[1])), detail[0][1][0])
    return TYPES.types[kind](**fields)


def _stamped(topic, kind, time, **given):
    stamp = dict(zip(("sec", "nanosec"), divmod(round(time * 1e9), 10**9), strict=True))
    return topic, kind, time, TYPES.serialize_cdr(_message(kind, header={"stamp": stamp}, **given), kind)


def _pose(x, y, yaw):
    return {"pose": {"position": {"x": x, "y": y}, "orientation": {"z": math.sin(yaw / 2), "w": math.cos(yaw / 2)}}}


def _bag(messages, folder):
    connections = {}
    with Writer(folder, version=8) as bag:
        for topic, kind, time, data in messages():
            if topic not in connections:
                connections[topic] = bag.add_connection(topic, kind, typestore=TYPES)
            bag.write(connections[topic], round(time * 1e9), data)


def _corridor():
    """A TurtleBot3 that drives 4.4 m along the first straight of `track.yaml`."""
    robot = _simulator({"extends": "gap_laps", "vehicle": "turtlebot3"})
    for tick in range(200):
        seen, time = robot.observe(), 1 + robot.time
        twist = {"twist": {"linear": {"x": seen.odometry.speed}}}
        yield _stamped("/odom", "nav_msgs/msg/Odometry", time, pose=_pose(*seen.odometry.pose), twist=twist)
        if tick % 2 == 0:
            first, second, *_, last = seen.scan.angles
            layout = {"angle_min": first, "angle_max": last, "angle_increment": second - first, "range_max": 3.5}
            yield _stamped("/front", "sensor_msgs/msg/LaserScan", time, ranges=seen.scan.ranges, **layout)
        robot.step(Command(0.22))


def _with_gnss():
    for (time, *pose), (latitude, longitude) in zip(DRIVE, FIXES, strict=True):
        yield _stamped("/amcl_pose", "geometry_msgs/msg/PoseWithCovarianceStamped", time, pose=_pose(*pose))
        yield _stamped("/fix", "sensor_msgs/msg/NavSatFix", time, latitude=latitude, longitude=longitude)


def _clouds():
    for topic, cloud in zip(("/points_front", "/points_rear"), _simulator(YARD).observe().clouds, strict=True):
        data = b"".join(ros_messages.point_cloud(0, "lidar", Cloud(0, cloud.as_sensed())))
        yield topic, "sensor_msgs/msg/PointCloud2", 1, data


def _kitti(lidar, file):
    _simulator(YARD).observe().clouds[lidar].as_sensed().tofile(file)


MAKERS = {
    "my/": _scenarios,
    "scenarios/": _scenarios,
    "stop.png": _sign,
    "road.png": _photo,
    "photo.jpg": _photo,
    "site.png": _aerial,
    **dict.fromkeys(
        ("run.mcap", "runs/monday/run.mcap", "failures/000012/run.mcap"), partial(_recording, "gap_laps", 25)
    ),
    "runs/today": partial(_recording, YARD, 2),
    "runs/by_hand": partial(_recording, "teach_and_repeat", 60),
    "lesson/route.npz": partial(shutil.copy, ROOT / "tests/stored/route.npz"),
    "corridor_bag": partial(_bag, _corridor),
    "drive_bag": partial(_bag, _with_gnss),
    "yard_bag": partial(_bag, _clouds),
    "000056.bin": partial(_kitti, 0),
    "front.bin": partial(_kitti, 0),
    "rear.bin": partial(_kitti, 1),
}
