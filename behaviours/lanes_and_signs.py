"""Painted lines and traffic signs, by camera."""

import math
from dataclasses import replace
from typing import Literal

import numpy as np
from py_trees.common import Status

from autonomy.control.pure_pursuit import look_ahead
from autonomy.core.arrays import Array
from autonomy.core.errors import InputError
from autonomy.core.geometry import Pose
from autonomy.core.image import Image
from autonomy.core.lens import optical_frame
from autonomy.core.marks import Mark
from autonomy.core.sensors import Camera
from autonomy.core.signs import Sign
from autonomy.courses.course import LANE, SIGN_SIZE
from autonomy.engine.jobs import Job
from autonomy.engine.leaf import Leaf
from autonomy.engine.node import FAILURE, RUNNING, SUCCESS
from autonomy.engine.ports import param, writes
from autonomy.formats.sign_model import read_sign_model
from autonomy.localization.dead_reckoning import DeadReckoning
from autonomy.vision.birds_eye import BirdsEye
from autonomy.vision.lane_fit import SeenLane
from autonomy.vision.lane_keeping import keep_lane, lane_in
from autonomy.vision.sign_likeness import draw_faces
from autonomy.vision.sign_net import UNKNOWN
from autonomy.vision.signs import SURENESS, signs_in

_LANE_SECONDS, _SIGN_SECONDS = (0.02, 2e-8), (0.04, 1.5e-7)  # a job's latency: for a picture, and for each pixel
_THERE = 0.05  # lane widths from the end of the lines
_UNNOTICED = 0.05  # vehicle lengths; a picture that stays the same over a longer way is frozen
_STALE = 2.0  # s after which what a picture showed is not worth writing
_YELLOW_SIDES = {"left": 1, "right": -1, "either": 0}


class _Watcher(Leaf):
    """Works on one camera's newest picture in a job, one at a time."""

    needs = ("odometry", "camera")
    extras = ("vision",)

    camera: str | None = param(None, "Its name in the vehicle file. By default the first that looks ahead.")

    def prepare(self) -> None:
        cameras = {name: each for name, each in self.vehicle.sensors.items() if isinstance(each, Camera)}
        self._name = self.camera or min(cameras, key=lambda name: math.cos(cameras[name].mounting.yaw) <= 0)
        if self._name not in cameras:
            cause = f"the vehicle has no camera called `{self._name}`"
            raise InputError.at(self.spec.place, cause, f"Name one of: {', '.join(cameras)}.")
        self._sensor = cameras[self._name]
        self._optical = optical_frame(self._sensor.mounting)
        self._reckoning = DeadReckoning(self.vehicle)
        self._stamp = -math.inf
        self._last: tuple[Array, Pose] | None = None  # the newest picture, and where it first came
        self._frozen = False

    def reckon(self) -> None:
        if odometry := self.observation.odometry:
            self._reckoning.update(odometry)

    def new_image(self) -> Image | None:
        image = self.images.get(self._name)
        if image is None or image.stamp == self._stamp:
            return None
        self._stamp, here = image.stamp, self._reckoning.pose_at(image.stamp)
        if self._last is None or not np.array_equal(image.data, self._last[0]):
            self._last = image.data, here
        self._frozen = here.distance_to(self._last[1]) > _UNNOTICED * self.vehicle.length
        return None if self._frozen else image

    @property
    def trouble(self) -> str:
        """What is wrong with the camera, if anything."""
        if self._name not in self.images:
            return "the camera shows nothing"
        return "the camera repeats one picture" if self._frozen else ""

    def latency(self, image: Image, seconds: tuple[float, float]) -> float:
        return seconds[0] + seconds[1] * image.lens.width * image.lens.height


class FollowLane(_Watcher):
    """Steer between two painted lines, a yellow and a white one or two white ones. One of them is enough.

    RUNNING while it drives, and SUCCESS where the lines end. It stands while the camera shows nothing or no lane is
    found, and fails after `patience`.
    """

    speed: float | None = param(None, "Top speed, m/s. By default the vehicle's cruise speed.", ge=0)
    width: float = param(LANE, "Between the lines' middles, m. It must be right to about a fifth.", gt=0)
    yellow: Literal["left", "right", "either"] = param("left", "The side that a yellow line is kept on.")
    contrast: float = param(1.4, "Paint is at least this many times as bright as the ground beside it.", gt=1)
    reach: float = param(2.5, "How far ahead of the camera it looks, in lane widths.", ge=1, le=8)
    aim: float = param(0.5, "It steers for a point this many lane widths ahead, or 0.4 s if that is more.", gt=0)
    coast: float = param(0.5, "Seconds for which it drives on without a picture.", gt=0)
    patience: float = param(5.0, "Seconds for which it waits for a lane.", ge=0)

    def prepare(self) -> None:
        super().prepare()
        self._eye = BirdsEye(self._sensor.lens, self._optical, self.width, self.reach * self.width)
        if not self._eye.sees_ground:
            cause = f"the camera `{self._name}` does not see the ground in the {self.reach * self.width:g} m before it"
            raise InputError.at(self.spec.place, cause, "Check its `mounting`, and the lane's `width`.")
        look_ahead(np.eye(2), 1.0)  # compiles its kernel

    def initialise(self) -> None:
        self._job: Job[tuple[BirdsEye, SeenLane | None]] | None = None
        self._lane: SeenLane | None = None
        self._origin = self._taken_at = Pose()  # by odometry, where the lane was seen and the job's picture taken
        self._seen = self.time

    def update(self) -> Status:
        self.reckon()
        self._watch()
        if self._lane is None or self.time - self._seen > self.coast:
            self.feedback_message = self.trouble or "no lane is in sight"
            self.propose.stop(self.feedback_message)
            return FAILURE if self.time - self._seen > self.patience else RUNNING
        lane = self._lane.seen_from(self._reckoning.pose_at(self.time).relative_to(self._origin))
        self.show("lane", Mark("line", lane.middle, "vehicle"))
        self.show("paint", Mark("points", lane.paint[::4, :2], "vehicle"))
        if lane.room < _THERE * self.width:
            self.feedback_message = "the lines end here"
            self.propose.stop(self.feedback_message)
            return SUCCESS
        top_speed = self.vehicle.cruise.speed if self.speed is None else self.speed
        speed = abs(self.context.speed or 0.0)
        self.propose.drive(*keep_lane(self.vehicle, lane, self.aim * self.width, speed, top_speed))
        left, right = lane.sides_ahead
        self.feedback_message = "both lines" if left and right else f"the {'left' if left else 'right'} line only"
        return RUNNING

    def _watch(self) -> None:
        if self._job and self._job.done:
            (self._eye, self._lane), self._origin, self._job = self._job.result, self._taken_at, None
            self._seen = self.time if self._lane else self._seen
        if self._job is None and (image := self.new_image()):
            self._taken_at = self._reckoning.pose_at(image.stamp)
            before = self._lane.seen_from(self._taken_at.relative_to(self._origin)) if self._lane else None
            settings = self._optical, self.width, self.reach * self.width, self.contrast, _YELLOW_SIDES[self.yellow]
            latency = self.latency(image, _LANE_SECONDS)
            self._job = self.start_job(lane_in, image, self._eye, before, *settings, latency=latency)


class DetectSigns(_Watcher):
    """Write the traffic signs that the camera shows, for each picture that it has time for. Always SUCCESS.

    A sign that it is not sure of is called `unknown`. While the camera shows nothing it writes nothing, so a leaf that
    needs fresh signs stops the vehicle.
    """

    continuous = True

    signs: tuple[Sign, ...] = writes("signs", "The signs that face the vehicle, in its frame.")
    sign: str = writes("sign", "The name of the nearest that has one, or `none`: for a `condition`.")
    size: float = param(SIGN_SIZE, "The width of a sign, m, from which its distance follows.", gt=0)
    sureness: float = param(SURENESS, "The least chance of a name that is given.", ge=0.5, le=1)

    def prepare(self) -> None:
        super().prepare()
        if not self._sensor.colour:
            raise InputError.at(self.spec.place, f"the camera `{self._name}` is grey", "Signs need a colour camera.")
        self._net = read_sign_model()
        self._job: Job[list[Sign]] | None = None
        self._shown: tuple[str, Mark] | None = None
        draw_faces()

    def update(self) -> Status:
        self.reckon()
        if self._job and self._job.done:
            if self.time - self._stamp < _STALE:
                self._write(self._job.result)
            self._job = None
        if self._job is None and (image := self.new_image()):
            arguments = self._net, image, self._optical, self.size, self.sureness
            self._job = self.start_job(signs_in, *arguments, latency=self.latency(image, _SIGN_SECONDS))
        self.feedback_message = self.trouble
        if self._shown and not self.feedback_message:
            self.feedback_message = self._shown[0]
            self.show("signs", self._shown[1])
        return SUCCESS

    def _write(self, seen: list[Sign]) -> None:
        places = self._reckoning.motion(self._stamp, self.time).to_local(
            np.reshape([(s.x, s.y) for s in seen], (-1, 2))
        )
        signs = [replace(sign, x=x, y=y) for sign, (x, y) in zip(seen, places.tolist(), strict=True)]
        signs.sort(key=lambda sign: math.hypot(sign.x, sign.y))
        self.signs = tuple(signs)
        self.sign = next((sign.name for sign in signs if sign.name != UNKNOWN), "none")
        words = ", ".join(f"{sign.name} {sign.value or ''}".strip() for sign in signs)
        self._shown = (words, Mark("points", places, "vehicle")) if signs else None
