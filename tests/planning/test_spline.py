import numpy as np
import pytest
import scipy
from hypothesis import given
from hypothesis import strategies as st

from autonomy.core.path import Path
from autonomy.planning.spline import smooth_path, smooth_stretch


def blob(seed, count):
    random = np.random.default_rng(seed)
    angles = (np.arange(count) + random.uniform(0, 0.5, count)) * 2 * np.pi / count
    radii = 10 + np.sin(3 * angles + random.uniform(0, 6))
    return radii[:, None] * np.column_stack((np.cos(angles), np.sin(angles)))


@given(st.integers(0, 999), st.integers(6, 200))
def test_a_closed_path_is_scipys_periodic_spline_sampled_evenly(seed, count):
    path = Path(blob(seed, count), closed=True)
    stretch, along = smooth_stretch(path, -5, path.length + 5, 0.2, 0.0)
    spline = scipy.interpolate.CubicSpline(path.s, path.vertices, bc_type="periodic")
    assert stretch.points == pytest.approx(spline(along), abs=1e-3)
    assert np.diff(stretch.s) == pytest.approx(0.2, rel=0.01)


def test_smoothing_is_scipys_smoothing_spline():
    path = Path(blob(1, 200)[:60] + np.random.default_rng(1).normal(0, 0.02, (60, 2)))
    stretch, along = smooth_stretch(path, 0, path.length, 0.2, 0.4)
    steps = np.diff(path.s)
    weights = (np.append(steps, steps[-1]) + np.append(steps[0], steps)) / 2
    for axis in range(2):
        spline = scipy.interpolate.make_smoothing_spline(path.s, path.points[:, axis], weights, 0.4**4)
        assert stretch.points[:, axis] == pytest.approx(spline(along), abs=1e-6)


@given(st.integers(0, 999), st.floats(-100, 100))
def test_a_stretch_lies_on_the_whole(seed, start):
    path = Path(blob(seed, 150), closed=True)
    whole = smooth_path(path, 0.05, 0.3)
    stretch, _ = smooth_stretch(path, start, start + 4, 0.5, 0.3)
    assert max(whole.match(*point).distance for point in stretch.points) < 1e-3


def test_waypoints_that_are_far_apart_are_passed_through_with_their_speeds():
    path = Path(np.array([[0, 0], [10, 0], [20, 5], [30, 5]]), speeds=np.array([1, 2, 3, 4]))
    smooth = smooth_path(path, 0.1, 0.3)
    matches = [smooth.match(*point) for point in path.points]
    assert max(match.distance for match in matches) < 0.005
    assert smooth.interpolate(smooth.speeds, [match.s for match in matches]) == pytest.approx(path.speeds, abs=0.01)
