import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from autonomy.core.geometry import Pose
from autonomy.core.grid import FREE, OCCUPIED, UNKNOWN, Grid
from autonomy.formats.map_server import read_map
from autonomy.formats.vehicle_file import load_vehicle
from autonomy.planning.circuit import NoCircuit, find_circuit
from autonomy.planning.grip import Grip
from autonomy.planning.raceline import lap_time, plan_both_ways, plan_race
from autonomy.planning.swerve import straightest

CAR = load_vehicle("f1tenth")
GRIP = Grip.of(CAR)
Y, X = (np.mgrid[:280, :280] + 0.5) * 0.05 - 7
RADII = np.hypot(X, Y)
RING = np.where(abs(RADII - 4) < 1, FREE, OCCUPIED)
OUTLINES = np.where(abs(abs(RADII - 4) - 1.03) < 0.04, OCCUPIED, FREE)


def grid(cells):
    return Grid(cells, 0.05, Pose(-7, -7, 0))


def slam_like():
    cells = np.where(OUTLINES == OCCUPIED, OCCUPIED, np.where(RING == FREE, FREE, UNKNOWN))
    cells[(abs(Y) < 0.1) & (X > 0)] = FREE  # beams that went through a crack in both walls
    cells[(abs(X) < 0.5) & (Y > 4) & (Y < 6.8)] = FREE  # a pit
    return cells


@pytest.mark.parametrize(
    "cells",
    [RING, OUTLINES, np.pad(OUTLINES[1:-1, 1:-1], 1, constant_values=OCCUPIED), slam_like()],
    ids=["filled", "outlines", "outlines in a frame", "slam"],
)
def test_the_centre_line_is_found_however_the_track_is_drawn(cells):
    centre = find_circuit(grid(cells), CAR).centre
    assert np.hypot(*centre.points.T) == pytest.approx(4, abs=0.1)
    assert centre.length == pytest.approx(8 * math.pi, rel=0.02)
    assert np.median(centre.widths, axis=0) == pytest.approx(1, abs=0.05)


@pytest.mark.parametrize("sense", [1, -1])
def test_the_line_begins_at_the_start_and_runs_its_way_on_a_turned_map(sense):
    origin = Pose(3, -2, 2.0)
    start = origin.compose(Pose(11, 7, sense * math.pi / 2))
    line = plan_race(Grid(RING, 0.05, origin), CAR, GRIP, start).line
    assert line.pose_at(0).distance_to(start) < 0.8
    assert (np.sign(line.curvatures) == sense).all()


def test_round_a_ring_the_fastest_line_is_the_inner_circle():
    for plan in plan_both_ways(grid(RING), CAR, GRIP, margin=0.4):
        assert np.hypot(*plan.line.points.T) == pytest.approx(3.4, abs=0.06)
        assert lap_time(plan.line) == pytest.approx(math.tau * math.sqrt(3.4 / GRIP.lateral), rel=0.03)


@pytest.mark.parametrize(
    ("cells", "start", "cause"),
    [
        (np.full(RING.shape, FREE), None, "no walls"),
        (np.full(RING.shape, UNKNOWN), None, "no free space"),
        (np.where((abs(Y) < 0.1) & (X > 0), OCCUPIED, RING), None, "no loop"),
        (RING, Pose(), "not on the track"),
        (OUTLINES, Pose(), "no loop"),
        (np.where(abs(RADII - 0.55) < 0.35, FREE, OCCUPIED), None, "cannot steer"),
    ],
)
def test_a_map_that_cannot_be_lapped_is_refused_with_the_cause(cells, start, cause):
    with pytest.raises(NoCircuit, match=cause):
        plan_race(grid(cells), CAR, GRIP, start)


@pytest.mark.parametrize(
    ("name", "length"),
    [("tracks/aut", 95.3), ("maps/ini_ipz20/IPZ20", 27), ("maps/levine/levine", 63), ("waypoints/icra22/icra_2", 64)],
)
def test_on_real_maps_the_line_keeps_its_margin_and_its_grip_and_beats_the_centre_line(shared, name, length):
    track = read_map(shared / "data" / f"{name}.yaml")
    plan = plan_race(track, CAR, GRIP)
    line, centre = plan.line, plan.centre
    assert centre.length == pytest.approx(length, rel=0.05)
    assert track.sample(track.wall_distance, line.points, 0).min() > 0.3
    assert abs(line.speeds**2 * line.curvatures).max() <= GRIP.lateral * 1.001
    assert lap_time(line) < 0.9 * np.sum(np.diff(centre.s) / GRIP.lap_speeds(np.diff(centre.s), centre.curvatures))


@given(st.integers(0, 999))
def test_lap_speeds_stay_inside_the_ellipse_also_across_the_start(seed):
    curvatures = np.repeat(np.random.default_rng(seed).normal(0, 0.4, 12), 20)
    speeds = GRIP.lap_speeds(np.full(240, 0.1), curvatures)
    along = (np.roll(speeds, -1) ** 2 - speeds**2) / 0.2
    across = speeds**2 * curvatures / GRIP.lateral
    used = np.where(
        along > 0, np.hypot(along / GRIP.acceleration, across), np.hypot(along / GRIP.braking, np.roll(across, -1))
    )
    assert 0.999 < used.max() < 1.001


@given(st.floats(0.1, 0.8), st.integers(12, 28))
def test_a_swerve_just_clears_what_it_must_and_comes_back(aside, where):
    points, left = np.outer(np.arange(40) * 0.35, (1, 0)), np.tile((0.0, 1.0), (40, 1))
    low = np.full(40, -1.0)
    low[where] = aside
    offsets = straightest(points, left, low, np.ones(40), 0.02, 1.0, 3)
    assert offsets[where] == pytest.approx(aside, abs=0.005)
    assert offsets[[0, 1, 2, -2, -1]] == pytest.approx(0, abs=1e-6)
    assert abs(np.diff(offsets, 2)).max() / 0.35**2 < 0.5 * aside
