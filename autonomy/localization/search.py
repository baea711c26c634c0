"""Finds every place on a map from which a scan could have been taken."""

import math
from typing import NamedTuple

import numpy as np
import scipy

from autonomy.core.arrays import Array
from autonomy.core.grid import FREE, OCCUPIED, Grid
from autonomy.core.kernel import kernel
from autonomy.localization.matching import View, judge
from autonomy.localization.particles import Particles
from autonomy.localization.walls import Walls

EVIDENCE = 80.0  # a scan's errors are shared among its points, so it counts as this many independent ones

_SPACING = 0.2  # m between the places that are tried
_HEADINGS = 90
_POINTS = 40
_MOST_PLACES = 60_000
_REFINED = 1000
_HOPELESS, _PATIENCE = 0.55, 3.5  # a try ends when its cost passes so much a beam, and so much more
_GOLDEN = (math.sqrt(5) - 1) / 2
_SECONDS_A_PLACE, _SECONDS_TO_REFINE = 3e-5, 0.3


class Atlas(NamedTuple):
    """A map, prepared for localisation. `distance` is each cell's from a wall's face, also inside a thick wall.
    `places` (n, 2) are where a search tries the lidar, and `room` is their distance."""

    grid: Grid
    walls: Walls
    distance: Array
    places: Array
    room: Array

    @classmethod
    def of(cls, grid: Grid) -> "Atlas":
        stride = max(round(_SPACING / grid.resolution), 1)
        rows, columns = (stride * index for index in np.nonzero(grid.cells[::stride, ::stride] == FREE))
        solid = grid.cells == OCCUPIED
        outline = solid & ~scipy.ndimage.binary_erosion(solid)
        distance = Grid(outline * OCCUPIED, grid.resolution).wall_distance
        return cls(grid, Walls.of(grid), distance, grid.centre_of(rows, columns), distance[rows, columns])

    def places_for(self, view: View) -> Array:
        """The places with as much room as the scan shows. An unmapped obstacle can only make that look less."""
        ranges = np.hypot(*(view.points - view.origin).T)
        least, most = ranges.min() - 2 * _SPACING, np.median(ranges) + _SPACING
        likely = np.flatnonzero((self.room >= least) & (self.room <= most))
        return self.places[likely[np.argsort(self.room[likely], kind="stable")[:_MOST_PLACES]]]


def search_seconds(atlas: Atlas) -> float:
    """No less than a search takes."""
    return _SECONDS_TO_REFINE + _SECONDS_A_PLACE * min(len(atlas.places), _MOST_PLACES)


def search(atlas: Atlas, view: View, sigma: float, most: int) -> Particles | None:
    """Up to `most` distinct poses that explain the scan about equally well, best first."""
    places = atlas.places_for(view)
    headings = np.arange(_HEADINGS) * math.tau / _HEADINGS
    costs = _costs(atlas, places, headings, view)
    # One heading for each dip, so that the near misses of one place do not crowd out another.
    costs[(costs > np.roll(costs, 1, axis=1)) | (costs > np.roll(costs, -1, axis=1))] = np.inf
    hopeful = np.flatnonzero(np.isfinite(costs))
    if not len(hopeful):
        return None
    place, heading = np.divmod(hopeful[np.argsort(costs.flat[hopeful], kind="stable")[:_REFINED]], _HEADINGS)
    lever = complex(*view.origin) * np.exp(1j * headings[heading])
    poses = np.column_stack((places[place] - np.column_stack((lever.real, lever.imag)), headings[heading]))
    for _ in range(2):
        found = Particles.at(poses, _SPACING, math.tau / _HEADINGS).fitted(atlas.walls, view, sigma)
        poses = found.poses
    found = found.weighted(EVIDENCE * judge(atlas.walls, view, poses, sigma).likelihood)
    return found[found.survivors(1.5 * _SPACING, most)]


def _costs(atlas: Atlas, places: Array, headings: Array, view: View) -> Array:
    """For each place and heading, the sum of how far hits are from a wall, as shares of what the spacing explains."""
    # Strides of the golden ratio make the first few beams a fair sample, so that a hopeless try ends early.
    chosen = (np.arange(_POINTS) * _GOLDEN % 1 * len(view.points)).astype(int)
    beams, size = (view.points[chosen] - view.origin) @ (1, 1j), atlas.grid.resolution
    ends = np.outer(np.exp(1j * (headings - atlas.grid.origin.yaw)), beams) / size
    slack = 2 * _SPACING + abs(beams) * math.tau / _HEADINGS
    costs = np.empty((len(places), len(headings)), np.float32)
    _try_all(atlas.distance, atlas.grid.origin.to_local(places) @ (1, 1j) / size, ends, 1 / slack, costs)
    return costs


@kernel
def _try_all(distance: Array, places: Array, ends: Array, weights: Array, costs: Array) -> None:
    height, width = distance.shape
    for p in range(len(places)):
        for h in range(len(ends)):
            cost = 0.0
            for k in range(len(weights)):
                end = places[p] + ends[h, k]
                inside = 0 <= end.imag < height and 0 <= end.real < width
                cost += min(distance[int(end.imag), int(end.real)] * weights[k], 1.0) if inside else 1.0
                if cost > _HOPELESS * k + _PATIENCE:
                    cost = math.inf
                    break
            costs[p, h] = cost
