"""Decoded by rosbags, from its own copy of the ROS 2 definitions."""

import math
from collections import defaultdict

import numpy as np
import pytest
from mcap.reader import NonSeekingReader, make_reader
from rosbags.typesys import Stores, get_types_from_msg, get_typestore

from autonomy.core.geometry import Pose
from autonomy.recording import ros_messages as ros

JAZZY = get_typestore(Stores.ROS2_JAZZY)


@pytest.fixture(scope="module")
def topics(run):
    topics = defaultdict(list)
    with run.file.open("rb") as stream:
        for schema, channel, message in make_reader(stream, validate_crcs=True).iter_messages():
            if schema.name in JAZZY.types:
                topics[channel.topic].append(JAZZY.deserialize_cdr(message.data, schema.name))
    return topics


def pose_of(position, rotation):
    return pytest.approx(Pose(position.x, position.y, 2 * math.atan2(rotation.z, rotation.w)), abs=2e-3)


def test_the_schemas_in_the_file_are_those_of_ros():
    for name, schema in ros.schemas().items():
        for each, definition in get_types_from_msg(schema.definition, name).items():
            assert definition == JAZZY.fielddefs[each]


def test_the_file_reads_alike_by_its_index_and_from_front_to_back(run):
    with run.file.open("rb") as stream:
        streamed = [message for *_, message in NonSeekingReader(stream, validate_crcs=True).iter_messages()]
    with run.file.open("rb") as stream:
        reader = make_reader(stream)
        assert [message for *_, message in reader.iter_messages()] == streamed
        assert reader.get_summary().statistics.message_count == len(streamed)


def test_scans_are_laser_scans(topics, run):
    message, scan = topics["/sensors/scan"][30], run.ticks[30].observation.scan
    assert message.ranges.tobytes() == scan.ranges.tobytes()
    assert (message.angle_min, message.angle_max, message.range_max) == pytest.approx((-2.35, 2.35, 30), abs=0.01)
    assert (message.header.stamp.sec, message.header.stamp.nanosec) == (1, 200_000_000)


def test_transforms_lead_from_the_map_to_the_scan(topics, run):
    vehicle, lidar = topics["/tf"][90].transforms
    frames = [vehicle.header.frame_id, vehicle.child_frame_id, lidar.header.frame_id, lidar.child_frame_id]
    assert frames == ["map", "vehicle", "vehicle", topics["/sensors/scan"][90].header.frame_id]
    assert run.ticks[90].pose == pose_of(vehicle.transform.translation, vehicle.transform.rotation)


def test_poses_are_stamped_poses(topics, run):
    for topic, expected in (("/pose", run.ticks[90].pose), ("/truth/pose", run.truths[90]["pose"])):
        assert expected == pose_of(topics[topic][90].pose.position, topics[topic][90].pose.orientation)


def test_maps_are_occupancy_grids(topics, run):
    (grid,) = topics["/world/map"]
    assert (grid.data.reshape(grid.info.height, grid.info.width) == run.hall.cells).all()
    assert run.hall.origin == pose_of(grid.info.origin.position, grid.info.origin.orientation)
    assert grid.info.resolution == pytest.approx(0.2)


def test_a_line_that_a_leaf_shows_is_a_path(topics):
    (path,) = topics["/marks/weave/route"]
    assert [(each.pose.position.x, each.pose.position.y) for each in path.poses] == [(0, 0), (1, 0), (1, 2)]


@pytest.mark.parametrize("frame", ["a", "map", "odom", "vehicle", "twelve_chars"])
def test_a_path_is_aligned_whatever_its_frame_is_called(frame):
    data = b"".join(ros.path(5, frame, np.array([[0, 0], [1, 1], [1, 3.0]])))
    poses = JAZZY.deserialize_cdr(data, ros.PATH).poses
    assert [each.header.frame_id for each in poses] == [frame] * 3
    assert Pose(1, 1, math.pi / 2) == pose_of(poses[1].pose.position, poses[1].pose.orientation)
