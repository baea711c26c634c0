"""Keeps a pose on a taught route from tick to tick, and knows whether to believe it."""

import math
from collections.abc import Mapping

import numpy as np

from autonomy.core.arrays import Array
from autonomy.core.geometry import Pose
from autonomy.core.image import Image
from autonomy.core.lens import Lens
from autonomy.localization.background import Pending, Starter, at_once
from autonomy.localization.dead_reckoning import DeadReckoning
from autonomy.vision.corners import Picture, match
from autonomy.vision.locating import Estimate, Locator
from autonomy.vision.resection import consensus
from autonomy.vision.shots import Shutter

_RETRY = 1.0  # s of pictures that do not show the route before it is searched for
_AROUND, _WANDER = 10.0, 0.2  # a search covers this many spacings, and this share of the way since the last fix
_LOOKS, _LOOKS_A_KEYFRAME = 12.0, 0.1  # what a search costs, in pictures placed


class Repeater:
    """Once it has a pose or a guess it searches only near that: streets look alike, and a leap would be believed."""

    def __init__(self, locator: Locator, reckoning: DeadReckoning, start_job: Starter = at_once) -> None:
        self.route = locator.route
        self.estimate: Estimate | None = None
        self.seen_at = -math.inf  # when the last picture that showed the route was taken
        self.unrecognised_for = 0.0  # seconds of pictures since then
        self._locator, self._reckoning, self._start_job = locator, reckoning, start_job
        self._shutter = Shutter(reckoning)
        self._job: tuple[Pending, float, bool] | None = None  # with its pictures' time, and whether it is a search
        self._anchor: tuple[Pose, Pose] | None = None  # the last fix or guess, and where odometry had the vehicle
        self._now, self._next_search = math.nan, -math.inf

    def guess(self, pose: Pose, time: float) -> None:
        self._anchor = pose, self._reckoning.pose_at(time)
        self.estimate, self._job, self.seen_at, self.unrecognised_for = None, None, -math.inf, 0.0

    def hint(self, pose: Pose, time: float) -> None:
        """Where another source has the vehicle, for the next search."""
        self._anchor = pose, self._reckoning.pose_at(time)

    def pose_at(self, time: float) -> Pose | None:
        return self.estimate.planar(self._reckoning.pose_at(time)) if self.estimate else None

    def update(self, now: float, images: Mapping[str, Image]) -> None:
        if images and now > self._now:
            self.unrecognised_for += min(now - self._now, _RETRY)
        self._now = now
        if self._job and self._job[0].done:
            self._take(*self._job)
        if self._job or not (shots := self._shutter.take(images)):
            return
        seconds, stamp = sum(shot.seconds for shot in shots), shots[-1].image.stamp
        if self.estimate and (self.unrecognised_for < _RETRY or now < self._next_search):
            self._job = self._start_job(self._locator.follow, self.estimate, shots, latency=seconds), stamp, False
        elif now >= self._next_search:
            keyframes = self._worth_searching(shots[-1].odometry)
            seconds *= _LOOKS + _LOOKS_A_KEYFRAME * len(keyframes)
            self._job = self._start_job(self._locator.search, shots, keyframes, latency=seconds), stamp, True

    def _take(self, job: Pending, stamp: float, searched: bool) -> None:
        """What a search finds counts only once the next picture has confirmed it."""
        self._job, self.estimate = None, job.result or self.estimate
        if searched:
            self._next_search = self._now + _RETRY
        elif self.estimate and self.estimate.cameras:
            self.seen_at, self.unrecognised_for = stamp, 0.0
            self._anchor = self.estimate.planar(self.estimate.odometry), self.estimate.odometry

    def _worth_searching(self, odometry: Pose) -> Array:
        if self._anchor is None:
            return np.arange(len(self.route.poses))
        pose, then = self._anchor
        gaps = np.linalg.norm(self.route.poses[:, :2, 3] - pose.compose(odometry.relative_to(then))[:2], axis=1)
        return np.flatnonzero(gaps < _AROUND * self.route.spacing + _WANDER * odometry.distance_to(then))


def warm_up() -> None:
    """Load OpenCV and compile the kernels, on a picture of noise."""
    random, lens = np.random.default_rng(0), Lens.spanning(64, 64, 1.0)
    picture = Picture.of(Image(0.0, random.integers(256, size=(64, 64)), lens).as_jpeg())
    pixels = picture.corners(20)
    patches, rays = picture.patches(pixels), lens.rays(pixels)
    match(patches, pixels, pixels, patches, picture.aligned(patches, pixels)[0])
    consensus(rays * random.uniform(1, 5, (len(rays), 1)), rays, lens.fx)
