import math

import numpy as np
import pytest

from autonomy import Pose, Scan, load_scenario, run_scenario
from autonomy.core.grid import FREE, OCCUPIED, UNKNOWN
from autonomy.core.raycast import shorten_by_discs
from autonomy.perception.dynamic_grid import DYNAMIC, WEIGHT, DynamicGrid, Tuning, updated
from autonomy.perception.movers import movers_in
from autonomy.recording.replay import replay

TUNING = Tuning(size=24)
WALL = [(x, 6.0, 0.15) for x in np.arange(-12, 16, 0.1)]


def watched(discs_at, seconds, speed=2.0, seed=0):
    """The grid of a vehicle that drives along x, with a lidar at 10 Hz."""
    grid, random = DynamicGrid.blank(TUNING), np.random.default_rng(seed)
    for step in range(round(10 * seconds) + 1):
        time, ranges = step / 10, np.full(720, np.inf)
        pose = Pose(speed * time, 0.0, 0.1 * time)
        directions = Scan(time, ranges, -math.pi, math.tau / 720, 0, 20).directions
        shorten_by_discs(ranges, pose, directions, np.array(discs_at(time), float))
        scan = Scan(time, ranges + random.normal(0, 0.01, 720), -math.pi, math.tau / 720, 0, 20)
        grid = updated(grid, [(scan, pose)], TUNING, seed + step)
    return grid


def test_a_wall_is_static_with_free_space_before_it_and_unknown_behind_and_has_hardly_any_particles():
    grid = watched(lambda time: WALL, 2)
    standing = grid.standing()
    assert standing.sample(standing.cells, [(4, 3), (4, 5.9), (4, 8)], 0).tolist() == [FREE, OCCUPIED, UNKNOWN]
    assert len(movers_in(grid).samples) == 0 and len(grid.particles) < TUNING.particles / 8


@pytest.mark.parametrize("velocity", [(1.4, 0), (0, -1.2), (-1, 1), (6, 0)])
def test_what_moves_gets_its_velocity_within_a_second(velocity):
    grid = watched(lambda time: [*WALL, (2 + velocity[0] * time, 3 + velocity[1] * time, 0.25)], 1.1)
    ((x, y, vx, vy),) = movers_in(grid).samples.mean(axis=1)
    assert math.dist((vx, vy), velocity) < 0.3 and math.dist((x, y), (2, 3) + 1.1 * np.array(velocity)) < 0.4
    assert grid.particles[:, WEIGHT].sum() == pytest.approx(grid.layers[DYNAMIC].sum(), rel=0.01)
    assert grid.layers.min() >= 0 and grid.layers.sum(axis=0).max() <= 1 + 1e-5


def test_someone_who_stops_becomes_static():
    grid = watched(lambda time: [(3, 4 - min(time, 1.5), 0.25)], 5, speed=0)
    standing = grid.standing()
    assert len(movers_in(grid).samples) == 0
    assert np.hypot(*(standing.centre_of(*np.nonzero(standing.cells == OCCUPIED)) - (3, 2.5)).T).max() < 0.5


def test_the_shuttle_slows_early_for_who_will_cross_and_not_for_who_walks_alongside():
    report = run_scenario(load_scenario("crossing_risk"))
    assert report.passed, report.failures


def test_it_takes_3d_lidars_too_and_replays(tmp_path):
    walker = {"at": [11, 5], "velocity": [0, -1.2], "radius": 0.25, "height": 1.7}
    written = {"extends": "crossing_risk", "vehicle": "ez10_3d", "world": {"obstacles": [walker]}, "time_limit": 1.5}
    report = run_scenario(load_scenario(written, ["expect={eventually: $risk > 0.5}"]), tmp_path)
    assert report.passed, report.failures
    assert replay(tmp_path / "run.mcap").identical
