"""Where a logged vehicle was on a map, at every scan."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from autonomy.core.arrays import Array
from autonomy.core.geometry import Pose
from autonomy.core.grid import Grid
from autonomy.core.observation import Observation
from autonomy.core.vehicle import Vehicle
from autonomy.localization.dead_reckoning import DeadReckoning
from autonomy.localization.localizer import Belief, Localizer, Tuning
from autonomy.localization.matching import View
from autonomy.localization.particles import Particles
from autonomy.localization.search import Atlas
from autonomy.localization.walls import Walls


class Retraced(NamedTuple):
    """For each observation: the pose, NaN if the vehicle was never found, and whether it is to be believed."""

    poses: Array
    sound: Array


def retrace(
    observations: Iterable[Observation], vehicle: Vehicle, grid: Grid, start: Pose | None = None, seed: int = 0
) -> Retraced:
    """Unlike on a vehicle, the scans from before it was found get poses too: the filter runs back over them."""
    atlas, tuning, reckoning = Atlas.of(grid), Tuning(), DeadReckoning(vehicle)
    localizer = Localizer(reckoning, tuning, np.random.default_rng(seed), atlas=atlas)
    rows: list[tuple[float, ...]] = []
    earlier: list[tuple[View | None, Pose]] = []
    for observation in observations:
        now, scan = observation.time, observation.scan
        if observation.odometry:
            reckoning.update(observation.odometry)
        if start and not rows and not earlier:
            localizer.guess(start, now)
        if scan:
            localizer.update(scan)
        pose, sound = localizer.pose_at(now), localizer.belief is Belief.SOUND
        if pose is None or not (rows or sound):
            earlier.append((View.of(scan, tuning.points) if scan else None, reckoning.pose_at(now)))
            continue
        if not rows:
            rows += [(*before, True) for before in _run_back(atlas.walls, earlier, pose, reckoning.pose_at(now))]
        rows.append((*pose, sound))
    table = np.array(rows or [(np.nan, np.nan, np.nan, False)] * len(earlier)).reshape(-1, 4)
    return Retraced(table[:, :3], table[:, 3] > 0)


def _run_back(walls: Walls, earlier: list[tuple[View | None, Pose]], pose: Pose, reckoned: Pose) -> list[Pose]:
    estimate, poses = Particles.at(np.array([pose]), Tuning.sigma, Tuning.sigma), []
    for view, then in reversed(earlier):
        estimate, reckoned = estimate.moved(then.relative_to(reckoned)), then
        if view:
            estimate = estimate.fitted(walls, view, Tuning.sigma)
        poses.append(estimate.first_after())
    return poses[::-1]
