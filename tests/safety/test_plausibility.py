import bz2
import csv
import math
from dataclasses import replace
from itertools import islice, pairwise

import numpy as np
import pytest

from autonomy.core import messages
from autonomy.core.command import Drive
from autonomy.core.messages import Message
from autonomy.core.objects import ObjectList
from autonomy.core.scan import Scan
from autonomy.formats.vehicle_file import load_vehicle
from autonomy.platforms.log import open_log
from autonomy.platforms.sim.faults import Fault
from autonomy.platforms.sim.world import Disc
from autonomy.safety.guard import Guard
from autonomy.safety.plausibility import Movement, Scrutiny

BESIDE = [Disc(at=(0, 4), radius=1.5)]
SENSORS = [
    ("f1tenth", "scan"),
    ("f1tenth_vesc", "odom"),
    ("turtlebot3", "scan"),
    ("explorer", "pose"),
    ("zoe", "objects"),
    ("ez10", "rear"),
]
FROZEN = {"kind": "frozen", "restamp": True}


def reasons(verdicts):
    return [each.reason for verdict in verdicts for each in verdict.interventions]


def under_way(rig, name, **changes):
    car = rig(name, discs=BESIDE, **changes)
    go = Drive("leaf", min(car.vehicle.cruise.speed, 2.0))
    assert reasons(car.run(1, go)) == []
    return car, go


@pytest.mark.parametrize(("name", "sensor"), SENSORS)
@pytest.mark.parametrize("fault", [FROZEN, {"kind": "garbage", "finite": True}])
def test_frozen_or_wild_data_with_new_stamps_stops_the_vehicle_in_time_until_it_ends(rig, name, sensor, fault):
    car, go = under_way(rig, name)
    car.simulator.inject(Fault(sensor=sensor, duration=3, **fault))
    verdicts = car.run(3, go)
    due = math.ceil(car.vehicle.sensors[sensor].timeout * car.vehicle.rate)
    speeds = [verdict.command.speed for verdict in verdicts[due - 1 :]]
    assert all(later < earlier or later == 0 for earlier, later in pairwise(speeds))
    assert all(f"`{sensor}` has sent nothing believable" in reasons([each])[0] for each in verdicts[due:])
    assert abs(car.state.speed) < 0.01
    assert car.run(0.6, go)[-1].command.speed == go.speed


@pytest.mark.parametrize("name", ["f1tenth", "turtlebot3", "explorer", "zoe"])
def test_a_vehicle_that_stands_with_perfectly_steady_sensors_raises_no_alarm_and_sets_off(rig, name):
    car, go = under_way(rig, name)
    car.run(2)
    held = car.simulator.observe().sensors
    held = {**held, "odom": replace(held["odom"], speed=0.0, yaw_rate=0.0)}
    steady = {sensor: lambda new, old=old: replace(old, stamp=new.stamp) for sensor, old in held.items()}
    assert reasons(car.run(3, **steady)) == []
    assert reasons(car.run(1, go)) == []


@pytest.mark.parametrize("sensor", ["scan", "odom"])
def test_a_sensor_that_is_frozen_from_its_first_reading_stops_the_vehicle(rig, sensor):
    car = rig("explorer", discs=[Disc(at=(3, 0), radius=1.5)])
    car.simulator.inject(Fault(sensor=sensor, **FROZEN))
    assert "repeats the same data" in reasons(car.run(3, Drive("leaf", 1.0)))[-1]
    assert car.state.x < 0.2


def test_a_test_bench_that_always_sends_one_smooth_scan_is_believed(rig):
    def corridor(scan):
        return replace(scan, ranges=2 / abs(np.sin(scan.angles + 1e-3)))

    assert reasons(rig().run(1, Drive("leaf", 2.0), scan=corridor)) == []


def test_a_base_that_does_not_obey_yet_is_not_taken_for_frozen_odometry(rig):
    car, go = under_way(rig, "f1tenth")
    car.run(1)
    still = replace(car.simulator.observe().sensors["odom"], speed=0.0, yaw_rate=0.0)
    assert reasons(car.run(1, go, odom=lambda new: replace(still, stamp=new.stamp))) == []


def test_a_lidar_without_noise_may_see_the_same_corridor_all_along(rig):
    car, go = under_way(rig, "explorer", sensors={"scan": {"noise": 0.0}})
    car.simulator.inject(Fault(sensor="scan", **FROZEN))
    assert reasons(car.run(1, go)) == []


def test_a_lidar_that_is_declared_noisy_is_not_taken_for_garbage(rig):
    car = rig("explorer", boxes=[(-29, 0.6, 29, 1), (-29, -1, 29, -0.6)], sensors={"scan": {"noise": 0.5}})
    assert reasons(car.run(1)) == []


def test_a_release_frees_a_vehicle_whose_wheels_spun_under_an_exact_pose(rig):
    car, go = under_way(rig, "explorer")
    car.simulator.inject(Fault(sensor="pose", **FROZEN))
    assert "repeats the same data" in reasons(car.run(2, go))[-1]
    assert reasons(car.run(0, go, messages=[Message(messages.RELEASE)])) == []


@pytest.mark.parametrize("sensor", ["pose", "odom"])
def test_one_jump_of_a_pose_does_not_stop_the_vehicle(rig, sensor):
    car, go = under_way(rig, "explorer")
    car.simulator.inject(Fault(sensor=sensor, kind="jump", by=(30, 0, 2), duration=0.5))
    assert reasons(car.run(1, go)) == []


@pytest.mark.parametrize("finite", [True, False])
def test_the_tree_gets_the_last_reading_that_was_believed_or_else_none(rig, finite):
    car, _ = under_way(rig, "f1tenth")
    good = car.guard.observe(car.simulator.observe()).odometry
    car.simulator.inject(Fault(sensor="odom", kind="garbage", finite=finite))
    car.run(0.2)
    seen = car.simulator.observe()
    assert car.guard.observe(seen).sensors == {"scan": seen.scan, "odom": good}
    assert list(Guard(car.vehicle, True).observe(seen).sensors) == ["scan"]


def test_a_far_object_among_near_ones_is_believed():
    scrutiny = Scrutiny(load_vehicle("zoe").sensors["objects"])
    assert scrutiny.doubt(ObjectList(0.0, [(5, 0, 1), (-4000, 0, 1)]), 0.0, Movement()) is None
    assert "far beyond" in scrutiny.doubt(ObjectList(1.0, [(-4000, 0, 1)]), 1.0, Movement())


def doubts(vehicle, observations):
    guard = Guard(vehicle, True)
    return sum(guard.observe(observation) is not observation for observation in observations)


def test_no_reading_of_a_real_bag_is_refused(shared):
    log = open_log(shared / "data/bags/ros2_olin/macfirst_floor_take_2")
    assert doubts(log.vehicle, log) == 0


def test_no_reading_of_the_intel_log_is_refused(shared, write):
    with bz2.open(shared / "data/lidar2d/radish/intel.clf.bz2", "rt") as lines:
        log = open_log(write("intel.clf", "".join(islice(lines, 3000))))
    assert doubts(log.vehicle, log) == 0


def test_no_scan_of_a_real_f1tenth_is_refused(shared):
    lines = next((shared / "data/lidar2d/f1tenth_ini").glob("*.csv")).read_text().splitlines()
    rows = list(csv.DictReader(line for line in lines if not line.startswith("#")))
    scrutiny = Scrutiny(load_vehicle("f1tenth").sensors["scan"])
    assert len(rows) > 100 and len(rows[0]) > 200  # only some beams were kept, which makes a scan rougher
    for number, row in enumerate(rows):
        ranges = [float(value) for column, value in row.items() if column.startswith("LIDAR_")]
        scan = Scan.from_sensor(number / 25, ranges, -0.75 * math.pi, 1.5 * math.pi / 1079, 0.02, 30.0)
        assert scrutiny.doubt(scan, scan.stamp, Movement(3.0, True)) is None
