"""Where on a taught route a picture was taken: near where odometry expects it, or anywhere."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from autonomy.core.arrays import Array
from autonomy.core.geometry import Pose
from autonomy.core.lens import optical_frame
from autonomy.core.pose3 import Pose3
from autonomy.vision.corners import MARGIN, Picture, match
from autonomy.vision.odometry_error import OdometryError
from autonomy.vision.resection import Resection, consensus, refined
from autonomy.vision.rigid import adjoint, moved, projection_slopes, steps_of
from autonomy.vision.route import FEWEST_LANDMARKS, VisualRoute
from autonomy.vision.shots import Shot

_PIXELS_A_CORNER, _FEWEST_CORNERS = 300, 500
_SIGMAS, _LEAST_REACH = 3.0, 4.0  # of the window in which a landmark is looked for; pixels
_NARROW = 30.0  # pixels; matches from a wider window are too often wrong to start from the prediction
_FEWEST, _LEAST_SHARE = 15, 0.15  # of the landmarks in sight, that must be found
_GATE = 60.0  # squared sigmas by which a picture may contradict odometry
_SEAM = (0.01, 0.003)  # spacings and rad by which neighbouring keyframes, or two cameras, may disagree
_WIDEST_TURN = 0.7  # rad between a camera's axis and a keyframe's
_TURN_COST, _LEAP_COST, _NEIGHBOURS = 4.0, 2.0, 20  # spacings a radian; spacings for a keyframe not among that many
_CANDIDATES = 8  # keyframes that a search looks at closely
_RIVAL, _ELSEWHERE = 0.7, 2.0  # another place, this many spacings away, with this share of the landmarks is a doubt
_SURE_SHARE = 0.3  # of the landmarks in sight, that a search must find
_VAGUE = (3.0, 0.5)  # spacings and rad from a keyframe at which it may be recognised


@dataclass(frozen=True, eq=False)
class Estimate:
    """The vehicle on the route when odometry had it at `odometry`. `covariance` (6, 6) is in the vehicle's frame.

    `found` has the landmarks (n, 3) that the last pictures showed, and `cameras` those that showed any.
    """

    pose: Array
    covariance: Array
    odometry: Pose
    keyframe: int
    found: Array
    cameras: tuple[str, ...] = ()

    def planar(self, odometry: Pose) -> Pose:
        """Carried on to where odometry has the vehicle now."""
        return Pose3.of(self.pose).planar.compose(odometry.relative_to(self.odometry))


class _Corners(NamedTuple):
    picture: Picture
    pixels: Array
    patches: Array

    @classmethod
    def of(cls, shot: Shot) -> "_Corners":
        picture = Picture.of(shot.image)
        pixels = picture.corners(max(picture.grey.size // _PIXELS_A_CORNER, _FEWEST_CORNERS))
        return cls(picture, pixels, picture.patches(pixels))


class Locator:
    """It keeps no state, so its methods can be jobs."""

    def __init__(self, route: VisualRoute, mountings: Mapping[str, Pose3], error: OdometryError) -> None:
        self.route, self._error = route, error
        self._mounts = {name: optical_frame(route.mounting_of(name, each)) for name, each in mountings.items()}
        self._seam = np.diag(np.repeat((_SEAM[0] * route.spacing, _SEAM[1]), 3) ** 2)
        self._vague = np.diag(np.repeat((_VAGUE[0] * route.spacing, _VAGUE[1]), 3) ** 2)

    def follow(self, estimate: Estimate, shots: Sequence[Shot]) -> Estimate:
        """An iterated Kalman filter: odometry predicts, and each picture that shows the route corrects."""
        estimate = replace(estimate, found=np.zeros((0, 3)), cameras=())
        for shot in shots:
            step = shot.odometry.relative_to(estimate.odometry)
            matrix = Pose3.level(step).matrix
            carry = adjoint(np.linalg.inv(matrix))
            covariance = carry @ estimate.covariance @ carry.T + np.diag(self._error.over(step) ** 2)
            estimate = replace(estimate, pose=estimate.pose @ matrix, covariance=covariance, odometry=shot.odometry)
            if (keyframe := self._nearest(estimate, shot.camera)) is not None:
                expected = replace(estimate, keyframe=keyframe, covariance=covariance + self._seam)
                estimate = self._corrected(expected, shot.camera, _Corners.of(shot), _LEAST_SHARE) or estimate
        return estimate

    def search(self, shots: Sequence[Shot], keyframes: Array) -> Estimate | None:
        """Among `keyframes`. None if no place fits, or if two do."""
        places: list[Estimate] = []
        for shot in shots:
            corners, back = _Corners.of(shot), np.linalg.inv(self._mounts[shot.camera])
            votes = np.array([self._votes(each, corners) for each in keyframes])
            for keyframe in keyframes[np.argsort(-votes, kind="stable")[:_CANDIDATES]].tolist():
                guess = Estimate(
                    self.route.views[keyframe] @ back, self._vague, shot.odometry, keyframe, np.zeros((0, 3))
                )
                places += filter(None, [self._corrected(guess, shot.camera, corners, _SURE_SHARE)])
        if not places:
            return None
        best = max(places, key=lambda each: len(each.found))
        here, apart = best.planar(best.odometry), _ELSEWHERE * self.route.spacing
        rivals = (each for each in places if each.planar(best.odometry).distance_to(here) > apart)
        return None if any(len(each.found) > _RIVAL * len(best.found) for each in rivals) else best

    def _votes(self, keyframe: int, corners: _Corners) -> int:
        points, patches = self.route.landmarks(keyframe)
        lens = corners.picture.lens
        reach = np.broadcast_to((lens.fx * _VAGUE[1], lens.fy * _VAGUE[1] / 2), (len(points), 2))
        return len(match(patches, lens.project(points), reach, corners.patches, corners.pixels)[0])

    def _nearest(self, estimate: Estimate, camera: str) -> int | None:
        """The keyframe with the likest view, whichever camera took it."""
        route, view = self.route, estimate.pose @ self._mounts[camera]
        turns = np.arccos(np.clip(route.views[:, :3, 2] @ view[:3, 2], -1, 1))
        costs = np.linalg.norm(route.views[:, :3, 3] - view[:3, 3], axis=1) / route.spacing + _TURN_COST * turns
        costs += _LEAP_COST * (np.abs(np.arange(len(costs)) - estimate.keyframe) > _NEIGHBOURS)
        costs[(turns > _WIDEST_TURN) | (route.counts < FEWEST_LANDMARKS)] = math.inf
        return int(costs.argmin()) if np.isfinite(costs).any() else None

    def _corrected(self, estimate: Estimate, camera: str, corners: _Corners, share: float) -> Estimate | None:
        """The work is done in the frame of the estimate's keyframe."""
        mount, view = self._mounts[camera], self.route.views[estimate.keyframe]
        expected, inward = np.linalg.inv(view) @ estimate.pose @ mount, adjoint(np.linalg.inv(mount))
        points, patches = self.route.landmarks(estimate.keyframe)
        covariance = inward @ estimate.covariance @ inward.T
        prior = expected, np.linalg.inv(covariance)
        pose = _rough_pose(points, patches, corners, prior, covariance)
        if pose is None:
            return None
        fit, found, in_sight = _fine_pose(points, patches, corners.picture, pose, prior)
        change = steps_of(np.linalg.inv(expected) @ fit.pose)
        if len(found) < max(_FEWEST, share * in_sight) or not change @ prior[1] @ change < _GATE:
            return None
        return replace(
            estimate,
            pose=view @ fit.pose @ np.linalg.inv(mount),
            covariance=np.linalg.inv(inward.T @ fit.information @ inward),
            found=np.concatenate((estimate.found, moved(view, found))),
            cameras=(*estimate.cameras, camera),
        )


def _rough_pose(
    points: Array, patches: Array, corners: _Corners, prior: tuple[Array, Array], covariance: Array
) -> Array | None:
    """From the corners that look like the landmarks, within the windows that the covariance leaves."""
    lens, seen = corners.picture.lens, moved(np.linalg.inv(prior[0]), points)
    ahead = np.flatnonzero(np.isfinite(lens.project(seen)[:, 0]))
    slopes = projection_slopes(seen[ahead])
    reach = _SIGMAS * lens.fx * np.sqrt((slopes @ covariance * slopes).sum(2)) + _LEAST_REACH
    old, new = match(patches[ahead], lens.project(seen[ahead]), reach, corners.patches, corners.pixels)
    if len(old) < _FEWEST / 2:
        return None
    points, rays = points[ahead[old]], lens.rays(corners.picture.aligned(patches[ahead[old]], corners.pixels[new])[0])
    pose = prior[0] if np.median(reach.max(axis=1)) < _NARROW else consensus(points, rays, lens.fx)
    return None if pose is None else refined(pose, points, rays, lens.fx, prior).pose


def _fine_pose(
    points: Array, patches: Array, picture: Picture, pose: Array, prior: tuple[Array, Array]
) -> tuple[Resection, Array, int]:
    """From every landmark that is found right where `pose` puts it. Also those points, and how many are in sight."""
    pixels = picture.lens.project(moved(np.linalg.inv(pose), points))
    in_sight = picture.lens.shows(pixels, MARGIN)
    pixels, found = picture.aligned(patches[in_sight], pixels[in_sight])
    points = points[in_sight][found]
    fit = refined(pose, points, picture.lens.rays(pixels[found]), picture.lens.fx, prior)
    return fit, points[fit.inliers], int(in_sight.sum())
