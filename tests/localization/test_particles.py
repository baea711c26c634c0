import math

import numpy as np
import pytest

from autonomy import Pose
from autonomy.localization.matching import absorb
from autonomy.localization.particles import Particles, odometry_variances


def positive_definite(random, count, size, scale):
    roots = scale * random.normal(size=(count, size, size))
    return roots @ roots.swapaxes(1, 2) + scale**2 / 100 * np.eye(size)


@pytest.mark.parametrize("seed", range(5))
def test_a_step_is_the_prediction_of_a_kalman_filter(seed):
    random = np.random.default_rng(seed)
    before, step = random.normal(size=4), Pose(*random.normal(size=3))
    (covariance,) = positive_definite(random, 1, 4, 0.1)

    def moved(state):
        x, y, _ = Pose(*state[:3]).compose(Pose(state[3] * step.x, state[3] * step.y))
        return np.array((x, y, state[2] + step.yaw, state[3]))

    slopes = np.column_stack([(moved(before + 1e-6 * axis) - moved(before - 1e-6 * axis)) / 2e-6 for axis in np.eye(4)])
    added = np.diag((*odometry_variances(step), 1e-6 * math.hypot(step.x, step.y)))
    after = Particles(before[None], covariance[None], np.zeros(1)).moved(step)
    assert after.states[0] == pytest.approx(moved(before))
    assert after.covariances[0] == pytest.approx(slopes @ covariance @ slopes.T + added, abs=1e-8)


@pytest.mark.parametrize("seed", range(5))
def test_a_fit_adds_its_information_and_moves_the_scale_by_its_correlation(seed):
    random = np.random.default_rng(seed)
    states, poses = random.normal(size=(3, 4)), random.normal(size=(3, 3))
    covariances, information = positive_definite(random, 3, 4, 0.1), positive_definite(random, 3, 3, 100)
    for n, (state, covariance) in enumerate(zip(*absorb(states, covariances, poses, information), strict=True)):
        pull = covariances[n, 3, :3] @ np.linalg.solve(covariances[n, :3, :3], poses[n] - states[n, :3])
        assert state == pytest.approx((*poses[n], states[n, 3] + pull))
        wanted = np.linalg.inv(np.linalg.inv(covariances[n]) + np.pad(information[n], (0, 1)))
        assert covariance == pytest.approx(wanted, abs=1e-10)
