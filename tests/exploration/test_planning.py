from itertools import pairwise, permutations

import numpy as np
import pytest
import scipy

from autonomy import Grid, Pose, load_vehicle
from autonomy.core.grid import FREE, OCCUPIED, UNKNOWN
from autonomy.exploration.expedition import Expedition
from autonomy.exploration.plan import Request, Tuning, no_points, plan
from autonomy.exploration.sights import sight_lines
from autonomy.exploration.terrain import Room, Terrain
from autonomy.exploration.tour import covering_tour

VEHICLE = load_vehicle("explorer")
ROOM = Room.for_vehicle(VEHICLE)
TOUR, NEAREST = Tuning(VEHICLE, 10.0, 0.04, 0.006, False), Tuning(VEHICLE, 10.0, 0.04, 0.0, True)


def two_rooms(door):
    """A known room of 10 by 10 m, and a door of that many cells to unknown ground."""
    cells = np.full((200, 260), UNKNOWN)
    cells[:, :200] = OCCUPIED
    cells[1:-1, 1:199] = cells[100 : 100 + door, 199] = FREE
    return cells


@pytest.mark.parametrize("seed", range(3))
def test_the_clearance_is_the_distance_transform_up_to_the_comfortable_one(seed):
    cells = np.where(np.random.default_rng(seed).random((60, 70)) < 0.005, OCCUPIED, FREE)
    grid = Grid(cells, 0.05, Pose(3, -2, seed))
    terrain = Terrain.of(grid, Pose(*grid.centre_of(30, 30)), ROOM, no_points(), 0.0)
    expected = ((scipy.ndimage.distance_transform_edt(cells == FREE) - 0.5) * 0.05).clip(0, ROOM.comfort)
    assert terrain.clearance.at(grid.centre_of(*np.indices(cells.shape))) == pytest.approx(expected, abs=1e-5)


@pytest.mark.parametrize("tuning", [TOUR, NEAREST])
def test_the_unknown_behind_a_door_counts_only_if_the_robot_fits_through(tuning):
    here = np.array([(2.0, 2.0)])
    wide, narrow = (plan(Request(Grid(two_rooms(door), 0.05), Pose(2, 2), visited=here), tuning) for door in (11, 8))
    assert len(wide.frontier) and wide.path is not None
    assert not len(narrow.frontier) and narrow.path is None


def test_a_small_closed_pocket_far_off_is_left_and_a_large_one_is_not():
    for side, left in ((10, True), (30, False)):
        cells = two_rooms(0)
        cells[150 : 150 + side, 150 : 150 + side] = UNKNOWN
        request = Request(Grid(cells, 0.05), Pose(2, 2))
        assert (not len(plan(request, TOUR).frontier)) == left and len(plan(request, NEAREST).frontier)


def test_somebody_in_the_door_does_not_end_it_and_a_barrier_there_does():
    grid, door = Grid(two_rooms(16), 0.05), np.array([(9.9, 5.25), (9.9, 5.55)])
    assert len(plan(Request(grid, Pose(2, 2), hits=door), TOUR).frontier)
    assert not len(plan(Request(grid, Pose(2, 2), barriers=door), TOUR).frontier)


def test_a_robot_deep_in_a_slot_that_looks_too_narrow_backs_out():
    cells = two_rooms(16)
    cells[40:45, :40] = cells[54:59, :40] = OCCUPIED
    result = plan(Request(Grid(cells, 0.05), Pose(1.0, 2.475, np.pi)), NEAREST)
    assert result.reverse and result.path.points[-1, 0] > 9


def test_walls_and_range_end_a_line_of_sight():
    cells = two_rooms(0)
    cells[50:150, 100] = OCCUPIED
    terrain = Terrain.of(Grid(cells, 0.05), Pose(2, 5), ROOM, no_points(), 0.0)
    targets = terrain.cells(np.array([(4.0, 5.0), (6.0, 5.0), (2.0, 9.0)]))
    lengths = sight_lines(terrain, np.array([terrain.here]), targets, np.array([9, 9, 3]))
    assert lengths[0] == pytest.approx([2, np.inf, np.inf], abs=0.06)


@pytest.mark.parametrize("seed", range(6))
def test_a_tour_sees_every_target_in_about_the_best_order(seed):
    random = np.random.default_rng(seed)
    places, targets = random.uniform(0, 20, (150, 2)), random.uniform(0, 20, (7, 2))
    apart, from_start = scipy.spatial.distance.cdist(places, places), np.hypot(*places.T)
    sees = scipy.spatial.distance.cdist(places, targets) < 3

    def length(stops):
        return from_start[stops[0]] + sum(apart[pair] for pair in pairwise(stops))

    stops = covering_tour(sees, np.ones(7), from_start, apart.__getitem__)
    assert (sees[stops].any(axis=0) == sees.any(axis=0)).all()
    assert length(stops) <= 1.05 * min(map(length, permutations(stops)))


@pytest.mark.parametrize("tuning", [TOUR, NEAREST])
def test_it_ends_though_a_patch_never_gets_mapped(tuning):
    cells = np.pad(np.full((60, 60), FREE), 1, constant_values=OCCUPIED)
    cells[35:47, 35:47] = UNKNOWN
    grid, pose, expedition = Grid(cells, 0.05), Pose(0.6, 0.6), Expedition(ROOM, 1.0, 1.5)
    for time in range(150):
        expedition.take(plan(expedition.request(grid, pose, no_points(), time, None), tuning), time)
        if expedition.finished:
            break
        if path := expedition.plan.path:
            for s in np.arange(0.1, min(path.length, 1.0) + 0.1, 0.1):
                expedition.move_to(pose := path.pose_at(s), time)
        expedition.move_to(pose, time)
    assert expedition.finished and time > 3
