import importlib.util
import math
from pathlib import Path

import numpy as np
import pytest

from autonomy.core.geometry import Pose
from autonomy.core.lens import optical_frame
from autonomy.core.pose3 import Pose3
from autonomy.vision.corners import PATCH
from autonomy.vision.lesson import Keyframe, Lesson
from autonomy.vision.odometry_error import OdometryError
from autonomy.vision.rigid import moved, steps_of
from autonomy.vision.teaching import Unteachable, build_route

MOUNTINGS = {"front": Pose3(1.0, 0, 1.5, 0, 0, 0), "rear": Pose3(-1.0, 0, 1.5, 0, 0, math.pi)}
BEND = [(1.0, 0.05)] * 12
ABOUT_TURN = [(1.0, 0.0)] * 8 + [(0.3, math.pi / 10)] * 10 + [(1.0, 0.0)] * 8
FOCAL = 300.0


def drive(steps, written=MOUNTINGS, bias=0.004, placed=None):
    """A lesson among points that are tracked to a third of a pixel, with one sighting in twenty wrong."""
    random, lesson = np.random.default_rng(0), Lesson(written, OdometryError(1.0))
    points = random.uniform((-20, -15, 0), (30, 15, 6), (300, 3))
    patches = random.normal(size=(len(points), PATCH))
    patches = (250 * patches / np.linalg.norm(patches, axis=1, keepdims=True)).astype(np.int8)
    truth, odometry, tracks = [Pose()], Pose(), {name: np.full(len(points), -1) for name in MOUNTINGS}
    for distance, turn in [(0.0, 0.0), *steps]:
        truth.append(truth[-1].advance(distance, turn))
        odometry = odometry.advance(distance, turn + bias * distance)
        for name, mounting in MOUNTINGS.items():
            seen = moved(np.linalg.inv(Pose3.level(truth[-1]).matrix @ optical_frame(mounting)), points)
            shown = (seen[:, 2] > 2) & (np.abs(seen[:, :2]).max(axis=1) < 0.8 * seen[:, 2])
            fresh = len(lesson.keyframes) * len(points) + np.arange(len(points))
            tracks[name] = np.where(shown, np.where(tracks[name] < 0, fresh, tracks[name]), -1)
            noise = np.where(random.random((shown.sum(), 1)) < 0.05, 20, 0.3) * random.normal(size=(shown.sum(), 2))
            rays, pose = seen[shown, :2] / seen[shown, 2:] + noise / FOCAL, placed and placed.compose(truth[-1])
            lesson.keyframes.append(Keyframe(name, FOCAL, odometry, pose, tracks[name][shown], rays, patches[shown]))
    return lesson, truth[-1], odometry


def test_the_adjustment_takes_out_odometrys_drift_and_keeps_its_scale():
    lesson, end, odometry = drive(BEND)
    assert odometry.distance_to(end) > 0.25
    assert Pose3.of(build_route(lesson).poses[-1]).planar == pytest.approx(end, abs=0.04)


def test_poses_on_a_map_lay_the_route_on_it():
    lesson, end, _ = drive(BEND, placed=Pose(100, 50, 3.0))
    assert build_route(lesson).path.points[-1] == pytest.approx(Pose(100, 50, 3.0).compose(end)[:2], abs=0.04)


def test_a_drive_that_turns_back_gives_the_rear_cameras_mounting():
    askew = Pose3(-1.1, 0.1, 1.6, 0.02, -0.03, math.pi + 0.05)
    route = build_route(drive(ABOUT_TURN, {**MOUNTINGS, "rear": askew})[0])
    error = steps_of(np.linalg.inv(MOUNTINGS["rear"].matrix) @ route.mounting_of("rear", askew).matrix)
    assert np.linalg.norm(error[:3]) < 0.03 and np.linalg.norm(error[3:]) < 0.01
    assert "`rear` seems turned 3." in " ".join(route.warnings())
    assert route.mounting_of("rear", MOUNTINGS["rear"]) == MOUNTINGS["rear"]


def test_the_path_leaves_out_where_the_driver_backed_up():
    route = build_route(drive([(1.0, 0.0)] * 5 + [(-1.0, 0.0)] * 2 + [(1.0, 0.0)] * 4)[0])
    assert route.path.length == pytest.approx(7, abs=0.1)


def test_a_vehicle_that_hardly_moved_teaches_nothing():
    with pytest.raises(Unteachable, match="less than 2 m"):
        build_route(drive([(0.5, 0.0)])[0])


def test_odometry_that_leaps_about_teaches_nothing():
    lesson, *_ = drive(BEND)
    lesson.keyframes[:] = [each._replace(odometry=Pose(1e9 * (n % 3), 0, n)) for n, each in enumerate(lesson.keyframes)]
    with pytest.raises(Unteachable):
        build_route(lesson)


def test_real_frames_between_the_taught_ones_are_placed(shared):
    spec = importlib.util.spec_from_file_location("kitti", Path(__file__).parents[2] / "benchmarks/teach_kitti.py")
    spec.loader.exec_module(kitti := importlib.util.module_from_spec(spec))
    figures = kitti.measure(*kitti.read(shared / "data/camera/kitti_seq", 11))
    assert figures["sideways, m"].max() < 0.1 and figures["heading, degrees"].max() < 0.5
    assert figures["landmarks found"].min() > 100
