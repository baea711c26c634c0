import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from autonomy import Path
from autonomy.core.path import looks_closed

TURN = np.linspace(0, math.tau, 200, endpoint=False)
CIRCLE = Path(5 * np.column_stack((np.cos(TURN), np.sin(TURN))), closed=True)
EIGHT = Path(np.column_stack((8 * np.sin(TURN), 4 * np.sin(2 * TURN))), closed=True)


@given(st.integers(0, 1000), st.booleans(), st.floats(-1, 2), st.floats(0.1, 8))
def test_matching_agrees_with_trying_every_point_of_the_window(seed, closed, share, window):
    random = np.random.default_rng(seed)
    path = Path(np.cumsum(random.normal(size=(20, 2)), axis=0), closed)
    point, near = random.normal(size=2) * 3, share * path.length
    tried = np.hypot(*(path.points_at(np.linspace(near - window, near + window, 8000)) - point).T)
    match = path.match(*point, near, window)
    assert match.distance == pytest.approx(tried.min(), abs=2e-3)
    assert math.dist(path.points_at(match.s), point) == pytest.approx(match.distance)


def test_progress_keeps_its_branch_and_counts_laps_where_the_path_crosses_itself():
    s = 0.0
    for true in np.arange(0, 2.2 * EIGHT.length, 0.3):
        pose = EIGHT.pose_at(true, offset=0.1)
        s, offset, _, _ = EIGHT.match(pose.x, pose.y, s, 2, pose.yaw, 0.5)
        assert (s, offset) == pytest.approx((true, 0.1), abs=0.02)


def test_nothing_matches_a_vehicle_that_faces_the_other_way():
    assert CIRCLE.match(5, 0, 0, 1, -math.pi / 2, 0.5) is None


def test_a_circle_has_its_curvature_everywhere():
    assert CIRCLE.curvatures == pytest.approx(np.full(200, 0.2), rel=1e-3)


def test_a_loop_looks_closed_and_a_short_line_does_not():
    assert looks_closed(CIRCLE.points[:-2]) and not looks_closed(CIRCLE.points[:-5])
    assert not looks_closed(np.array([[0, 0], [1, 0], [2, 0]]))
