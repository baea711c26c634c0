import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from autonomy.core.geometry import Pose
from autonomy.core.grid import FREE, OCCUPIED, Grid
from autonomy.core.scan import Scan
from autonomy.localization.matching import View, align, judge
from autonomy.localization.walls import Walls

PRIOR = np.diag(np.square((0.3, 0.3, 0.15)))[None]
OFF = st.floats(-0.25, 0.25)


@given(st.floats(-3, 3), st.floats(-3, 3), OFF, OFF, st.floats(-0.1, 0.1))
def test_a_scan_is_fitted_to_the_near_side_of_thin_walls_however_the_map_is_turned(
    hall, scan_from, turn, yaw, dx, dy, dyaw
):
    grid = Grid(hall, 0.05, Pose(3, -7, turn))
    truth = grid.origin.compose(Pose(5.51, 4.02, yaw))
    view = View.of(scan_from(grid, truth, lidar=(0.2, 0.1)), 120)
    poses, _ = align(Walls.of(grid), view, np.add([truth], (dx, dy, dyaw)), PRIOR, 0.05)
    assert poses[0] == pytest.approx(truth, abs=0.01)


def test_a_corridor_says_nothing_about_the_way_along_it_even_with_stepped_walls(scan_from):
    rows, columns = np.indices((300, 800))
    grid = Grid(np.where(abs(rows - 0.25 * columns - 50) < 20, FREE, OCCUPIED), 0.05)
    truth = Pose(20.01, 7.51, np.arctan(0.25))
    guess = truth.compose(Pose(0.4, 0.1))
    poses, information = align(Walls.of(grid), View.of(scan_from(grid, truth, reach=6), 120), [guess], PRIOR, 0.05)
    assert Pose(*poses[0]).relative_to(truth) == pytest.approx((0.4, 0, 0), abs=0.03)
    weakest, strongest = np.linalg.eigvalsh(information[0, :2, :2])
    assert weakest < strongest / 1000


def test_hits_behind_a_wall_are_told_from_unmapped_things_as_a_ray_caster_tells_them(hall, scan_from):
    grid, pose = Grid(hall, 0.05), Pose(5.51, 4.02, 0.3)
    true = scan_from(grid, pose)
    stretch = np.random.default_rng(0).choice((0.5, 1.0, 1.0, 1.0, 3.0), len(true.ranges))
    view = View(true.directions * (true.ranges * stretch)[:, None], (0.0, 0.0))
    fit = judge(Walls.of(grid), view, [pose], 0.05)
    assert fit.on_wall[0] == pytest.approx(np.mean(stretch == 1), abs=0.02)
    assert fit.through[0] == pytest.approx(np.mean(stretch == 3), abs=0.02)


def test_a_map_without_walls_leaves_the_pose_alone(hall, scan_from):
    view, walls = View.of(scan_from(Grid(hall, 0.05), Pose(5, 4)), 120), Walls.of(Grid(np.zeros((9, 9)), 0.05))
    assert align(walls, view, [(0.2, 0.2, 0.0)], PRIOR, 0.05)[0][0] == pytest.approx((0.2, 0.2, 0.0))


@given(st.lists(st.floats(0.1, 30) | st.just(np.nan), min_size=1, max_size=400), st.integers(20, 200))
def test_a_view_has_no_more_points_than_asked_and_some_if_the_scan_has(ranges, count):
    scan = Scan(0.0, ranges, -2.0, 0.01, 0.0, 40.0)
    assert min(len(scan.points), 1) <= len(View.of(scan, count).points) <= count
