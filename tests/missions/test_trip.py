import math
from itertools import islice

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from autonomy.core.geometry import Pose
from autonomy.core.grid import FREE, OCCUPIED, UNKNOWN, Grid
from autonomy.core.lane import Lane
from autonomy.core.path import Path
from autonomy.core.stations import Station
from autonomy.formats.vehicle_file import load_vehicle
from autonomy.missions.across_map import MapPlanner
from autonomy.missions.line import out_and_back
from autonomy.missions.trip import THERE, NoWay, ReferencePath

EZ10 = load_vehicle("ez10")
ONE_WAY = EZ10.model_copy(update={"limits": EZ10.limits.model_copy(update={"reverse_speed": 0.0})})
TURNS = np.linspace(0, math.tau, 200, endpoint=False)
RING = Path(20 * np.column_stack((np.cos(TURNS), np.sin(TURNS))), closed=True)
LINE = Path(np.array([(0.0, 0.0), (50.0, 0.0)]))


def station(x, y, number=1):
    return Station(number, f"S{number}", float(x), float(y))


@given(st.floats(0, RING.length), st.floats(-0.49, 0.49), st.booleans())
def test_on_a_loop_a_trip_takes_the_shorter_way_and_keeps_the_lane_on_its_side(start, share, faces_back):
    pose = RING.pose_at(start).compose(Pose(yaw=math.pi * faces_back))
    goal = RING.points_at(start + share * RING.length)
    trip = ReferencePath(RING, Lane(left=3, right=1), EZ10).plan(pose, station(*goal))
    assert trip.length == pytest.approx(abs(share) * RING.length, abs=THERE + 0.02)
    assert math.dist(trip.path.points[-1], goal) < THERE + 0.02
    if trip.length > 2 * THERE:
        assert trip.reverse == ((share < 0) != faces_back)
        assert trip.path.widths[0].tolist() == ([3, 1] if share > 0 else [1, 3])


def test_a_vehicle_that_cannot_reverse_goes_the_long_way_round_or_not_at_all():
    behind = station(*RING.points_at(-10.0))
    trip = ReferencePath(RING, Lane(), ONE_WAY).plan(RING.pose_at(0.0), behind)
    assert (trip.reverse, trip.length) == (False, pytest.approx(RING.length - 10, abs=0.1))
    with pytest.raises(NoWay, match="cannot reverse"):
        ReferencePath(LINE, Lane(), ONE_WAY).plan(Pose(20, 0, 0), station(5, 0))


def test_at_a_crossing_the_trip_starts_on_the_branch_that_the_vehicle_stands_along():
    eight = Path(np.column_stack((40 * np.sin(TURNS), 20 * np.sin(2 * TURNS))), closed=True)
    planner, goal = ReferencePath(eight, Lane(), EZ10), station(*eight.points_at(15.0))
    assert planner.plan(eight.pose_at(0.0), goal).length == pytest.approx(15, abs=0.1)
    assert planner.plan(eight.pose_at(eight.length / 2), goal).length == pytest.approx(eight.length / 2 - 15, abs=0.2)


@pytest.mark.parametrize("pose", [Pose(20, 6, 0), Pose(20, 0, 1.5)])
def test_there_is_no_trip_from_off_the_path_or_across_it(pose):
    with pytest.raises(NoWay, match="not on the path"):
        ReferencePath(LINE, Lane(), EZ10).plan(pose, station(5, 0))


def test_a_metro_begins_at_the_nearest_station_and_serves_them_in_their_order_along_the_path():
    stations = [station(30, 0, 3), station(0, 0, 1), station(45, 0, 4), station(10, 1, 2)]
    assert [each.id for each in islice(out_and_back(stations, LINE, Pose(12, 0)), 8)] == [2, 3, 4, 3, 2, 1, 2, 3]
    assert [each.id for each in islice(out_and_back(stations[:1], LINE, Pose()), 2)] == [3, 3]


def yard(door, wall=OCCUPIED):
    """60 by 30 m, split at x = 30 by a wall with a door `door` metres wide round y = 20."""
    cells = np.full((150, 300), FREE)
    cells[:, 148:152] = wall
    cells[round(100 - door / 0.4) : round(100 + door / 0.4), 148:152] = FREE
    return Grid(cells, 0.2)


@pytest.mark.parametrize("yaw", [0, math.pi])
def test_a_trip_across_a_map_goes_through_the_door_with_whichever_end_leads(yaw):
    trip = MapPlanner(yard(7), EZ10).plan(Pose(8, 10, yaw), station(52, 10))
    assert trip.reverse == bool(yaw)
    assert abs(np.interp(30, *trip.path.points.T) - 20) < 3.5 - EZ10.width / 2
    assert np.abs(trip.path.curvatures).max() <= EZ10.max_curvature
    assert trip.path.points[-1] == pytest.approx((52, 10))


@pytest.mark.parametrize(("grid", "x"), [(yard(2), 52), (yard(0, UNKNOWN), 52), (yard(7), 30), (yard(7), 99)])
def test_there_is_no_trip_through_a_narrow_door_or_unknown_space_nor_into_a_wall_or_off_the_map(grid, x):
    with pytest.raises(NoWay, match="no free way"):
        MapPlanner(grid, EZ10).plan(Pose(8, 10, 0), station(x, 10))
