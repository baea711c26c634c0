"""A map, and a pose for every scan, from a log."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from autonomy.core.arrays import Array
from autonomy.core.grid import Grid
from autonomy.core.observation import Observation
from autonomy.core.vehicle import Vehicle
from autonomy.localization.dead_reckoning import DeadReckoning
from autonomy.mapping.occupancy import Occupancy
from autonomy.mapping.slam import Slam, Tuning


class Mapped(NamedTuple):
    """`poses` has a row for each observation; the first is the map's origin."""

    grid: Grid
    poses: Array
    keyframes: int
    closures: int


def map_log(observations: Iterable[Observation], vehicle: Vehicle, tuning: Tuning) -> Mapped:
    """Each pose is kept relative to a keyframe, so that later loop closures correct it too."""
    reckoning = DeadReckoning(vehicle)
    slam, held = Slam(reckoning, tuning), []
    for observation in observations:
        if observation.odometry:
            reckoning.update(observation.odometry)
        if observation.scan:
            slam.update(observation.scan)
        anchor, pose = slam.survey.anchor, slam.pose_at(observation.time)
        held.append((anchor, pose.relative_to(slam.survey.graph.pose(anchor)) if anchor >= 0 else pose))
    survey = slam.survey.optimised()
    poses = [survey.graph.pose(anchor).compose(pose) if anchor >= 0 else pose for anchor, pose in held]
    grid = Occupancy(tuning.resolution).with_scans(survey.scans, survey.graph.poses).grid()
    return Mapped(grid, np.array(poses), len(survey.keyframes), survey.closures)
