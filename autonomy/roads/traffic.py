"""How fast to go among things that move: behind what is ahead, and short of what will cross the line.

Everything is predicted at a steady velocity in the line's frame. The speed law is that of Gipps (1981): the speed
from which, after the time gap, gentle braking still ends short of where the other would stop.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from autonomy.core.obstacle import Obstacle, Sighting
from autonomy.core.path import Path
from autonomy.core.vehicle import Vehicle
from autonomy.roads.sweep import encounters

_DRIFT, _DRIFT_SHARE = 0.25, 0.1  # sideways speed below this many m/s, plus this share of that along, is noise
_VEHICLE_SPEED = 3.0  # m/s; what moves along the road faster than this keeps to its own lane
_VEHICLE_CLEARANCE = 0.25  # the share of the clearance that is kept beside it
_MOVING_CLEARANCE = 1.15  # times the clearance, beside what moves: its place is less sure
_HEAD_START = 1.0  # s by which the vehicle must be through before something that crosses arrives
_GENTLE = 0.75  # of the cruising deceleration, which leaves the rest for corrections
_ROLLING = 0.03  # of the cruise speed, the slowest approach to something that crosses
_CREEP = 0.015  # of the cruise speed; slower than this, stand


@dataclass(frozen=True)
class Tuning:
    """As the parameters of the leaf `adaptive_cruise`."""

    time_gap: float
    standstill_gap: float
    clearance: float
    horizon: float


class Hindrance(NamedTuple):
    """`gap` is from the front to it, along the line, and `speed` its own that way. If it crosses, it `clears` the
    line in that many seconds.
    """

    obstacle: Obstacle
    gap: float
    speed: float
    clears: float | None = None


class _Crossing(NamedTuple):
    hindrance: Hindrance
    through: float  # metres until the rear is clear of it
    arrives: float  # seconds until it is within the clearance of the line
    in_front: bool


class Traffic:
    def __init__(self, vehicle: Vehicle, tuning: Tuning) -> None:
        self._vehicle, self._tuning = vehicle, tuning
        self._braking = _GENTLE * vehicle.cruise.braking
        encounters(Path(np.eye(2)), 0.0, 1.0, np.zeros((1, 2)), np.ones(1))

    def limit(
        self, line: Path, here: float, speed: float, commanded: float, obstacles: Sequence[Obstacle]
    ) -> tuple[float, Hindrance] | None:
        """The speed to keep under in this tick, and what sets it. Both speeds are unsigned."""
        hindrances = self._hindrances(line, here, speed, obstacles) if obstacles else []
        limits = [(max(self._safe_speed(each), self._eased(each, speed, commanded)), each) for each in hindrances]
        return min(limits, key=lambda limit: limit[0], default=None)

    def _hindrances(self, line: Path, here: float, speed: float, obstacles: Sequence[Obstacle]) -> list[Hindrance]:
        vehicle, tuning = self._vehicle, self._tuning
        table = np.array([(each.x, each.y, each.radius, each.vx, each.vy) for each in obstacles])
        reach = table[:, 2] + vehicle.length + tuning.clearance + np.hypot(table[:, 3], table[:, 4]) * tuning.horizon
        ahead, crossings = [], []
        for number, s, offset, heading in encounters(line, here, line.length, table[:, :2], reach).tolist():
            obstacle = obstacles[int(number)]
            along = obstacle.vx * math.cos(heading) + obstacle.vy * math.sin(heading)
            across = obstacle.vy * math.cos(heading) - obstacle.vx * math.sin(heading)
            body, gap = obstacle.radius + vehicle.width / 2, s - here - obstacle.radius - vehicle.length / 2
            if s <= here or (s > line.length + obstacle.radius + tuning.standstill_gap + vehicle.length / 2):
                continue
            if abs(across) <= _DRIFT + _DRIFT_SHARE * abs(along):
                share = _VEHICLE_CLEARANCE if abs(along) > _VEHICLE_SPEED else 1.0
                abeam = gap < -obstacle.radius  # to wait for that is to stay beside it
                if abs(offset) < body + share * tuning.clearance and not abeam:
                    ahead.append(Hindrance(obstacle, gap, along))
                continue
            band = body + _MOVING_CLEARANCE * tuning.clearance
            arrives, leaves = sorted((-offset + side * band) / across for side in (-1, 1))
            if leaves > 0 and arrives < tuning.horizon:
                along -= min(max(along, -_DRIFT / 2), _DRIFT / 2)  # or its noise, times seconds, would jolt the speed
                shifts = (along * max(arrives, 0.0), along * min(leaves, tuning.horizon))
                through = gap + max(shifts) + 2 * obstacle.radius + vehicle.length + tuning.clearance
                hindrance = Hindrance(obstacle, gap + min(shifts), 0.0, leaves)
                crossings.append(_Crossing(hindrance, through, arrives, abs(offset) < body and gap > 0))
        return ahead + self._yielded_to(crossings, ahead, speed)

    def _yielded_to(self, crossings: list[_Crossing], ahead: list[Hindrance], speed: float) -> list[Hindrance]:
        """From far to near, since having to slow for one thing may leave the vehicle in the way of a nearer one."""
        vehicle, standstill = self._vehicle, self._tuning.standstill_gap
        free = min((each.gap for each in ahead if each.speed < speed / 2), default=math.inf) - standstill
        yielded = []
        for crossing in sorted(crossings, key=lambda each: -each.hindrance.gap):
            gap = crossing.hindrance.gap
            unhindered = free - crossing.through > speed**2 / vehicle.cruise.braking + speed * self._tuning.time_gap
            in_time = unhindered and crossing.through < speed * (crossing.arrives - _HEAD_START)
            too_late = gap < speed**2 / (2 * vehicle.limits.braking) and not crossing.in_front
            if not (in_time or too_late):  # too late to stop short of its way, stopping would be in its way
                yielded.append(crossing.hindrance)
                free = min(free, gap - standstill)
        return yielded

    def _safe_speed(self, hindrance: Hindrance) -> float:
        braking, lead = self._braking, self._braking * self._tuning.time_gap
        in_sight = hindrance.obstacle.room if isinstance(hindrance.obstacle, Sighting) else 0.0
        standstill = max(self._tuning.standstill_gap, in_sight)
        room = hindrance.gap - standstill + hindrance.speed * abs(hindrance.speed) / (2 * braking)
        speed = math.sqrt(lead**2 + 2 * braking * max(room, 0.0)) - lead
        if hindrance.clears:  # roll up so as to arrive when it has gone, rather than hurry there and stand
            speed = min(speed, max(room / hindrance.clears, _ROLLING * self._vehicle.cruise.speed))
        return speed if speed > _CREEP * self._vehicle.cruise.speed else 0.0

    def _eased(self, hindrance: Hindrance, speed: float, commanded: float) -> float:
        """The speed after a tick of braking as hard as the gap needs, and gently if it needs less."""
        vehicle, closing = self._vehicle, max(speed - hindrance.speed, 0.0)
        least = (self._tuning.standstill_gap + self._tuning.clearance) / 2
        room = hindrance.gap - least - closing * (vehicle.period + vehicle.response.slow_down_lag)
        needed = closing**2 / (2 * room) if room > 0 else math.inf if closing else 0.0
        if needed > vehicle.cruise.braking:
            return min(commanded, speed) - needed * vehicle.period
        return commanded - self._braking * vehicle.period
