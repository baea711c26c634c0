import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from autonomy.core.extras import opencv
from autonomy.core.lens import Lens
from autonomy.core.pose3 import Pose3

LENSES = [
    Lens.spanning(640, 480, 1.2),
    Lens(640, 480, 500, 505, 322, 236, (-0.28, 0.09, 0.001, -0.002, -0.01)),
    Lens(640, 480, 500, 505, 322, 236, (0.4, -0.1, 0.001, 0.0, 0.02, 0.7, -0.05, 0.01)),
    Lens(640, 480, 320, 320, 322, 236, (-0.02, 0.01, -0.004, 0.001), fisheye=True),
]
angles = st.floats(-math.pi, math.pi)


@pytest.mark.parametrize("lens", LENSES)
def test_rays_and_pixels_convert_both_ways_as_in_opencv(lens):
    pixels = np.vstack((np.random.default_rng(0).uniform(0, (640, 480), (200, 2)), (lens.cx, lens.cy), (0, 0)))
    rays, (_, d, k, *_) = lens.rays(pixels), lens.as_info()
    assert lens.project(3 * rays) == pytest.approx(pixels, abs=1e-3)
    model = opencv().fisheye if lens.fisheye else opencv()
    theirs, _ = model.projectPoints(rays[:, None], np.zeros(3), np.zeros(3), np.reshape(k, (3, 3)), np.array(d))
    assert theirs.reshape(-1, 2) == pytest.approx(pixels, abs=1e-3)


def test_what_is_behind_or_far_aside_is_not_folded_into_the_picture():
    assert np.isnan(Lens(640, 480, 500, 500, 320, 240, (-0.2,)).project([(0, 0, -1), (2.2, 0, 1)])).all()


def test_a_resized_lens_sees_the_same_and_a_crop_is_refused():
    lens = LENSES[1]
    assert lens.resized(320, 240).rays([(-0.5, -0.5)]) == pytest.approx(lens.rays([(-0.5, -0.5)]))
    assert lens.resized(640, 360) is None


@given(angles, angles | st.just(math.pi / 2), angles)
def test_a_pose_in_space_comes_back_from_its_matrix(roll, pitch, yaw):
    pose = Pose3(1, 2, 3, roll, pitch, yaw)
    assert Pose3.of(pose.matrix).matrix == pytest.approx(pose.matrix, abs=1e-6)
