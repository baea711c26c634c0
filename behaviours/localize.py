"""Where the vehicle is."""

import math
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
from py_trees.common import Status

from autonomy.control.crawl import way_on
from autonomy.core import messages
from autonomy.core.errors import Problem
from autonomy.core.extras import is_installed, missing_extra
from autonomy.core.geometry import Pose
from autonomy.core.grid import Grid
from autonomy.core.marks import Mark
from autonomy.core.scan import Scan
from autonomy.core.vehicle import AT_REST, Vehicle
from autonomy.engine.node import FAILURE, RUNNING
from autonomy.engine.ports import param
from autonomy.engine.spec import NodeSpec
from autonomy.localization.localizer import Belief, Localizer, Tuning, warm_up
from autonomy.localization.search import Atlas
from autonomy.vision import repeating
from autonomy.vision.locating import Locator
from autonomy.vision.odometry_error import OdometryError
from autonomy.vision.route import VisualRoute
from autonomy.vision.shots import mountings_of

from .estimator import Estimator


class Localize(Estimator):
    """Keep the vehicle's pose: from the pose sensor, else by lidar on the map, else by camera, else by odometry.

    Succeeds while the pose is sound. Runs while there is none yet, and then crawls ahead if several places on the map
    look alike. Fails while the scan does not fit the map, and goes on searching for as long as it is ticked.

    When the cameras lose a taught route it stops the vehicle, and succeeds on odometry until it stands, to hold the
    path. It then runs until they find the route again, and fails if they see but do not recognise it.
    """

    map: Grid | None = param(None, "The map. It may appear or change while the tree runs.")
    start: Pose | None = param(None, "A guess, unless another leaf has just written `pose`. Else it searches.")
    route: VisualRoute | None = param(
        None, "A route taught by camera. With a `map` too, it must have been laid on that."
    )
    particles: int = param(Tuning.particles, "The most poses that are followed at once.", ge=8, le=1000)
    points: int = param(Tuning.points, "How many of a scan's hits are matched.", ge=20)
    sigma: float = param(Tuning.sigma, "How far a hit lies from its wall on the map, m. More for a rough map.", gt=0)
    min_fit: float = param(Tuning.min_fit, "The share of hits on walls that a scan needs to fit.", ge=0, le=1)
    max_through: float = param(Tuning.max_through, "The share of hits behind walls that it may have.", ge=0, le=1)
    lost_after: float = param(Tuning.lost_after, "Seconds of scans that do not fit before it is lost.", ge=0)
    search_speed: float = param(0.8, "The crawl that tells look-alike places apart, m/s. With 0 it stands.", ge=0)
    search_distance: float = param(40.0, "How far it crawls before it gives up, m.", gt=0)
    coast: float = param(0.6, "Seconds without a picture that shows the `route`, before it stops the vehicle.", gt=0)
    patience: float = param(10.0, "Seconds of pictures that do not show the `route`, before it fails.", gt=0)
    turn_error: float = param(OdometryError.turn, "By how much odometry's heading errs between keyframes, rad.", gt=0)

    @classmethod
    def check(cls, spec: NodeSpec, known: Mapping[str, Any], vehicle: Vehicle | None) -> Iterator[Problem]:
        if known.get("route", "not known yet") is not None:
            yield from filter(None, [missing_extra("vision", "`localize` with a `route`", spec.place)])
            if vehicle and not vehicle.has("camera"):
                cause = f"a `route` needs a sensor of kind `camera`, and the vehicle `{vehicle.name}` has none"
                yield Problem(spec.place, cause, "Add one under `sensors:` in the vehicle file.")

    def prepare(self) -> None:
        super().prepare()
        tuning = Tuning(self.particles, self.points, self.sigma, self.min_fit, self.max_through, self.lost_after)
        self._map, self._crawled, atlas = self.map, 0.0, None
        if self.vehicle.has("scan") and not self.vehicle.has("pose"):
            warm_up()
            way_on(Scan(0.0, np.ones(3), -0.1, 0.1, 0.0, 10.0), self.vehicle)
            atlas = Atlas.of(self._map) if self._map else None
        self._localizer = Localizer(self.reckoning, tuning, self.random, self.start_job, atlas)
        self._repeater: repeating.Repeater | None = None
        if self.spec.arguments["route"] is not None and self.vehicle.has("camera") and is_installed("vision"):
            repeating.warm_up()

    def update(self) -> Status:
        self.reckon()
        now, localizer = self.observation.time, self._localizer
        if self.vehicle.has("pose"):
            return self.publish(self.sensed_pose(now))
        scan, repeater = self.observation.scan, self._look()
        if repeater and (self.map is None or not self.vehicle.has("scan")):
            return self._by_camera(repeater)
        self._take_guess()
        if self.map is not None and self.map is not self._map:
            self._map = self.map
            localizer.use_map(self._map)
        if scan:
            localizer.update(scan)
        if repeater and localizer.belief is Belief.SOUND:
            repeater.hint(localizer.pose_at(now) or Pose(), now)
        elif repeater and self._sees_route(repeater) and (seen := repeater.pose_at(now)):
            localizer.guess(seen, now)
        if localizer.particles is not None:
            self.show(
                "particles", Mark("points", localizer.particles.poses[:, :2], alert=localizer.belief is Belief.LOST)
            )
            self.show("fit", Mark("number", localizer.fit))
        if localizer.trusted:
            self._crawled = 0.0
            return self.publish(localizer.pose_at(now))
        self.feedback_message = localizer.belief.value
        if localizer.belief is Belief.AMBIGUOUS:
            return self._crawl()
        return FAILURE if localizer.belief is Belief.LOST else RUNNING

    def _take_guess(self) -> None:
        guess = self.inherited_pose()
        if guess is None and self._localizer.particles is None:
            blind = self.map is None or not self.vehicle.has("scan")
            guess = self.start or (Pose() if blind else None)
        if guess := self._told_pose() or guess:
            self._localizer.guess(guess, self.observation.time)

    def _told_pose(self) -> Pose | None:
        told = [each.data for each in self.received(messages.INITIAL_POSE) if all(map(math.isfinite, each.data))]
        return Pose(*told[-1]) if told else None

    def _look(self) -> repeating.Repeater | None:
        """Give the cameras' pictures to the route's repeater, if there is a route."""
        route, now, guess = self.route, self.observation.time, self._told_pose()
        if route is None:
            return None
        if self._repeater is None or self._repeater.route is not route:
            locator = Locator(route, mountings_of(self.vehicle), OdometryError(route.spacing, turn=self.turn_error))
            self._repeater = repeating.Repeater(locator, self.reckoning, self.start_job)
            guess = guess or self.inherited_pose() or self.start
        if guess:
            self._repeater.guess(guess, now)
        self._repeater.update(now, self.images)
        if self._repeater.estimate:
            self.show("landmarks", Mark("points", self._repeater.estimate.found[:, :2]))
        return self._repeater

    def _sees_route(self, repeater: repeating.Repeater) -> bool:
        return self.observation.time - repeater.seen_at <= self.coast

    def _by_camera(self, repeater: repeating.Repeater) -> Status:
        pose = repeater.pose_at(self.observation.time)
        if self._sees_route(repeater):
            return self.publish(pose)
        self.feedback_message = "the cameras do not recognise the route" if self.images else "no camera can see"
        if self.images and repeater.seen_at == -math.inf and repeater.unrecognised_for < self.patience:
            self.feedback_message = "searching the route"
        self.propose.stop(self.feedback_message, self.vehicle.cruise.braking)
        if repeater.seen_at > -math.inf and abs(self.context.speed or 0.0) > AT_REST:
            return self.publish(pose)
        return FAILURE if repeater.unrecognised_for >= self.patience else RUNNING

    def _crawl(self) -> Status:
        self._crawled += abs(self.context.speed or 0.0) * self.vehicle.period
        if self._crawled > self.search_distance:
            self.feedback_message += f", even after {self.search_distance:g} m; give a `start`"
            return FAILURE
        if self.search_speed and (scan := self.observation.scan):
            curvature = way_on(scan, self.vehicle)
            if curvature is None:
                self.feedback_message += ", and there is no way on; give a `start`"
                return FAILURE
            self.propose.drive(min(self.search_speed, self.vehicle.cruise.speed), curvature)
        return RUNNING
