import math

import numpy as np
import pytest

from autonomy.core.geometry import Pose
from autonomy.safety.contact import first_contact

HALF = np.array((0.3, 0.15))


def gaps(pose, discs):
    outside = np.abs(pose.to_local(discs[:, :2])) - HALF
    return np.hypot(*np.maximum(outside, 0).T) + np.minimum(outside.max(axis=1), 0) - discs[:, 2]


@pytest.mark.parametrize("seed", range(40))
def test_the_kernel_finds_the_same_first_contact_as_trying_every_disc_at_every_pose(seed):
    random = np.random.default_rng(seed)
    stride, turn, poses = random.uniform(-0.15, 0.15), random.normal(0, 0.08), [Pose()]
    for _ in range(40):
        poses.append(poses[-1].advance(stride, turn))
    discs = np.column_stack((random.uniform(-5, 5, (80, 2)), random.choice([0, 0.1], 80)))
    discs = discs[gaps(Pose(), discs) > 0.2]
    frame = Pose(*random.normal(size=3))
    seen = np.column_stack((frame.to_local(discs[:, :2]), discs[:, 2]))
    swept = np.array([(x, y, k * turn, k, 0.002 * k) for k, (x, y, _) in enumerate(poses)])
    expected = next((k for k, pose in enumerate(poses) if gaps(pose, discs).min() < 0.03 + 0.002 * k), math.inf)
    assert first_contact(swept, seen, tuple(map(float, frame)), 0.3, 0.15, 0.03)[0] == expected
