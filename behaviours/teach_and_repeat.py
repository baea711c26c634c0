"""Teaching a route by camera, and driving it again. `localize` finds the vehicle on it."""

import logging
import math
from concurrent.futures import wait
from pathlib import Path as FilePath
from typing import Any, Literal

import numpy as np
from py_trees.common import Status

from autonomy.core.geometry import Pose, wrap_angle
from autonomy.core.marks import Mark
from autonomy.core.path import Path
from autonomy.engine.jobs import Job
from autonomy.engine.leaf import Leaf
from autonomy.engine.node import FAILURE, RUNNING, SUCCESS
from autonomy.engine.ports import param, reads, writes
from autonomy.formats.visual_route import write_visual_route
from autonomy.formats.waypoints import write_path
from autonomy.localization.dead_reckoning import DeadReckoning
from autonomy.vision.lesson import Lesson
from autonomy.vision.odometry_error import OdometryError
from autonomy.vision.repeating import warm_up
from autonomy.vision.route import VisualRoute
from autonomy.vision.shots import Shutter, mountings_of, spacing_for
from autonomy.vision.teaching import Unteachable, build_route, teaching_seconds

from .estimator import RECENT

_log = logging.getLogger(__name__)
_WINDOW = 3.0  # vehicle lengths along the path within which the vehicle is looked for


class TeachRoute(Leaf):
    """Learn the route that the vehicle is driven along, from its cameras and odometry. It does not drive.

    RUNNING until `finish` is true. It then stops the vehicle while it works out the route, writes it, and succeeds.
    The route is saved in the run's folder, at the end of the run if not before. FAILURE if the drive gives none.
    """

    needs = ("odometry", "camera")
    extras = ("vision",)

    finish: bool = param(False, "Bind it to a key that becomes true when the drive is over.")
    start: Pose = param(Pose(), "Where the route begins, in its own frame.")
    pose: Pose | None = param(None, "Bind it to `$pose` to lay the route on the map, in place of `start`.")
    spacing: float | None = param(None, "Between keyframes, m. By default a quarter of the vehicle's length.", gt=0)
    turn_error: float = param(OdometryError.turn, "By how much odometry's heading errs over one spacing, rad.", gt=0)
    file: str = param("route.npz", "Its name in the run's folder. Its path is saved beside it, as CSV.")
    route: VisualRoute = writes("route", "The route.")

    def prepare(self) -> None:
        warm_up()
        self._lesson: Lesson | None = None
        self._job: Job[Any] | None = None
        self._building = False
        self._reckoning = DeadReckoning(self.vehicle)
        self._file = self.context.out and self.context.out / self.file

    def update(self) -> Status:
        if odometry := self.observation.odometry:
            self._reckoning.update(odometry)
        if self._lesson is None:
            error = OdometryError(self.spacing or spacing_for(self.vehicle), turn=self.turn_error)
            self._lesson, self._shutter = Lesson(mountings_of(self.vehicle), error), Shutter(self._reckoning)
        if self._job and self._job.done:
            job, self._job = self._job, None
            if self._building:
                return self._conclude(job)
            self.show("keyframes", Mark("number", job.result))
        if self._job is None:
            self._begin_job(self._lesson)
        if self._building:
            self.feedback_message = "working out the route"
            self.propose.stop(self.feedback_message, self.vehicle.cruise.braking)
        elif not self.images:
            self.feedback_message = "no camera can see"
        return RUNNING

    def shutdown(self) -> None:
        if self._job:
            wait([self._job.future])
        if self._file and self._lesson and not self._building:
            _log.warning(
                "Working out the route for %s; this takes up to %.0f s.", self._file, teaching_seconds(self._lesson)
            )
            try:
                _built(self._lesson, self.start, self._file)
            except Unteachable as error:
                _log.warning("There is no route: %s.", error)

    def _begin_job(self, lesson: Lesson) -> None:
        """One at a time, and no tick reads the lesson meanwhile."""
        if self.finish:
            self._job = self.start_job(_built, lesson, self.start, self._file, latency=teaching_seconds(lesson))
            self._building = True
        elif shots := self._shutter.take(self.images):
            shots = [each._replace(pose=self._on_the_map(each.odometry)) for each in shots]
            self._job = self.start_job(lesson.add, *shots, latency=sum(each.seconds for each in shots))

    def _on_the_map(self, odometry: Pose) -> Pose | None:
        key = getattr(self.spec.arguments["pose"], "name", None)
        if key is None or self.pose is None or (age := self.context.blackboard.age(key)) > RECENT:
            return None
        return self.pose.compose(odometry.relative_to(self._reckoning.pose_at(self.observation.time - age)))

    def _conclude(self, job: Job[VisualRoute]) -> Status:
        self._lesson, self._building = None, False
        try:
            self.route = job.result
        except Unteachable as error:
            self.feedback_message = str(error)
            return FAILURE
        return SUCCESS


class TaughtPath(Leaf):
    """Write the path of a taught route for `follow_path`, one way or the other, and how far off it the vehicle is.

    The vehicle does not turn round: if it faces against the path, `reverse` is true. It always succeeds.
    """

    continuous = True

    route: VisualRoute = reads("route", "The route.")
    pose: Pose = reads("pose", "Where the vehicle is.", fresh=0.5)
    direction: Literal["out", "back"] = param("out", "`out` as it was taught, or `back` to its start.")
    path: Path = writes("path", "In the order of travel.")
    reverse: bool = writes("reverse", "Whether the rear leads.")
    lateral_error: float = writes("lateral_error", "To the left of the path, m.")
    heading_error: float = writes("heading_error", "Of the leading end, to the left of the path's heading, rad.")

    def prepare(self) -> None:
        self._chosen: tuple[VisualRoute, str] | None = None
        self._path, self._s, self._reverse, self._time = Path(np.eye(2)), 0.0, False, -math.inf
        self._path.match(0.0, 0.0)

    def update(self) -> Status:
        pose, window = self.pose, _WINDOW * self.vehicle.length
        if self._chosen != (self.route, self.direction) or self.time - self._time > 2 * self.vehicle.period:
            self._choose(pose, window)
        if match := self._path.match(pose.x, pose.y, self._s, window):
            self._s, self._time, self.lateral_error = match.s, self.time, match.offset
            self.heading_error = wrap_angle(pose.yaw + math.pi * self._reverse - float(self._path.headings_at(match.s)))
        self.path, self.reverse = self._path, self._reverse
        return SUCCESS

    def _choose(self, pose: Pose, window: float) -> None:
        """A route may pass the same place twice: where it has been before counts first, and then its start."""
        if self._chosen != (self.route, self.direction):
            self._chosen, self._s = (self.route, self.direction), 0.0
            self._path = self.route.path if self.direction == "out" else Path(self.route.path.points[::-1])
        near, anywhere = self._path.match(pose.x, pose.y, self._s, window), self._path.match(pose.x, pose.y)
        match = near if near and near.distance < self.vehicle.width else anywhere
        assert match
        self._s = match.s
        self._reverse = math.cos(pose.yaw - match.heading) < 0 and self.vehicle.limits.reverse_speed > 0


def _built(lesson: Lesson, start: Pose, file: FilePath | None) -> VisualRoute:
    route = build_route(lesson, start)
    for words in route.warnings():
        _log.warning("%s", words)
    if file:
        try:
            write_visual_route(route, file)
            write_path(route.path, file.with_suffix(".csv"))
        except OSError as error:  # a full disk costs the file, never the drive
            _log.warning("The route could not be saved: %s", error)
    return route
