"""The ground and its kerbs, from 3D lidars."""

import logging
import math
from concurrent.futures import wait
from pathlib import Path as FilePath

import numpy as np
from py_trees.common import Status

from autonomy.core.arrays import Array
from autonomy.core.geometry import Pose
from autonomy.core.kerbs import KerbLine
from autonomy.core.marks import Mark
from autonomy.engine.jobs import Job
from autonomy.engine.leaf import Leaf
from autonomy.engine.node import RUNNING, SUCCESS
from autonomy.engine.ports import param, reads, writes
from autonomy.formats.kerb_file import write_kerbs
from autonomy.localization.dead_reckoning import DeadReckoning
from autonomy.perception import ground
from autonomy.perception import kerbs as kerbing
from autonomy.perception.segmentation import Segmented, Segmenter, blank, seconds_for
from autonomy.perception.squares import grouped

_log = logging.getLogger(__name__)

_SHOWN_GRAIN = 0.3  # m between the obstacle points that are drawn
_MOVED = 0.05  # m between frames that vote for kerbs, or a long halt would outvote the drive
_DRAWING_SECONDS, _DRAWING_SECONDS_A_VOTE = 0.05, 2e-5


class FindGround(Leaf):
    """Merge the 3D lidars' clouds, take out the vehicle itself, and tell the ground from what stands on it.

    The ground is a grid of heights and slopes, so a ramp is a part of it. SUCCESS while the result is fresh, and else
    RUNNING with the vehicle stopped. `find_obstacles` uses the result, and without this leaf makes its own.
    """

    needs = ("cloud", "odometry")
    continuous = True

    segmented: Segmented = writes("segmented", "The points with their heights, the obstacles among them, the ground.")
    step: float = param(ground.Tuning.step, "What is higher above the ground is an obstacle, m.", ge=0.06, le=0.9)
    resolution: float = param(ground.Tuning.cell, "The size of a cell of the ground, m.", ge=0.5, le=5)
    reach: float = param(ground.Tuning.reach, "How far round the vehicle it looks, m.", ge=5, le=100)
    roughness: float = param(ground.Tuning.roughness, "How far the ground strays from its slope in a metre, m.", gt=0)
    bending: float = param(ground.Tuning.bending, "How much its slope changes in a metre.", gt=0)

    def prepare(self) -> None:
        tuning = ground.Tuning(self.resolution, self.reach, self.step, self.roughness, self.bending)
        self._segmenter = Segmenter(self.vehicle, tuning, self.start_job)
        self._shown: Segmented | None = None

    def update(self) -> Status:
        if (seen := self._segmenter.update(self.observation)) is None:
            self.feedback_message = "waiting for the 3D lidars' clouds"
            self.propose.stop(self.feedback_message)
            return RUNNING
        self.segmented = seen
        if seen is not self._shown:
            points, starts, _ = grouped(seen.obstacles, _SHOWN_GRAIN)
            self._shown, self._mark = seen, Mark("points", points[starts, :2], "vehicle")
        self.show("obstacle_points", self._mark)
        return SUCCESS


class MapKerbs(Leaf):
    """Map the kerbs beside a teaching drive, by their step and their reflectance.

    The map is saved as `kerbs.yaml` in the run's folder each time it is renewed, and at the end. As an input of type
    `lane`, that file gives `within_boundaries` its edges. Always SUCCESS.
    """

    needs = ("cloud", "odometry")
    continuous = True

    segmented: Segmented = reads("segmented", "As from `find_ground`.", fresh=0.2)
    pose: Pose = reads("pose", "Where the vehicle is.", fresh=0.0)
    kerbs: tuple[KerbLine, ...] = writes("kerbs", "The kerbs so far, in the frame of `pose`.")
    step: float = param(kerbing.Tuning.step, "The lowest step that is a kerb, m.", gt=0)
    faint_step: float = param(kerbing.Tuning.faint_step, "The lowest that is one if it has `contrast` too, m.", gt=0)
    contrast: float = param(kerbing.Tuning.contrast, "The ratio of the intensities of its two sides.", ge=1)
    reach: float = param(kerbing.Tuning.reach, "How far round the vehicle it looks, m.", ge=2, le=30)
    frames: int = param(kerbing.Tuning.frames, "How often a place must be seen.", ge=1)
    refresh: float = param(2.0, "Seconds between renewals of the map.", ge=0)

    def prepare(self) -> None:
        self._tuning = kerbing.Tuning(self.step, self.faint_step, self.contrast, self.reach, self.frames)
        self._reckoning, self._file = DeadReckoning(self.vehicle), self.context.out and self.context.out / "kerbs.yaml"
        self._votes = kerbing.voted(kerbing.NO_VOTES, blank(self.vehicle, ground.Tuning()), Pose(), self._tuning)
        self._voting: Job[Array] | None = None
        self._drawing: Job[tuple[tuple[KerbLine, ...], Mark]] | None = None
        self._voted_at, self._drawn_at = Pose(math.inf), -math.inf
        self._mark = _draw(np.ones((1, kerbing.FRAMES + 1)), self._tuning, None)[1]

    def update(self) -> Status:
        seen, now = self.segmented, self.observation.time
        if odometry := self.observation.odometry:
            self._reckoning.update(odometry)
        if self._voting and self._voting.done:
            self._votes, self._voting = self._voting.result, None
        if self._voting is None and seen.ground.pose.distance_to(self._voted_at) > _MOVED:
            self._voted_at, then = seen.ground.pose, self.pose.compose(self._reckoning.motion(now, seen.stamp))
            latency = seconds_for(len(seen.points) + len(self._votes))
            self._voting = self.start_job(kerbing.voted, self._votes, seen, then, self._tuning, latency=latency)
        if self._drawing and self._drawing.done:
            (self.kerbs, self._mark), self._drawing = self._drawing.result, None
        if self._drawing is None and now >= self._drawn_at + self.refresh:
            self._drawn_at, latency = now, _DRAWING_SECONDS + _DRAWING_SECONDS_A_VOTE * len(self._votes)
            self._drawing = self.start_job(_draw, self._votes, self._tuning, self._file, latency=latency)
        self.show("kerbs", self._mark)
        return SUCCESS

    def shutdown(self) -> None:
        if self._drawing:
            wait([self._drawing.future])  # or it might save its older map last
        if self._file and self._drawn_at > -math.inf:
            _draw(self._votes, self._tuning, self._file)


def _draw(votes: Array, tuning: kerbing.Tuning, file: FilePath | None) -> tuple[tuple[KerbLine, ...], Mark]:
    lines = kerbing.lines(votes, tuning)
    if file:
        try:
            write_kerbs(lines, file)
        except OSError as error:  # a full disk costs the file, never the drive
            _log.warning("The kerbs could not be saved: %s", error)
    segments = [np.hstack((line.points[:-1], line.points[1:])) for line in lines]
    return lines, Mark("segments", np.concatenate([np.empty((0, 4)), *segments]))
