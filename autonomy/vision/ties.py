"""Where a drive comes back to a place, or turns back on itself: landmarks that a much later keyframe sees again.

Those that the rear camera shares with the front one settle its mounting, and all of them take out drift.
"""

from collections.abc import Iterator, Sequence

import numpy as np

from autonomy.core.arrays import Array
from autonomy.vision.adjustment import Bundle, Sightings
from autonomy.vision.corners import match
from autonomy.vision.lesson import LONGEST_TRACK, Keyframe
from autonomy.vision.resection import consensus, refined
from autonomy.vision.rigid import steps_of

_NEAR = 4.0  # spacings between two views that may show the same
_ALIKE = 0.9  # the cosine between their axes
_DRIFT, _TURN_DRIFT = 0.02, 0.15  # what a tie may correct: a share of the way between its keyframes, and rad
_FEWEST = 20  # landmarks that agree
_EVERY = 3  # of the keyframes, one in this many is tried


def find_ties(bundle: Bundle, keyframes: Sequence[Keyframe], rows: Array, spacing: float) -> Iterator[Sightings]:
    """`rows` has, for each of the bundle's sightings, its place among the corners of its keyframe."""
    views, sightings = bundle.views, bundle.sightings
    places, axes = views[:, :3, 3], views[:, :3, 2]
    way = np.append(0.0, np.cumsum(np.linalg.norm(np.diff(bundle.frames[: len(views), :3, 3], axis=0), axis=1)))
    starts = np.searchsorted(sightings.keyframes, np.arange(len(views) + 1))
    for later in range(0, len(views), _EVERY):
        gaps, driven = np.linalg.norm(places - places[later], axis=1), way[later] - way
        apart = driven > np.where(bundle.mounts == bundle.mounts[later], 2 * LONGEST_TRACK, _NEAR) * spacing
        fit = apart & (axes @ axes[later] > _ALIKE) & (gaps < _NEAR * spacing + _DRIFT * driven) & (gaps < driven / 2)
        if not fit.any():
            continue
        earlier, seen = int(np.where(fit, gaps, np.inf).argmin()), keyframes[later]
        part = slice(starts[earlier], starts[earlier + 1])
        anywhere = np.full((part.stop - part.start, 2), np.inf)
        old, new = match(
            keyframes[earlier].patches[rows[part]], sightings.rays[part], anywhere, seen.patches, seen.rays
        )
        landmarks, rays = sightings.landmarks[part][old], seen.rays[new]
        points = (bundle.points[landmarks] - places[later]) @ views[later, :3, :3]
        if (pose := consensus(points, rays, seen.focal)) is None:
            continue
        pose, _, inliers = refined(pose, points, rays, seen.focal)
        shift, turn = np.linalg.norm(steps_of(pose).reshape(2, 3), axis=1)
        if (count := inliers.sum()) >= _FEWEST and shift < spacing + _DRIFT * driven[earlier] and turn < _TURN_DRIFT:
            yield Sightings(np.full(count, later), landmarks[inliers], rays[inliers], np.ones(count, bool))
