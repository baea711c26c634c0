import numpy as np
import pytest

from autonomy.formats.waypoints import read_path
from autonomy.roads.bend_speeds import BendSpeeds, Learning, bend_starts

# A triangle whose corners have radii of 0.4 to 0.9 m.
CONTROLS = np.array([(0, 0), (300, 0), (60, 160)])
LANE = {"left": 0.6, "right": 0.6}


@pytest.fixture
def road(write):
    ends = (CONTROLS + np.roll(CONTROLS, -1, axis=0)) / 2
    curves = zip(np.roll(ends, 1, axis=0), CONTROLS, ends, strict=True)
    return str(write("road.txt", "\n".join(";".join(f"{x},{y},1,1" for x, y in curve) for curve in curves)))


def laps(simulate, road, count=1, vehicle="explorer", world=(), **inputs):
    world = {"path": road, "lane": LANE, **dict(world)}
    return simulate(
        "bezier_road",
        vehicle,
        60,
        inputs={"road": road, "speed": 2, **inputs},
        world=world,
        until={"laps": count} if count else {},
    )


def test_it_brakes_for_tight_bends_where_a_constant_speed_exceeds_the_grip(simulate, road):
    run, constant = laps(simulate, road), laps(simulate, road, constant=True)
    assert run.metrics.laps == 1 and run.metrics.lane_violations == 0 and run.metrics.max_speed > 1.9
    assert run.metrics.accel_p99 < 3.5 < constant.metrics.accel_p99
    changes = 20 * np.diff([tick.command.speed for tick in run.ticks])
    assert changes.max() == pytest.approx(1.1, abs=0.15) and -3.001 < changes.min() < -2


@pytest.mark.parametrize("start", [(-2, 2, 2.0), (2.5, -1.1, 3.0), (3, 0, 3.1)])
def test_it_finds_its_way_back_from_off_the_road_or_facing_the_wrong_way(simulate, road, start):
    run = laps(simulate, road, world={"start": start})
    assert run.metrics.laps == 1 and read_path(road).match(run.states[-1].x, run.states[-1].y).distance < 0.35


@pytest.mark.parametrize("vehicle", ["explorer", "f1tenth"])
def test_it_stops_at_the_end_of_an_open_road(simulate, write, vehicle):
    road = str(write("open.txt", "0,0,1,1;150,0,1,1;150,150,1,1\n150,150,1,1;150,250,1,1;250,250,1,1"))
    run = laps(simulate, road, 0, vehicle)
    assert run.report.outcome == "success" and run.metrics.lane_violations == 0
    assert np.hypot(run.states[-1].x - 5, run.states[-1].y + 5) < 0.15


def test_learning_makes_laps_quicker_within_its_grip(simulate, road):
    found = laps(simulate, road, 5, learn=True).metrics
    assert found.lap_times[-1] < 0.98 * found.lap_times[1]
    assert found.lane_violations == 0 and found.accel_p99 < 0.5 * 9.81


def test_each_bend_goes_by_its_own_margin(road):
    path = read_path(road)
    starts = bend_starts(path)
    assert len(starts) == 3
    speeds = BendSpeeds(path, Learning(margin=0.04, lateral_acceleration=5, step=0.05, lowest=0.4, highest=1.5))
    roomy, cramped, slippery = (0.2, 2.0), (0.0, 2.0), (0.2, 6.0)
    for s, measured in zip([*starts] * 2, [roomy, cramped, slippery] * 2, strict=True):
        speeds.observe(s + 0.1, *measured)
    assert speeds.by_bend[0] == pytest.approx(1.05) and max(speeds.by_bend[1:]) < 1
