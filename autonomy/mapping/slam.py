"""The quick half of SLAM: follows each scan on the walls nearby, and hands keyframes to the survey."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from autonomy.core.arrays import Array
from autonomy.core.geometry import Pose
from autonomy.core.scan import Scan
from autonomy.localization.background import Pending, Starter, at_once
from autonomy.localization.dead_reckoning import DeadReckoning
from autonomy.localization.matching import View, judge
from autonomy.localization.particles import Particles, warm_up_particles
from autonomy.localization.walls import Walls
from autonomy.mapping.keyframe import Keyframe
from autonomy.mapping.occupancy import Occupancy
from autonomy.mapping.survey import Survey

_POINTS = 150
_COVERED, _AROUND = 5, 1.5  # a place with so many keyframes within so many spacings, as from two passes, needs no more
_SURE = (0.01, 0.005)  # standard deviations of the first pose, m and rad
_THROUGH, _LOST_AFTER = 0.5, 1.0  # it is lost when this share of hits lies behind walls for so many seconds
_SECONDS, _TO_MATCH, _TO_OPTIMISE = 0.035, 1e-5, 3e-4  # the most that a job takes, and more for each keyframe so far


@dataclass(frozen=True)
class Tuning:
    resolution: float = 0.05  # m
    spacing: float = 0.5  # m between keyframes
    sigma: float = 0.03  # m from a hit to the wall that another scan shows


class Slam:
    """One job on the survey runs at a time. Scans that come meanwhile are followed, and none becomes a keyframe."""

    def __init__(self, reckoning: DeadReckoning, tuning: Tuning, start_job: Starter = at_once) -> None:
        self.survey = Survey(tuning.sigma)
        self._reckoning, self._tuning, self._start_job = reckoning, tuning, start_job
        self._estimate = Particles.at(np.zeros((1, 3)), *_SURE)
        self._reckoned = Pose()  # where dead reckoning had the vehicle at the estimate's time
        self._stamp = self._fitted_at = -math.inf
        self._surveying: tuple[Pending, Pose] | None = None  # and where the next anchor was before it
        self._unbroken = False

    @property
    def lost(self) -> bool:
        return self._stamp - self._fitted_at > _LOST_AFTER

    def place(self, pose: Pose, time: float) -> None:
        """Say where the vehicle was at `time`."""
        self._estimate, self._reckoned = Particles.at(np.array([pose]), *_SURE), self._reckoning.pose_at(time)
        self._unbroken = False

    def pose_at(self, time: float) -> Pose:
        return self._estimate.first_after(self._reckoning.pose_at(time).relative_to(self._reckoned))

    def update(self, scan: Scan) -> None:
        self._collect()
        if scan.stamp == self._stamp:
            return
        self._stamp, reckoned = scan.stamp, self._reckoning.pose_at(scan.stamp)
        self._estimate, self._reckoned = self._estimate.moved(reckoned.relative_to(self._reckoned)), reckoned
        if self.survey.walls is None or self._track(self.survey.walls, View.of(scan, _POINTS)):
            self._fitted_at = scan.stamp
        if self._surveying is None:
            self._survey(Keyframe(scan, reckoned), self._estimate.first_after())
            self._collect()

    def update_at(self, scan: Scan, pose: Pose) -> None:
        """Take a scan whose pose is known."""
        if not self.survey.keyframes or self._is_new(pose, self.survey.around(pose)[1]):
            self.survey = self.survey.with_known(Keyframe(scan, pose), pose)

    def _track(self, walls: Walls, view: View) -> bool:
        self._estimate = self._estimate.fitted(walls, view, self._tuning.sigma)
        return bool(judge(walls, view, self._estimate.poses, self._tuning.sigma).through[0] < _THROUGH)

    def _is_new(self, pose: Pose, distances: Array) -> bool:
        spacing = self._tuning.spacing
        return self.survey.distance_to(-1, pose) >= spacing and int(np.sum(distances < _AROUND * spacing)) < _COVERED

    def _survey(self, keyframe: Keyframe, pose: Pose) -> None:
        survey = self.survey
        if survey.needs_optimising:
            self._start(_TO_OPTIMISE, survey.graph.pose(survey.anchor), survey.optimised)
        elif not survey.keyframes or survey.distance_to(survey.anchor, pose) >= self._tuning.spacing:
            nearest, distances = survey.around(pose)
            if not survey.keyframes or self._is_new(pose, distances):
                self._start(_TO_MATCH, pose, survey.with_matched, keyframe, pose, self._unbroken)
                self._unbroken = True
            elif (anchor := int(nearest[0])) != survey.anchor:
                self._start(_TO_MATCH, survey.graph.pose(anchor), survey.anchored_at, anchor)
                self._unbroken = False

    def _start(self, seconds_a_keyframe: float, anchor: Pose, work: Callable[..., Survey], *arguments: Any) -> None:
        latency = _SECONDS + seconds_a_keyframe * len(self.survey.keyframes)
        self._surveying = (self._start_job(work, *arguments, latency=latency), anchor)

    def _collect(self) -> None:
        """Take the next survey, and move the estimate as that has moved its anchor."""
        if self._surveying and self._surveying[0].done:
            (job, before), self._surveying = self._surveying, None
            self.survey = job.result
            pose = self.survey.graph.pose(self.survey.anchor).compose(self._estimate.first_after().relative_to(before))
            self._estimate = replace(self._estimate, states=np.array([(*pose, self._estimate.states[0, 3])]))


def warm_up() -> None:
    """Compile the kernels and load the solvers, by mapping a round room."""
    scan = Scan(0.0, np.ones(64), 0.0, math.tau / 64, 0.0, 10.0)
    survey = Survey(Tuning.sigma)
    for unbroken in (False, True):
        survey = survey.with_matched(Keyframe(scan, Pose()), Pose(), unbroken)
    Occupancy(Tuning.resolution).with_scans([scan, scan], survey.optimised().graph.poses)
    warm_up_particles()
