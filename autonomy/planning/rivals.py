"""The obstacles that matter to a racing car, and where they will be.

Another car is expected to keep its speed and its distance from the track's centre line. It counts as being everywhere
from where it is now to where it will have been passed, so a way round it is also clear if it stops dead.
"""

import math
from typing import NamedTuple

import numpy as np

from autonomy.core.arrays import Array
from autonomy.core.geometry import normals
from autonomy.core.obstacle import Obstacle
from autonomy.core.path import Path

_STANDING = 0.4  # m/s; a slower track is noise
_LONGEST_PASS = 3.0  # s
_SWEEP_SPACING = 0.15  # m
_SAME_WAY = 1.3  # rad between the centre line and the raceline; another leg of the track may be nearer, behind a wall


class Rival(NamedTuple):
    gap: float  # along the raceline, from the car's centre to its own
    speed: float  # along the track
    pace: float  # what the car could do there
    radius: float
    travel: float  # along the track, until it has been passed
    sweep: Array  # (n, 2), the places that its centre will take

    @property
    def standing(self) -> bool:
        return abs(self.speed) <= _STANDING


def rival_of(obstacle: Obstacle, centre: Path, raceline: Path, s: float, speed: float, behind: float) -> Rival | None:
    """As seen by a car at `s` on the raceline, which has passed a thing once that is `behind` metres back."""
    assert raceline.speeds is not None
    lane = centre.match(obstacle.x, obstacle.y)
    place = lane and raceline.match(obstacle.x, obstacle.y, heading=lane.heading, tolerance=_SAME_WAY)
    if lane is None or place is None:
        return None
    behind += obstacle.radius
    gap = (place.s - s + behind) % raceline.length - behind
    along = obstacle.vx * math.cos(lane.heading) + obstacle.vy * math.sin(lane.heading)
    pace = float(raceline.interpolate(raceline.speeds, place.s))
    travel, sweep = 0.0, np.array([(obstacle.x, obstacle.y)])
    if abs(along) > _STANDING:
        closing = (speed + pace) / 2 - along
        travel = along * min((gap + behind) / max(closing, _STANDING), _LONGEST_PASS)
        stations = lane.s + np.linspace(0.0, travel, 2 + int(abs(travel) / _SWEEP_SPACING))
        headings = centre.headings_at(stations)
        sweep = centre.points_at(stations) + lane.offset * normals(headings)
    return Rival(gap, along, pace, obstacle.radius, max(travel, 0.0), sweep)
