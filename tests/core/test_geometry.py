import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from autonomy import Grid, Pose
from autonomy.core.geometry import wrap_angle

POSES = st.builds(Pose, st.floats(-100, 100), st.floats(-100, 100), st.floats(-3, 3))


@given(POSES, POSES)
def test_relative_to_undoes_compose(frame, local):
    assert frame.compose(local).relative_to(frame) == pytest.approx(local, abs=1e-9)
    assert frame.to_world(local[:2]) == pytest.approx(frame.compose(local)[:2], abs=1e-9)
    assert frame.to_local(frame.to_world(local[:2])) == pytest.approx(local[:2], abs=1e-9)


@given(POSES, st.floats(-5, 5), st.floats(-3, 3))
def test_an_arc_in_two_halves_is_the_same_arc(pose, distance, turn):
    halves = pose.advance(distance / 2, turn / 2).advance(distance / 2, turn / 2)
    assert halves.relative_to(pose.advance(distance, turn)) == pytest.approx((0, 0, 0), abs=1e-8)


def test_a_quarter_circle_ends_a_radius_ahead_and_to_the_left():
    assert Pose().advance(math.pi, math.pi / 2) == pytest.approx((2, 2, math.pi / 2))
    assert wrap_angle(1.5 * math.pi) == pytest.approx(-math.pi / 2)


@given(POSES, st.integers(0, 3), st.integers(0, 5))
def test_a_cells_centre_lies_in_that_cell_wherever_the_origin_is(origin, row, column):
    grid = Grid(np.arange(24).reshape(4, 6), 0.05, origin)
    assert grid.sample(grid.cells, grid.centre_of(row, column), outside=-1) == row * 6 + column
    assert grid.sample(grid.cells, grid.centre_of(-1, column), outside=-1) == -1
