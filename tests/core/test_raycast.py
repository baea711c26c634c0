import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from autonomy.core.arrays import frozen
from autonomy.core.geometry import Pose
from autonomy.core.grid import OCCUPIED, UNKNOWN, Grid
from autonomy.core.raycast import RayCaster, shorten_by_discs


def fan(*angles):
    return frozen(np.column_stack((np.cos(angles), np.sin(angles))))


def against_every_cell(grid, pose, angle, reach):
    x, y, yaw = pose.relative_to(grid.origin)
    corners = np.argwhere(grid.cells == OCCUPIED)[:, ::-1] * grid.resolution - (x, y)
    sides = np.array([corners, corners + grid.resolution]) / (math.cos(yaw + angle), math.sin(yaw + angle))
    enters, leaves = np.maximum(sides.min(axis=0).max(axis=1), 0), sides.max(axis=0).min(axis=1)
    return enters[(enters <= leaves) & (enters < reach)].min(initial=math.inf)


@given(st.integers(0, 10**6), st.sampled_from([0.0, 0.002, 0.05, 0.4]))
def test_a_ray_ends_where_it_first_touches_a_cell_from_inside_the_grid_or_outside(seed, density):
    random = np.random.default_rng(seed)
    grid = Grid((random.random(random.integers(1, 70, 2)) < density) * OCCUPIED, 0.1, Pose(*random.uniform(-3, 3, 3)))
    pose = grid.origin.compose(Pose(*random.uniform(-1, 6, 3)))
    angles, reach = random.uniform(-math.pi, math.pi, 45), random.uniform(1, 9)
    expected = [against_every_cell(grid, pose, angle, reach) for angle in angles]
    assert RayCaster(grid).cast(pose, fan(*angles), reach) == pytest.approx(expected, abs=1e-9)


def test_no_ray_slips_through_the_corners_of_a_diagonal_wall():
    caster = RayCaster(Grid(np.eye(40)[::-1] * OCCUPIED, 1.0))
    for start in range(1, 19):
        assert caster.cast(Pose(start, start), frozen([(0.5**0.5, 0.5**0.5)]), 99)[0] == pytest.approx(
            (20 - start) * 2**0.5
        )


def test_rays_along_the_axes_cross_more_free_cells_than_a_square_can_hold():
    cells = np.pad(np.full((700, 700), UNKNOWN), 1, constant_values=OCCUPIED)
    ranges = RayCaster(Grid(cells, 1.0)).cast(Pose(11, 21), frozen([(1, 0), (0, 1), (-1, 0), (0, -1)]), 1000)
    assert ranges == pytest.approx([690, 680, 10, 20])


def test_a_pose_that_is_not_finite_is_refused():
    with pytest.raises(ValueError, match="cannot cast"):
        RayCaster(Grid(np.zeros((3, 3)), 1.0)).cast(Pose(math.nan), fan(0), 1)


def test_a_disc_shortens_only_the_rays_that_meet_it_first():
    ranges = np.array([9.0, 1.0, 9.0, 9.0])
    shorten_by_discs(ranges, Pose(1, 1, math.pi / 2), fan(0, 0, 0.5, math.pi), np.array([(1.0, 5.0, 0.5)]))
    assert ranges == pytest.approx([3.5, 1, 9, 9])
