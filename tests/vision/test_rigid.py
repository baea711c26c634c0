import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial.transform import Rotation

from autonomy.vision.rigid import adjoint, motion, moved, projection_slopes, steps_of

steps = st.lists(st.floats(-1.5, 1.5), min_size=6, max_size=6).map(np.array)


@given(steps)
def test_a_motion_is_scipys_rotation_and_gives_its_step_back(step):
    assert motion(step)[:3, :3] == pytest.approx(Rotation.from_rotvec(step[3:]).as_matrix(), abs=1e-9)
    assert steps_of(motion(step)) == pytest.approx(step, abs=1e-9)


@given(steps, steps)
def test_the_slopes_are_those_of_a_small_motion(large, small):
    frame, nudge, points = motion(large), motion(small * 1e-6), np.array([[1.0, -2.0, 5.0]])
    assert steps_of(frame @ nudge @ np.linalg.inv(frame)) * 1e6 == pytest.approx(adjoint(frame) @ small, abs=1e-4)
    after = moved(np.linalg.inv(nudge), points)
    change = after[:, :2] / after[:, 2:] - points[:, :2] / points[:, 2:]
    assert change * 1e6 == pytest.approx(projection_slopes(points) @ small, abs=1e-4)
