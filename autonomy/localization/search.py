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
_REFINED = 1500
_SECONDS_A_PLACE, _SECONDS_TO_REFINE = 2e-5, 0.2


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
    if not len(places):
        return None
    beams = view.points[:: math.ceil(len(view.points) / _POINTS)] - view.origin
    headings = np.arange(_HEADINGS) * math.tau / _HEADINGS
    local, turned = atlas.grid.origin.to_local(places), headings - atlas.grid.origin.yaw
    costs = np.zeros((len(places), _HEADINGS), np.float32)
    _try_all(atlas.distance, float(atlas.grid.resolution), local, turned, beams, costs)
    # One heading for each dip, so that the near misses of one place do not crowd out another.
    costs[(costs > np.roll(costs, 1, axis=1)) | (costs > np.roll(costs, -1, axis=1))] = np.inf
    count = min(_REFINED, costs.size - 1)
    place, heading = np.divmod(np.sort(np.argpartition(costs.ravel(), count)[:count]), _HEADINGS)
    lever = complex(*view.origin) * np.exp(1j * headings[heading])
    poses = np.column_stack((places[place] - np.column_stack((lever.real, lever.imag)), headings[heading]))
    for _ in range(2):
        found = Particles.at(poses, _SPACING, math.tau / _HEADINGS).fitted(atlas.walls, view, sigma)
        poses = found.poses
    found = found.weighted(EVIDENCE * judge(atlas.walls, view, poses, sigma).likelihood)
    return found[found.survivors(1.5 * _SPACING, most)]


@kernel
def _try_all(distance: Array, resolution: float, places: Array, headings: Array, beams: Array, costs: Array) -> None:
    """Adds up how far each hit is from a wall, as a share of what the spacing of the tries may explain, up to 1."""
    height, width = distance.shape
    for h in range(len(headings)):
        cos, sin = math.cos(headings[h]), math.sin(headings[h])
        for k in range(len(beams)):
            dx, dy = cos * beams[k, 0] - sin * beams[k, 1], sin * beams[k, 0] + cos * beams[k, 1]
            slack = 2 * _SPACING + math.hypot(dx, dy) * math.tau / _HEADINGS
            for p in range(len(places)):
                row, column = (places[p, 1] + dy) / resolution, (places[p, 0] + dx) / resolution
                inside = 0 <= row < height and 0 <= column < width
                costs[p, h] += min(distance[int(row), int(column)] / slack, 1.0) if inside else 1.0
