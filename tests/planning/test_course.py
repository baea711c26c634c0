import numpy as np
import pytest

from autonomy.core.geometry import Pose
from autonomy.core.path import Path
from autonomy.planning.course import Course


def course():
    return Course(spacing=0.1, smoothing=0.2, horizon=5.0, slack=0.5)


def eight():
    angles = np.linspace(0, 2 * np.pi, 400, endpoint=False)
    return Path(np.column_stack((8 * np.cos(angles), 4 * np.sin(2 * angles))), closed=True)


def test_progress_keeps_its_branch_at_a_crossing_and_counts_laps():
    path, tracked = eight(), course()
    for s in np.arange(0, 2 * path.length, 0.15):
        tracked.advance(path, path.pose_at(s, 0.1))
        assert tracked.progress == pytest.approx(s, abs=0.1)


@pytest.mark.parametrize("share", [0.25, 0.75])
def test_a_start_on_the_crossing_takes_the_branch_that_runs_its_way(share):
    path, tracked = eight(), course()
    tracked.advance(path, path.pose_at(share * path.length, 0.1))
    assert tracked.progress == pytest.approx(share * path.length, abs=0.1)


def test_a_pose_that_jumps_is_found_again_and_the_stretch_stays_short():
    x = np.arange(0, 10_000, 0.25)
    path, tracked = Path(np.column_stack((x, 0 * x))), course()
    for place in (0, 7000, 300):
        tracked.advance(path, Pose(place, 0.2, 0))
        assert tracked.progress == pytest.approx(place, abs=0.01)
        assert 5 <= tracked.stretch.length <= 12
