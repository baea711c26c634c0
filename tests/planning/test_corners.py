import math

import numpy as np
import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

from autonomy.core.geometry import Pose
from autonomy.core.path import Path
from autonomy.formats.vehicle_file import load_vehicle
from autonomy.planning.corners import straightened, widened
from autonomy.planning.spline import smooth_path
from autonomy.roads.detour import course_for

ZOE = load_vehicle("zoe")


def corner(turn, left=3.0, right=3.0, leg=40):
    points = [(-leg, 0), (0, 0), (leg * math.cos(turn), leg * math.sin(turn))]
    return Path(np.array(points), widths=np.tile((left, right), (3, 1)))


def line_for(path):
    return smooth_path(straightened(path, ZOE), 0.68, 0.6)


def offsets(path, points):
    return np.array([path.match(*point).offset for point in points.tolist()])


@settings(max_examples=25, phases=[Phase.generate])
@given(st.floats(0.75, 2.0), st.sampled_from((-1, 1)), st.floats(2.5, 5), st.floats(2.5, 5))
def test_a_widened_corner_can_be_steered_and_its_widths_stay_within_the_lane(turn, side, left, right):
    path = corner(side * turn, left, right)
    wide, along = widened(line_for(path), ZOE)
    assert np.abs(wide.curvatures).max() <= ZOE.max_curvature
    assert wide.points[[0, -1]] == pytest.approx(path.points[[0, -1]], abs=0.01) and (np.diff(along) >= 0).all()
    normals = np.column_stack((-np.sin(wide.headings), np.cos(wide.headings)))
    assert offsets(path, wide.points + wide.widths[:, :1] * normals).max() == pytest.approx(left, abs=0.15)
    assert offsets(path, wide.points - wide.widths[:, 1:] * normals).min() == pytest.approx(-right, abs=0.15)


def test_it_takes_the_room_on_the_side_that_has_it():
    inside, outside = (widened(line_for(corner(math.pi / 2, *lane)), ZOE)[0].points for lane in ((5, 1.5), (1.5, 5)))
    assert offsets(corner(math.pi / 2), inside).min() > -0.2 and offsets(corner(math.pi / 2), outside).max() < 0.4


def test_sparse_samples_of_a_curve_and_a_bend_that_can_be_steered_are_left_alone():
    angles = np.arange(0, math.tau, math.tau / 12)
    ring = Path(6 * np.column_stack((np.cos(angles), np.sin(angles))), closed=True)
    line = line_for(ring)
    assert straightened(ring, ZOE) is ring and widened(line, ZOE)[0] is line


@pytest.mark.parametrize("size", [(20, 15), (90, 60)])
def test_a_loop_is_widened_at_every_corner_including_its_first_point(size):
    block = Path(np.array(((0, 0), (1, 0), (1, 1), (0, 1))) * size, closed=True)
    wide, _ = widened(line_for(block), ZOE)
    assert wide.closed and np.abs(wide.curvatures).max() <= ZOE.max_curvature
    assert np.abs(offsets(block, wide.points)).max() < 1.4


def test_the_line_through_a_corner_does_not_depend_on_where_it_was_fitted_from():
    path = corner(math.pi / 2, leg=80)
    early, late = course_for(ZOE), course_for(ZOE)
    early.advance(path, Pose(-80, 0, 0))
    for s in (76, 80, 84):
        assert late.advance(path, early.stretch.pose_at(s)).distance < 0.03
        late.restart()
