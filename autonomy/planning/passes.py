"""Lines that leave the raceline, go round rivals, and come back to it.

The walls and the rivals bound the offset from the raceline at each point ahead. Each choice of sides gives one such
corridor, and the straightest line through it is a candidate. With no rivals, it is the way onto the raceline.
"""

import itertools
import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from autonomy.core.arrays import Array
from autonomy.core.geometry import normals
from autonomy.core.path import Path
from autonomy.planning.raceline import RacePlan
from autonomy.planning.rivals import Rival
from autonomy.planning.spline import smooth_path
from autonomy.planning.swerve import straightest

# These are in vehicle lengths.
_SPACING = 0.6
_REJOIN = 9.0  # from the last place that is avoided, back to the raceline
_TOLERANCE = 0.05  # by which a line may leave its corridor
_UNHURRIED = 0.1  # further from the walls, when there is no one to make room for
_PULL = 0.002  # toward the raceline, 1/length⁴

_GRIP_SHARE = 0.85  # of the lateral grip: a pass is less smooth than the raceline
_OVERREACH = 1.1  # times the planned speed and curvature, which the car can still manage
_CHOICES = 2  # both sides are tried of this many rivals; further ones are passed on their wider side

_PLACE, _NORMAL, _LEFT, _RIGHT, _SPEED = slice(0, 2), slice(2, 4), 4, 5, 6  # columns of the raceline's table


class Attempt(NamedTuple):
    line: Path | None  # with its speeds; None if the car cannot take any way round
    room: bool  # whether there is a way round at all


def warm_up() -> None:
    """Compile what a pass needs."""
    points = np.column_stack((np.arange(6.0), np.zeros(6)))
    straightest(points, points[:, ::-1], np.zeros(6), np.zeros(6), 1.0, 1.0, 2)
    smooth_path(Path(points), 1.0, 0.0)


class Passes:
    """For a car of length `size`, whose centre keeps `berth` from a rival. A pass ends in `tail` metres of raceline."""

    def __init__(self, plan: RacePlan, size: float, berth: float, tail: float) -> None:
        line = self._raceline = plan.line
        assert line.speeds is not None
        self._table = np.column_stack((line.points, normals(line.headings), plan.room, line.speeds))
        self._grip = plan.grip._replace(lateral=_GRIP_SHARE * plan.grip.lateral)
        self._size, self._berth, self._tail = size, berth, tail

    def quickest(self, s: float, start: Array, speed: float, rivals: list[Rival]) -> Attempt:
        """For a car at `s` on the raceline that is committed to the points `start`. The nearest rival comes first."""
        table, tail = self._stations(s, start, rivals)
        points, left, held = table[:, _PLACE], table[:, _NORMAL], len(start)
        best, shortest, room = None, math.inf, False
        for low, high in self._corridors(table, rivals, held):
            room = True
            offsets = straightest(points, left, low, high, _PULL / self._size**4, self._grip.curvature, held)
            if np.maximum(low - offsets, offsets - high)[held:].max() > _TOLERANCE * self._size:
                continue
            way = Path(np.concatenate((points + offsets[:, None] * left, tail[:, _PLACE])))
            steps = np.append(np.diff(way.s), 0.0)
            speeds = self._grip.arrival_speeds(steps, way.curvatures, tail[-1, _SPEED])
            steerable = np.abs(way.curvatures[held - 1 :]).max() <= _OVERREACH * self._grip.curvature
            if steerable and speed <= _OVERREACH * speeds[0] and (seconds := np.sum(steps / speeds)) < shortest:
                best, shortest = Path(way.points, speeds=speeds), seconds
        return Attempt(best and smooth_path(best, self._size / 4, self._size / 3), room)

    def _stations(self, s: float, start: Array, rivals: list[Rival]) -> tuple[Array, Array]:
        """Rows of the raceline's table, for the pass and for its tail. The first ones are moved to `start`."""
        ahead, spacing = np.hypot(*(start - start[0]).T), _SPACING * self._size
        end = max((rival.gap + rival.travel for rival in rivals), default=0.0) + _REJOIN * self._size
        distances = np.append(ahead, np.arange(ahead[-1] + spacing, end + self._tail, spacing))
        table, count = self._raceline.interpolate(self._table, s + distances), np.searchsorted(distances, end)
        table[: len(start), _PLACE] = start
        if not rivals:
            table[:, [_LEFT, _RIGHT]] = np.maximum(table[:, [_LEFT, _RIGHT]] - _UNHURRIED * self._size, 0.0)
        return table[:count], table[count:]

    def _corridors(self, table: Array, rivals: list[Rival], held: int) -> Iterator[tuple[Array, Array]]:
        """The bounds on the offsets, for each choice of sides that leaves a way through."""
        right_wall, left_wall = -table[:, _RIGHT], table[:, _LEFT]
        options = [[(right_wall, left_wall)]]
        for number, rival in enumerate(rivals):
            right, left = self._forbidden(rival, table)
            sides = [(np.fmax(right_wall, left), left_wall), (right_wall, np.fmin(left_wall, right))]
            sides.sort(key=lambda side: (side[0] - side[1])[held:].max())
            options.append(sides if number < _CHOICES and not np.isnan(left).all() else sides[:1])
        for sides_taken in itertools.product(*options):
            choice: Array = np.array(sides_taken)
            low, high = choice[:, 0].max(axis=0), choice[:, 1].min(axis=0)
            if (low - high)[held:].max() <= _TOLERANCE * self._size:
                yield low, high

    def _forbidden(self, rival: Rival, table: Array) -> tuple[Array, Array]:
        """The lowest and the highest offset that the rival forbids at each point; NaN where it forbids none."""
        place, normal = (table[:, None, columns] @ (1, 1j) for columns in (_PLACE, _NORMAL))
        local = (rival.sweep @ (1, 1j) - place) / normal
        across, along = local.real, np.maximum(np.abs(local.imag) - self._size / 3, 0.0)
        reach = rival.radius + self._berth
        half = np.sqrt(np.maximum(reach**2 - along**2, 0.0))
        meets = (along < reach) & (across - half < table[:, _LEFT, None]) & (across + half > -table[:, _RIGHT, None])
        half[~meets] = np.nan
        return np.fmin.reduce(across - half, axis=1), np.fmax.reduce(across + half, axis=1)
