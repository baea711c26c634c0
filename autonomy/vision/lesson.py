"""The teaching drive as it goes: corners are followed from picture to picture, and some pictures are kept.

Tracking is pyramidal Lucas-Kanade (Bouguet, 2000), checked by tracking back. Nothing here is in 3D yet.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from autonomy.core.arrays import Array
from autonomy.core.extras import opencv
from autonomy.core.geometry import Pose
from autonomy.core.lens import optical_frame
from autonomy.core.pose3 import Pose3
from autonomy.vision.corners import MARGIN, Picture
from autonomy.vision.odometry_error import OdometryError
from autonomy.vision.shots import Shot

KEYFRAME_TURN = 0.12  # rad
LONGEST_TRACK = 12  # keyframes. A tracked corner creeps, and the adjustment's cost grows with the square of this
_PIXELS_A_CORNER = 500
_FEWEST_CORNERS = 250
_WINDOW, _PYRAMID = 9, 4  # pixels, and halvings. A wider window drifts more as things come nearer
_RETURN = 1.0  # pixels by which a corner that is tracked back may miss its start
_LAST_STEP = 0.05  # of the spacing, beyond the last keyframe, that earns the drive's end one of its own


class Keyframe(NamedTuple):
    """For each corner: the number of its track, its ray as x / z and y / z, and its patch."""

    camera: str
    focal: float
    odometry: Pose
    pose: Pose | None
    tracks: Array
    rays: Array
    patches: Array


@dataclass
class _Tracks:
    shot: Shot
    picture: Picture
    pixels: Array = field(default_factory=lambda: np.zeros((0, 2), np.float32))
    numbers: Array = field(default_factory=lambda: np.zeros(0, int))
    ages: Array = field(default_factory=lambda: np.zeros(0, int))
    kept_at: Pose | None = None
    due: bool = True

    def keep(self, which: Array) -> None:
        self.pixels, self.numbers, self.ages = self.pixels[which], self.numbers[which], self.ages[which]


class Lesson:
    """Give it the shots in the order of their times. Keyframes are `error.spacing` apart."""

    def __init__(self, mountings: Mapping[str, Pose3], error: OdometryError) -> None:
        self.mountings, self.error = dict(mountings), error
        self.keyframes: list[Keyframe] = []
        self._cameras: dict[str, _Tracks] = {}
        self._count = 0

    def add(self, *shots: Shot) -> int:
        """Returns the count of keyframes so far."""
        for shot in shots:
            self._add(shot)
        return len(self.keyframes)

    def _add(self, shot: Shot) -> None:
        picture, tracks = Picture.of(shot.image), self._cameras.get(shot.camera)
        if tracks is None or tracks.picture.grey.shape != picture.grey.shape:
            tracks = self._cameras[shot.camera] = _Tracks(shot, picture)
        else:
            self._follow(tracks, shot, picture)
        if not tracks.due and self._progress(tracks) >= 1:
            for each in self._cameras.values():  # together, so that little odometry lies between the cameras' views
                each.due = True
        if tracks.due:
            self._keep(tracks)

    def finish(self) -> None:
        """Keep the last pictures too, so that the route ends where the drive did."""
        newest = self.keyframes[-1].odometry if self.keyframes else Pose()
        for tracks in sorted(self._cameras.values(), key=lambda each: each.shot.image.stamp):
            is_recent = tracks.shot.odometry.distance_to(newest) < 2 * self.error.spacing
            if is_recent and self._progress(tracks) > _LAST_STEP:
                self._keep(tracks)

    def _progress(self, tracks: _Tracks) -> float:
        step = tracks.shot.odometry.relative_to(tracks.kept_at or tracks.shot.odometry)
        return max(step.distance_to(Pose()) / self.error.spacing, abs(step.yaw) / KEYFRAME_TURN)

    def _follow(self, tracks: _Tracks, shot: Shot, picture: Picture) -> None:
        before, turn = tracks.picture, shot.odometry.relative_to(tracks.shot.odometry).yaw
        tracks.shot, tracks.picture = shot, picture
        axes = optical_frame(self.mountings[shot.camera])[:3, :3]
        turned = axes.T @ Pose3.level(Pose(yaw=turn)).rotation @ axes
        guess = picture.lens.project(before.lens.rays(tracks.pixels) @ turned).astype(np.float32)
        in_sight = picture.lens.shows(guess)
        tracks.keep(in_sight)
        if not in_sight.any():
            return
        start, guess = tracks.pixels, guess[in_sight]
        tracks.pixels, found = _flow(before, picture, start, guess)
        back, returned = _flow(picture, before, tracks.pixels, tracks.pixels + start - guess)
        sound = found & returned & (np.hypot(*(back - start).T) < _RETURN)
        tracks.keep(sound & picture.lens.shows(tracks.pixels, MARGIN))

    def _keep(self, tracks: _Tracks) -> None:
        shot, picture = tracks.shot, tracks.picture
        # A corner whose track has run its length may begin another, and this keyframe then holds it twice.
        old = tracks.ages >= LONGEST_TRACK
        wanted = max(picture.grey.size // _PIXELS_A_CORNER, _FEWEST_CORNERS) - int((~old).sum())
        new = picture.corners(max(wanted, 0), tracks.pixels[~old]).astype(np.float32)
        tracks.pixels = np.concatenate((tracks.pixels, new))
        tracks.numbers = np.append(tracks.numbers, self._count + np.arange(len(new)))
        tracks.ages = np.append(tracks.ages + 1, np.ones(len(new), int))
        rays, patches = picture.lens.rays(tracks.pixels)[:, :2], picture.patches(tracks.pixels)
        self.keyframes.append(
            Keyframe(shot.camera, picture.lens.fx, shot.odometry, shot.pose, tracks.numbers, rays, patches)
        )
        tracks.keep(tracks.ages <= LONGEST_TRACK)
        tracks.kept_at, tracks.due, self._count = shot.odometry, False, self._count + len(new)


def _flow(one: Picture, other: Picture, pixels: Array, guess: Array) -> tuple[Array, Array]:
    cv2 = opencv()
    options = {"winSize": (_WINDOW, _WINDOW), "maxLevel": _PYRAMID, "flags": cv2.OPTFLOW_USE_INITIAL_FLOW}
    ends, found, _ = cv2.calcOpticalFlowPyrLK(one.grey, other.grey, pixels, guess.copy(), **options)
    return ends.reshape(-1, 2), found.ravel() == 1
