"""From a lesson's keyframes to a route: a first guess from odometry, landmarks by triangulation, then adjustment."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from autonomy.core.arrays import Array
from autonomy.core.extras import opencv
from autonomy.core.geometry import Pose
from autonomy.core.lens import OPTICAL, optical_frame
from autonomy.core.pose3 import Pose3
from autonomy.vision.adjustment import Bundle, Priors, Sightings
from autonomy.vision.lesson import Keyframe, Lesson
from autonomy.vision.rigid import moved
from autonomy.vision.route import FEWEST_LANDMARKS, VisualRoute
from autonomy.vision.ties import find_ties

SHORTEST = 2.0  # spacings
_ROUGH, _FINE = (8.0, 4.0, 2.0, 2.0), (1.0, 1.0, 1.0, 1.0, 1.0)  # pixels at which a sighting counts half, step by step
_OUTLIER = 2.0  # pixels
_LEAST_AGREEMENT = 0.5  # the share of sightings that must end up within that
_FARTHEST = 300.0  # spacings; a landmark with no parallax is put there
_TRUSTED_TURN = 0.03  # rad; where odometry is less sure than this, the pictures give the first guess of a turn
_FEWEST_PAIRS = 15
_FREE, _FIXED = 1e4, 1e-4
_SLOPE = 0.2  # rad; roads are about level, and nothing else says which way is up
_MOUNTING_SHIFT, _MOUNTING_TURN = 0.2, 0.05  # spacings and rad by which a vehicle file may be wrong
_POSE_SHIFT, _POSE_TURN = 0.05, 0.02  # the same for a pose on the map
_SECONDS_A_CORNER = 1.5e-4


class Unteachable(Exception):
    """The drive gives no route; the message says why."""


def teaching_seconds(lesson: Lesson) -> float:
    """No less than `build_route` takes."""
    return 1.0 + _SECONDS_A_CORNER * sum(len(each.tracks) for each in lesson.keyframes)


def build_route(
    lesson: Lesson, start: Pose = Pose(), progress: Callable[[float], None] = lambda _: None
) -> VisualRoute:
    """The route begins at `start`, unless the shots came with poses on a map."""
    lesson.finish()
    keyframes, spacing = lesson.keyframes, lesson.error.spacing
    if max((each.odometry.distance_to(keyframes[0].odometry) for each in keyframes), default=0) < SHORTEST * spacing:
        raise Unteachable(f"the vehicle went less than {SHORTEST * spacing:g} m while a camera could see")
    try:
        return _route(lesson, *_adjusted(lesson, start, progress))
    except (np.linalg.LinAlgError, RuntimeError):  # the second is SuperLU's word for a singular matrix
        raise Unteachable("the pictures and the odometry do not fit together") from None


def _adjusted(lesson: Lesson, start: Pose, progress: Callable[[float], None]) -> tuple[Bundle, Array]:
    keyframes, spacing = lesson.keyframes, lesson.error.spacing
    bundle, rows = _first_guess(lesson, start)
    for number, tolerance in enumerate(_ROUGH):
        progress(number / (len(_ROUGH) + len(_FINE)))
        # Anew, since a landmark that was placed from poor poses may be far off.
        bundle = (_triangulated(bundle, spacing) if number < 2 else bundle).adjusted(tolerance)
    bundle, rows = _without_outliers(bundle, rows, 2 * _OUTLIER)
    if ties := list(find_ties(bundle, keyframes, rows, spacing)):
        own = bundle.sightings
        bundle = replace(bundle, sightings=Sightings(*map(np.concatenate, zip(own, *ties, strict=True))))
        rows = np.append(rows, np.full(len(bundle.sightings.sure) - len(rows), -1))
        for tolerance in _ROUGH:
            bundle = bundle.adjusted(tolerance)
        bundle = replace(bundle, sightings=bundle.sightings._replace(sure=np.zeros(len(rows), bool)))
    for number, tolerance in enumerate(_FINE, len(_ROUGH)):
        progress(number / (len(_ROUGH) + len(_FINE)))
        bundle = bundle.adjusted(tolerance)
    if (bundle.errors() < _OUTLIER).mean() < _LEAST_AGREEMENT:
        raise Unteachable("the pictures and the odometry do not fit together")
    return _without_outliers(bundle, rows, _OUTLIER)


def _first_guess(lesson: Lesson, start: Pose) -> tuple[Bundle, Array]:
    """And for each sighting, its place among the corners of its keyframe."""
    keyframes, names, count = lesson.keyframes, list(lesson.mountings), len(lesson.keyframes)
    mountings = np.array([optical_frame(each) for each in lesson.mountings.values()])
    cameras = np.array([names.index(each.camera) for each in keyframes])
    steps = [later.odometry.relative_to(earlier.odometry) for earlier, later in pairwise(keyframes)]
    sigmas, matrices = np.array([lesson.error.over(each) for each in steps]), _level(steps)
    placed = next((each for each in keyframes if each.pose), None)
    if placed and placed.pose:
        start = placed.pose.compose(keyframes[0].odometry.relative_to(placed.odometry))
    poses, last = [Pose3.level(start).matrix], {cameras[0]: 0}
    for number, camera in enumerate(cameras[1:], 1):
        pose, before, last[camera] = poses[-1] @ matrices[number - 1], last.get(camera), number
        if before is not None and sigmas[number - 1, 5] > _TRUSTED_TURN:
            turn = _turn_between(keyframes[before], keyframes[number], mountings[camera, :3, :3])
            pose[:3, :3] = pose[:3, :3] if turn is None else poses[before][:3, :3] @ turn
            pose[:3, 3] = (pose[:3, 3] + poses[-1][:3, 3] + pose[:3, :3] @ matrices[number - 1, :3, 3]) / 2
        poses.append(pose)
    frames, sizes = np.concatenate((poses, mountings)), [len(each.tracks) for each in keyframes]
    _, landmarks = np.unique(np.concatenate([each.tracks for each in keyframes]), return_inverse=True)
    rays = np.concatenate([each.rays for each in keyframes])
    sightings = Sightings(np.repeat(np.arange(count), sizes), landmarks, rays, np.zeros(len(rays), bool))
    focals, points = np.array([each.focal for each in keyframes]), np.zeros((landmarks.max(initial=0) + 1, 3))
    bundle = Bundle(frames, points, count + cameras, focals, sightings, matrices, sigmas, _priors(lesson, frames))
    return _only(bundle, np.concatenate([np.arange(size) for size in sizes]), np.ones(len(rays), bool))


def _level(poses: Sequence[Pose]) -> Array:
    return np.array([Pose3.level(each).matrix for each in poses])


def _priors(lesson: Lesson, frames: Array) -> Priors:
    """The first pose is fixed unless there are poses on a map, and so is the place of the first camera that saw."""
    keyframes, spacing = lesson.keyframes, lesson.error.spacing
    guesses = [each.pose or Pose3.of(frame).planar for each, frame in zip(keyframes, frames, strict=False)]
    sigmas = np.tile((_FREE, _FREE, _FREE, _SLOPE, _SLOPE, _FREE), (len(frames), 1))
    placed = np.flatnonzero([each.pose is not None for each in keyframes])
    sigmas[placed[:, None], (0, 1, 5)] = _POSE_SHIFT * spacing, _POSE_SHIFT * spacing, _POSE_TURN
    sigmas[0, (2,) if len(placed) else (0, 1, 2, 5)] = _FIXED
    sigmas[len(keyframes) :] = np.repeat((_MOUNTING_SHIFT * spacing, _MOUNTING_TURN), 3)
    seeing = {each.camera for each in keyframes}
    sigmas[len(keyframes) + [name in seeing for name in lesson.mountings].index(True), :3] = _FIXED
    return Priors(np.arange(len(frames)), np.concatenate((_level(guesses), frames[len(keyframes) :])), sigmas)


def _turn_between(earlier: Keyframe, later: Keyframe, axes: Array) -> Array | None:
    """The vehicle's rotation, by the five-point method (Nistér, 2004). `axes` are the camera's on the vehicle."""
    _, old, new = np.intersect1d(earlier.tracks, later.tracks, return_indices=True)
    if len(old) < _FEWEST_PAIRS:
        return None
    cv2 = opencv()
    essential, _ = cv2.findEssentialMat(
        later.rays[new], earlier.rays[old], np.eye(3), cv2.RANSAC, 0.999, 1 / later.focal
    )
    if essential is None:
        return None
    # Of its two rotations, one is half a turn about the line of travel.
    return axes @ max(cv2.decomposeEssentialMat(essential[:3])[:2], key=np.trace) @ axes.T


def _triangulated(bundle: Bundle, spacing: float) -> Bundle:
    """Each landmark on its first ray, at the inverse depth that suits the others best."""
    keyframes, landmarks, rays, _ = bundle.sightings
    views = bundle.views[keyframes]
    places, directions = views[:, :3, 3], np.einsum("nij,nj->ni", views[:, :3, :3], np.insert(rays, 2, 1.0, axis=1))
    directions /= np.linalg.norm(directions, axis=1, keepdims=True)
    _, first = np.unique(landmarks, return_index=True)
    swing = np.cross(directions, directions[first][landmarks])
    base = np.cross(directions, places - places[first][landmarks])
    nearness = np.bincount(landmarks, (swing * base).sum(1)) / (np.bincount(landmarks, (base**2).sum(1)) + 1e-12)
    return replace(
        bundle, points=places[first] + directions[first] / np.maximum(nearness, 1 / (_FARTHEST * spacing))[:, None]
    )


def _without_outliers(bundle: Bundle, rows: Array, pixels: float) -> tuple[Bundle, Array]:
    return _only(bundle, rows, bundle.errors() < pixels)


def _only(bundle: Bundle, rows: Array, which: Array) -> tuple[Bundle, Array]:
    """Those sightings, less the landmarks that are then seen once only."""
    landmarks = bundle.sightings.landmarks
    which = which & (np.bincount(landmarks[which], minlength=len(bundle.points)) > 1)[landmarks]
    if which.sum() < 2 * FEWEST_LANDMARKS:
        raise Unteachable("too few corners could be followed from picture to picture")
    kept, numbers = np.unique(landmarks[which], return_inverse=True)
    sightings = bundle.sightings.only(which)._replace(landmarks=numbers)
    return replace(bundle, points=bundle.points[kept], sightings=sightings), rows[which]


def _route(lesson: Lesson, bundle: Bundle, rows: Array) -> VisualRoute:
    """A keyframe keeps the longer half of its tracks, each moved onto its own ray, which undoes their creep."""
    keyframes, landmarks, rays, _ = bundle.sightings
    lengths, views = np.bincount(landmarks)[landmarks], bundle.views
    depths = moved(np.linalg.inv(views)[keyframes], bundle.points[landmarks])[:, 2:]
    points, chosen, patches = np.insert(rays, 2, 1.0, axis=1) * depths, [], []
    starts = np.searchsorted(keyframes[rows >= 0], np.arange(len(views) + 1))
    for keyframe, (begin, end) in zip(lesson.keyframes, pairwise(starts), strict=True):
        chosen.append(begin + np.argsort(-lengths[begin:end], kind="stable")[: len(keyframe.tracks) // 2])
        patches.append(keyframe.patches[rows[chosen[-1]]])
    refined = (Pose3.of(frame @ OPTICAL.T) for frame in bundle.frames[len(views) :])
    return VisualRoute(
        poses=bundle.frames[: len(views)],
        views=views,
        counts=np.array([len(each) for each in chosen]),
        points=points[np.concatenate(chosen)],
        patches=np.concatenate(patches),
        spacing=lesson.error.spacing,
        mountings={name: (written, next(refined)) for name, written in lesson.mountings.items()},
    )
