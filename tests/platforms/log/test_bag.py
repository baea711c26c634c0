import math

import numpy as np
import pytest

from autonomy.core.errors import InputError
from autonomy.core.geometry import Pose
from autonomy.formats.map_server import read_map
from autonomy.formats.vehicle_file import load_vehicle
from autonomy.platforms.log import open_log

every_kind = pytest.mark.parametrize("bag", ["sqlite3", "mcap", "ros1"], indirect=True)
SCAN_TIMES = np.arange(10) / 10 + 0.02
ONE_HIT_TO_THE_LEFT = [np.inf, 2.0, np.inf, np.inf]


def odometry_x(log):
    return [observation.odometry.pose.x for observation in log]


@every_kind
def test_a_bag_gives_an_observation_a_scan_with_odometry_at_the_scans_time(bag):
    log = open_log(bag.drive().write())
    assert log.stamps - 1.7e9 == pytest.approx(SCAN_TIMES, abs=1e-5)
    assert [observation.time for observation in log] == pytest.approx(SCAN_TIMES - 0.02, abs=1e-5)
    assert odometry_x(log) == pytest.approx(SCAN_TIMES, abs=1e-5)
    assert (log.vehicle.rate, log.lidar.beams, log.lidar.range_max) == pytest.approx((10, 8, 10), abs=1e-3)


@every_kind
def test_the_mounting_follows_a_chain_of_transforms_and_may_be_upside_down(bag):
    bag.odometry(0, 0)
    bag.scan(0, ONE_HIT_TO_THE_LEFT)
    bag.transform("base_footprint", "base_link", x=0.1, time=5)
    bag.transform("base_footprint", "mast", x=0.4, yaw=math.pi / 2, time=5)
    bag.transform("mast", "laser", x=0.2, roll=math.pi, time=5, topic="/tf")
    (observation,) = open_log(bag.write())
    assert observation.scan.points == pytest.approx(np.array([[2.3, 0.2]]))


@every_kind
def test_without_a_topic_odometry_comes_from_the_transforms_and_not_from_the_map(bag):
    bag.transform("base_footprint", "laser", x=0.3)
    for step in range(21):
        bag.transform("map", "odom", x=50 + step, time=step / 20, topic="/tf")
        bag.transform("odom", "base_footprint", x=-step / 10, time=step / 20, topic="/tf")
    for time in SCAN_TIMES:
        bag.scan(time)
    log = open_log(bag.write())
    assert odometry_x(log) == pytest.approx(-2 * SCAN_TIMES, abs=1e-5)
    assert log.twists[:, 0] == pytest.approx(-2, abs=1e-3)
    assert log.lidar.mounting == (0.3, 0, 0)


def test_a_missing_mounting_is_said_aloud_and_can_be_given(bag, caplog):
    bag.odometry(0, 0)
    bag.scan(0, ONE_HIT_TO_THE_LEFT)
    (observation,) = open_log(bag.write(), mounting=[1, 0, 0], upside_down=True)
    assert observation.scan.points == pytest.approx(np.array([[1, -2]])) and not caplog.text
    assert open_log(bag.path).lidar.mounting == Pose() and "give its `mounting`" in caplog.text


def test_with_a_vehicle_everything_is_measured_from_its_footprints_centre(bag):
    car = load_vehicle("f1tenth_vesc")
    log = open_log(bag.drive().write(), car)
    assert car.base_link < 0
    assert (log.vehicle.length, log.lidar.mounting.x) == (car.length, car.base_link)
    assert odometry_x(log) == pytest.approx(SCAN_TIMES - car.base_link, abs=1e-5)


@pytest.mark.parametrize("stamp", [lambda time: time - 5000, lambda _: -1.7e9], ids=["own clock", "zero"])
def test_a_lidar_on_another_clock_is_matched_by_arrival(bag, stamp):
    for step in range(21):
        bag.odometry(step / 20, step / 20)
    for time in SCAN_TIMES:
        bag.scan(time, stamp=stamp(time))
    log = open_log(bag.write())
    assert odometry_x(log) == pytest.approx(SCAN_TIMES, abs=1e-5)
    assert log.times == pytest.approx(SCAN_TIMES - 0.02, abs=1e-5)


def test_a_clock_that_starts_again_keeps_time_rising_and_odometry_apart(bag):
    for step in range(100):
        bag.odometry(step / 10, step / 10, stamp=step % 50 / 10)
        bag.scan(step / 10 + 0.01, stamp=step % 50 / 10)
    log = open_log(bag.write())
    assert log.times == pytest.approx(np.arange(100) / 10, abs=1e-5)
    assert odometry_x(log) == pytest.approx(np.arange(100) / 10, abs=1e-5)
    assert log.describe()["backward_steps"] == 1


def test_odometry_that_falls_silent_keeps_its_stamp(bag):
    bag.drive()
    for time in (1.5, 2.5):
        bag.scan(time)
    assert [observation.odometry.stamp for observation in open_log(bag.write())][-2:] == [0.98, 0.98]


def test_without_a_stated_range_the_recurring_top_value_is_no_return(bag):
    bag.odometry(0, 0)
    for time in SCAN_TIMES:
        bag.scan(time, [65.533, 2 + time, 0.0], range_max=0.0)
    assert next(iter(open_log(bag.write()))).scan.ranges == pytest.approx([np.inf, 2.02, np.nan], nan_ok=True)


def test_several_topics_are_refused_until_one_is_chosen(bag):
    for topic, value in (("/front", 1.0), ("/rear", 2.0)):
        bag.scan(0, [value] * 4, topic=topic)
        bag.odometry(0, value, topic=f"{topic}_wheels")
    with pytest.raises(InputError, match=r"several LaserScan topics: /front, /rear. Choose one with `scan_topic`"):
        open_log(bag.write())
    with pytest.raises(InputError, match=r"several Odometry topics.*`odom_topic`"):
        open_log(bag.path, scan_topic="rear")
    with pytest.raises(InputError, match=r"no LaserScan message on `/side`. Use one of: /front, /rear"):
        open_log(bag.path, scan_topic="/side")
    (observation,) = open_log(bag.path, scan_topic="rear", odom_topic="/front_wheels")
    assert (observation.scan.ranges[0], observation.odometry.pose.x) == (2, 1)


@pytest.mark.parametrize(
    ("record", "message"),
    [
        (lambda bag: bag.odometry(0, 0), "no LaserScan message; its topics are /odom"),
        (lambda bag: bag.scan(0), "has no odometry"),
        (lambda bag: (bag.scan(0, [0.0] * 4), bag.odometry(0, 0)), "no scan has a valid reading"),
        (lambda bag: (bag.scan(0), bag.odometry(0, 0), bag.transform("base_link", "laser", pitch=1)), "tilted by 57°"),
    ],
)
def test_a_bag_that_lacks_something_says_what(bag, record, message):
    record(bag)
    with pytest.raises(InputError, match=message):
        open_log(bag.write())


@pytest.mark.parametrize("bag", ["sqlite3", "mcap"], indirect=True)
def test_a_bag_opens_by_any_of_its_files_and_without_its_metadata(bag):
    assert [len(open_log(file)) for file in bag.drive().write().iterdir()] == [10, 10]
    (bag.path / "metadata.yaml").unlink()
    assert len(open_log(bag.path)) == 10


@every_kind
def test_a_bag_that_was_cut_is_refused_with_how_to_repair_it(bag):
    path = bag.drive().write()
    data = path if path.is_file() else next(path.glob("drive*"))
    data.write_bytes(data.read_bytes()[: data.stat().st_size // 2])
    with pytest.raises(InputError, match=r"the bag cannot be read.*reindex"):
        open_log(path)


def test_a_real_robots_first_scan_lies_on_the_walls_of_its_map(shared):
    folder = shared / "data/bags/ros2_olin"
    log, grid = open_log(folder / "macfirst_floor_take_2"), read_map(folder / "mac_1st_floor_9_23.yaml")
    ends = Pose(6.46, -8.91, 1.70).to_world(next(iter(log)).scan.points)
    assert len(log) == 357 and np.median(grid.sample(grid.wall_distance, ends, outside=9)) < 0.05
