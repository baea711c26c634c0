import math

import numpy as np
import pytest
import scipy
from hypothesis import given
from hypothesis import strategies as st

from autonomy.core.box import Box
from autonomy.core.geometry import Pose

POSES = st.builds(Pose, st.floats(-3, 3), st.floats(-3, 3), st.floats(-math.pi, math.pi))
BOXES = st.builds(Box.at, POSES, st.tuples(st.floats(0.1, 3), st.floats(0.1, 3)))


def outline(box):
    corners = box.corners
    return np.concatenate([np.linspace(a, b, 300) for a, b in zip(corners, np.roll(corners, 1, axis=0), strict=True)])


def inside(box, points, slack=0.0):
    return (abs(box.pose.to_local(points)) < np.add((box.length / 2, box.width / 2), slack)).all(axis=-1)


@given(BOXES, BOXES)
def test_the_gap_is_that_between_the_outlines_and_negative_where_boxes_overlap(a, b):
    if inside(a, outline(b), -1e-6).any() or inside(b, outline(a), -1e-6).any():
        assert a.gap_to(b) < 0
    elif a.gap_to(b) > 0:
        assert a.gap_to(b) == pytest.approx(scipy.spatial.KDTree(outline(a)).query(outline(b))[0].min(), abs=0.01)
    else:
        assert inside(a, outline(b), 0.01).any() or inside(b, outline(a), 0.01).any()


@given(BOXES, POSES)
def test_a_ray_ends_where_walking_along_it_first_enters_the_box(box, eye):
    angles = np.linspace(0, math.tau, 24, endpoint=False)
    directions, walked = np.column_stack((np.cos(angles), np.sin(angles))), np.linspace(0, 12, 1200)
    for direction, found in zip(directions, box.ranges_from(eye, directions), strict=True):
        assert not inside(box, eye.to_world(walked[walked < found, None] * direction), -1e-6).any()
        assert found == math.inf or inside(box, eye.to_world(found * direction), 1e-6)


@given(BOXES)
def test_its_discs_cover_it(box):
    beyond = [np.hypot(*(outline(box) - (disc.x, disc.y)).T) - disc.radius for disc in box.discs()]
    assert np.min(beyond, axis=0).max() < 1e-9
