import json
import math
from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from rosbags.rosbag2 import Writer
from rosbags.typesys import Stores, get_typestore
from typer.testing import CliRunner

from autonomy import InputError, Observation, Odometry, Runtime, load_tree
from autonomy.cli.main import build_app
from autonomy.core.cloud import Cloud
from autonomy.core.geometry import Pose
from autonomy.core.observation import PoseFix
from autonomy.core.pose3 import Pose3
from autonomy.formats.point_cloud2 import TYPE, points_of
from autonomy.localization.alignment import Unaligned, align
from autonomy.offline.detection.clouds import detect_ground, judge
from autonomy.offline.detection.request import Request
from autonomy.platforms.log.clouds import read_turns
from autonomy.platforms.sim.world import Block
from autonomy.recording import ros_messages

JAZZY = get_typestore(Stores.ROS2_JAZZY)
CAPTURE = "data/lidar3d/vlp16/sample_velodyne_vlp16_gps.pcap"
ERROR = (0.12, -0.14, 0.08, 0.05, -0.05, 0.05)  # 0.2 m and 5°
KNOCKED = [f"sensors.roof_rear.mounting_error={list(ERROR)}"]


def command(name, *arguments):
    """The exit code and the JSON, in this process."""
    result = CliRunner().invoke(build_app(name), [name, *map(str, arguments), "--json"], catch_exceptions=False)
    return result.exit_code, json.loads(result.stdout)


def as_message(cloud):
    return b"".join(ros_messages.point_cloud(0, "vehicle", cloud))


def write_bag(folder, clouds):
    with Writer(folder, version=8) as writer:
        for topic, cloud in clouds.items():
            writer.write(
                writer.add_connection(topic, TYPE, typestore=JAZZY), 1, as_message(Cloud(0, cloud.as_sensed()))
            )
    return folder


def test_a_recorded_cloud_is_a_point_cloud2(look):
    cloud = look().clouds[0]
    message = JAZZY.deserialize_cdr(as_message(cloud), TYPE)
    assert points_of(message).tobytes() == cloud.points.tobytes()
    assert bytes(JAZZY.serialize_cdr(message, TYPE)) == as_message(cloud)


def message_of(rows, padding=0, **changes):
    codes = {"u1": 2, "u2": 4, "f4": 7, "f8": 8}
    fields = [
        SimpleNamespace(name=name, offset=offset, datatype=codes[dtype.str[1:]])
        for name, (dtype, offset) in rows.dtype.fields.items()
    ]
    data = b"".join(row.tobytes() + bytes(padding) for row in rows)
    layout = {
        "height": len(rows),
        "width": rows.shape[1],
        "point_step": rows.itemsize,
        "row_step": len(data) // len(rows),
    }
    return SimpleNamespace(
        **{**layout, "fields": fields, "data": data, "is_bigendian": rows.dtype["x"].str[0] == ">", **changes}
    )


@given(
    st.permutations(["x", "y", "z", "intensity", "ring"]),
    st.sampled_from("<>"),
    st.sampled_from(["f4", "f8"]),
    st.integers(0, 5),
)
def test_a_message_of_any_layout_gives_its_points(names, order, number, padding):
    rows = np.zeros(
        (2, 3), [(name, {"ring": order + "u2", "intensity": "u1"}.get(name, order + number)) for name in names]
    )
    wanted = np.arange(24).reshape(2, 3, 4)
    for column, name in enumerate(("x", "y", "z", "intensity")):
        rows[name] = wanted[..., column]
    assert points_of(message_of(rows, padding)).tolist() == wanted.reshape(-1, 4).tolist()


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"fields": []}, "no field `x`"),
        ({"width": 9}, "claims 9 points"),
        ({"point_step": 8}, "lies beyond"),
        ({"height": 10**7}, "over"),
    ],
)
def test_a_message_that_contradicts_itself_is_refused(changes, words):
    with pytest.raises(ValueError, match=words):
        points_of(message_of(np.zeros((1, 3), [(name, "f4") for name in "xyz"]), **changes))


@pytest.mark.parametrize(
    ("name", "content", "words"),
    [
        ("empty.bin", b"", "not a row of points"),
        ("cut.bin", np.ones(9, "f4").tobytes(), "not a row of points"),
        ("xyz.bin", np.random.default_rng(0).normal(0, 9, (400, 3)).astype("f4").tobytes(), "not points"),
        ("double.bin", np.random.default_rng(0).normal(0, 9, (400, 4)).tobytes(), "not points"),
        ("text.pcap", b"this is no capture, only some words", "not a capture"),
        ("quiet.pcap", bytes.fromhex("d4c3b2a1020004000000000000000000ffff000001000000"), "no packets of a Velodyne"),
        ("cloud.las", b"LASF", "nothing can be detected"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_file_that_is_no_cloud_is_refused(name, content, words, tmp_path):
    (tmp_path / name).write_bytes(content)
    with pytest.raises(InputError, match=words):
        command("detect", tmp_path / name)


def test_detect_gives_a_byte_for_each_point_of_a_pitched_lidar_in_a_file_or_a_bag(look, tmp_path):
    cloud = look(obstacles=(Block(at=(9, 1), size=(1, 1), height=1),)).clouds[0]
    np.vstack((np.zeros((1, 4), "f4"), cloud.as_sensed())).tofile(tmp_path / "turn.bin")
    code, (entry,) = command("detect", tmp_path / "turn.bin", "--out", tmp_path / "out")
    labels, heights = np.fromfile(tmp_path / "out/turn.ground", "u1"), cloud.points[:, 2]
    assert (code, len(labels), labels[0], labels.sum()) == (0, len(heights) + 1, 0, entry["ground"])
    assert labels[1:][heights < 0.02].mean() > 0.99 and not labels[1:][heights > 0.25].any()
    assert (tmp_path / "out/turn.png").read_bytes()[1:4] == b"PNG"
    bag = write_bag(tmp_path / "bag", {"/points_front": cloud, "/other": cloud})
    _, (entry,) = command("detect", bag, "--vehicle", "ez10_3d", "--sensor", "roof_front")
    assert entry["obstacles"] and all(math.hypot(each["x"] - 9, each["y"] - 1) < 0.6 for each in entry["obstacles"])
    with pytest.raises(InputError, match="--topic"):
        command("detect", bag)


def test_the_ground_of_a_real_street_is_found(shared, tmp_path):
    file = shared / "data/lidar3d/semantickitti/000056.bin"
    mounting = Pose3(*detect_ground(file, Request()).facts["mounting"])
    found, classes = (
        judge(next(read_turns(file))[1], mounting).labels,
        np.fromfile(file.with_suffix(".label"), "u4") & 0xFFFF,
    )
    found, truth = found[classes != 70], np.isin(classes, (40, 44, 48, 49, 60, 72))[classes != 70]
    assert 2 * (found & truth).sum() / (found.sum() + truth.sum()) > 0.97
    assert mounting.z == pytest.approx(1.73, abs=0.05)


def test_a_real_capture_runs_through_to_the_trees_obstacles(shared, shuttle):
    lidar = shuttle.sensors["roof_front"].model_copy(update={"mounting": Pose3(0, 0, 0.8, 0, 0, 0)})
    sensors = {"roof": lidar, "odom": shuttle.sensors["odom"], "pose": shuttle.sensors["pose"]}
    robot = shuttle.model_copy(update={"length": 0.4, "width": 0.4, "height": 1.5, "sensors": sensors})
    turns = [Cloud.from_sensor(0, points, lidar.mounting) for _, points in read_turns(shared / CAPTURE)]
    with Runtime(
        load_tree({"root": {"parallel": ["localize", "find_obstacles", "wait"]}}, vehicle=robot), robot
    ) as runtime:
        for time in np.arange(8) / 20:
            cloud = replace(turns[int(time * 10 + 0.01)], stamp=int(time * 10 + 0.01) / 10)
            tick = runtime.tick(
                Observation(time, {"roof": cloud, "odom": Odometry(time), "pose": PoseFix(time, Pose())})
            )
    gaps = [math.hypot(each.x + 1.45, each.y + 0.5) - each.radius for each in tick.writes["obstacles"]]
    assert len(turns) == 4 and min(gaps) < 0.1  # a place on the room's wall


def test_a_capture_that_was_cut_short_is_read_as_far_as_it_goes(shared, tmp_path):
    (tmp_path / "cut.pcap").write_bytes((shared / CAPTURE).read_bytes()[:250_001])
    assert command("detect", tmp_path / "cut.pcap")[1][0]["turns"] == 3


def test_calibrate_finds_a_lidar_that_was_knocked(shuttle, look, yard, tmp_path):
    front, rear = look(sets=KNOCKED, obstacles=yard).clouds
    bag = write_bag(tmp_path / "bag", {"/points_front": front, "/points_rear": rear})
    code, result = command("calibrate", bag, "--vehicle", "ez10_3d", "--lidar", "roof_rear")
    found, true = Pose3(*result["mounting"]), Pose3(*np.add(shuttle.sensors["roof_rear"].mounting, ERROR))
    assert code == 0 and math.dist(found[:3], true[:3]) < 0.03 and math.degrees(found.angle_to(true)) < 0.5


@pytest.mark.parametrize("walls", [(), (-7, 7)], ids=["open ground", "a corridor"])
def test_a_place_that_cannot_settle_the_mounting_is_refused(walls, look):
    front, rear = look(sets=KNOCKED, obstacles=tuple(Block(at=(0, y), size=(300, 1), height=8) for y in walls)).clouds
    with pytest.raises(Unaligned):
        align([(front.points[:, :3], rear.as_sensed()[:, :3])], rear.mounting)
