import math

import numpy as np
import pytest
from pydantic import ValidationError

from autonomy import Command, load_vehicle
from autonomy.formats.overrides import Override
from autonomy.platforms.sim.faults import Fault
from autonomy.platforms.sim.simulator import Simulator
from autonomy.platforms.sim.world import Disc, World

NUMBERS = {
    "scan": lambda scan: scan.ranges[np.isfinite(scan.ranges) | np.isnan(scan.ranges)][:20],
    "odom": lambda odometry: np.array([odometry.speed]),
    "pose": lambda fix: np.array([fix.pose.y, fix.pose.x]),
    "objects": lambda objects: objects.discs[0, 1::-1],
}


def drive(*faults):
    """Observations and states of two seconds straight ahead. The faults last from tick 10 to tick 29."""
    objects = Override.parse("sensors.objects={kind: objects, topic: objects, rate: 20}")
    robot = Simulator(load_vehicle("explorer", [objects]), World(obstacles=(Disc(at=(6, 0), radius=3),)), seed=1)
    seen, states = [], []
    for tick in range(40):
        for fault in faults if tick == 10 else ():
            robot.inject(Fault(**fault, duration=1))
        seen.append(robot.observe().sensors)
        states.append(robot.state)
        robot.step(Command(1.0 if tick < 20 else 0.5))
    return seen, states


@pytest.fixture(scope="module")
def sound():
    return drive()[0]


@pytest.fixture(params=NUMBERS)
def spoilt(request, sound):
    """For each sensor: its readings under a fault, those without, and a function for the numbers in one."""

    def spoilt(**fault):
        name = request.param
        readings, right = ([tick[name] for tick in run] for run in (drive({"sensor": name, **fault})[0], sound))
        for tick in (9, 30):
            assert readings[tick].stamp == right[tick].stamp
            assert NUMBERS[name](readings[tick]) == pytest.approx(NUMBERS[name](right[tick]))
        return readings, right, NUMBERS[name]

    return spoilt


@pytest.mark.parametrize("restamp", [False, True])
def test_a_frozen_sensor_repeats_its_data_with_the_old_stamp_or_with_new_ones(spoilt, restamp):
    readings, right, numbers = spoilt(kind="frozen", restamp=restamp)
    assert numbers(readings[29]).tolist() == numbers(right[9]).tolist() != numbers(right[29]).tolist()
    assert readings[29].stamp == right[29 if restamp else 9].stamp


def test_delayed_readings_come_late_with_their_own_stamps(spoilt):
    readings, right, _ = spoilt(kind="delay", by=0.2)
    assert [each.stamp for each in readings[10:30]] == [each.stamp for each in [right[9]] * 4 + right[10:26]]


@pytest.mark.parametrize(("kind", "mean", "spread"), [("bias", 0.1, 0), ("noise", 0, 0.1)])
def test_noise_and_bias_are_of_the_size_given(spoilt, kind, mean, spread):
    readings, right, numbers = spoilt(kind=kind, by=0.1)
    errors = [numbers(readings[tick])[0] - numbers(right[tick])[0] for tick in range(10, 30)]
    assert (np.mean(errors), np.std(errors)) == pytest.approx((mean, spread), abs=0.5 * spread + 1e-5)


@pytest.mark.parametrize("finite", [False, True])
def test_garbage_is_not_a_number_or_else_wild(spoilt, finite):
    readings, _, numbers = spoilt(kind="garbage", finite=finite)
    assert {each.valid for each in readings[10:30]} == {finite}
    assert not finite or np.std([numbers(each)[0] for each in readings[10:30]]) > 5


def test_a_bias_of_the_speed_stays_in_the_pose_of_odometry(sound):
    seen, _ = drive({"sensor": "odom", "kind": "bias", "by": 0.2})
    assert seen[39]["odom"].pose.x - sound[39]["odom"].pose.x == pytest.approx(0.2, abs=1e-3)


def test_after_a_jump_a_pose_sensor_stays_off_by_it_and_odometry_goes_on_from_there(sound):
    seen, _ = drive(*({"sensor": name, "kind": "jump", "by": (0, 2, math.pi / 2)} for name in ("pose", "odom")))
    start, way = sound[10]["pose"].pose.x, sound[20]["pose"].pose.x - sound[10]["pose"].pose.x
    assert seen[20]["pose"].pose == pytest.approx((start + way, 2, math.pi / 2))
    assert seen[20]["odom"].pose == pytest.approx((start, 2 + way, math.pi / 2), abs=0.02)


def test_an_actuator_lags_or_is_off_while_its_fault_lasts():
    _, states = drive(
        {"actuator": "speed", "kind": "lag", "by": 0.5}, {"actuator": "steer", "kind": "offset", "by": 0.1}
    )
    assert (states[30].speed, states[30].steer) == pytest.approx((0.5 + 0.5 / math.e, 0.1))
    assert (states[39].speed, states[39].steer) == pytest.approx((0.5, 0))


@pytest.mark.parametrize(
    ("fault", "words"),
    [
        ({"sensor": "scan", "kind": "lag", "by": 1}, "needs `actuator`"),
        ({"kind": "dropout"}, "needs `sensor`"),
        ({"sensor": "scan", "kind": "noise"}, "needs its size"),
        ({"sensor": "scan", "kind": "delay", "by": -1}, "cannot be negative"),
        ({"sensor": "pose", "kind": "jump", "by": 1}, "x, y, yaw"),
        ({"sensor": "scan", "kind": "dropout", "by": 1}, "takes no `by`"),
        ({"sensor": "scan", "kind": "dropout", "restamp": True}, "goes with `frozen`"),
    ],
)
def test_a_fault_that_is_not_whole_is_refused(fault, words):
    with pytest.raises(ValidationError, match=words):
        Fault(**fault)
