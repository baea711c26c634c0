"""Follow detected discs from one reading to the next, so that they have a velocity and outlive a missed detection.

Each track is a constant-velocity Kalman filter. Detections are given to tracks by the assignment of least total
distance. Any frame will do that is fixed to the ground.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import scipy

from autonomy.core.arrays import Array, frozen
from autonomy.core.kernel import kernel
from autonomy.core.obstacle import Obstacle

_GATE = 3.0  # standard deviations
_SHRINKING = 0.1  # share of the way to a smaller radius that one detection goes: a thing half hidden looks small
_GROWING = 0.5
_RESTING = 0.7  # s; the time constant of a thing's mean place
_YOUTH = 0.7  # a young track's mean follows it this much as fast as a plain average would
_APART = 1e6  # the cost of a pair outside the gate

# A track is a row. The covariance is the same along both axes: of the place, of place with velocity, of the velocity.
# REST is its recent mean place, and STIRRED the time at which it was last away from there.
X, Y, RADIUS, VX, VY, PP, PV, VV, REST_X, REST_Y, STIRRED, SEEN, HITS, ID = range(14)


@dataclass(frozen=True)
class Tuning:
    noise: float = 0.05
    """Standard deviation of a detection's place, m."""
    agility: float = 2.0
    """Standard deviation of the change of a thing's velocity over one second, m/s."""
    speed: float = 3.0
    """Standard deviation of the velocity of a thing that has just appeared, m/s."""
    memory: float = 0.5
    """Seconds that a track outlives its last detection."""
    confirmations: int = 2
    """Detections in a row before a track is reported."""
    settling: float = 0.0
    """A thing that has kept its place for this many seconds stands: it is reported at its mean place, with a
    velocity of exactly zero. With 0, nothing is."""
    fidgeting: float = 0.2
    """How far from its mean place a thing that stands may seem to be, m."""


class Tracker:
    def __init__(self, tuning: Tuning, first_id: int = 0) -> None:
        self._tuning = tuning
        self._tracks: Array = np.zeros((0, ID + 1))
        self._kinds: Array = np.zeros(0, object)
        self._time, self._next_id = 0.0, first_id
        self._assign = scipy.optimize.linear_sum_assignment  # imported now, and not in a tick
        self._follow(0.0, frozen(np.empty((0, 3))))

    def update(self, stamp: float, discs: Array, kinds: Sequence[str] | None = None) -> None:
        """Take in all that one reading detected: discs (n, 3: x, y, radius), and what each is."""
        if not len(discs) and not len(self._tracks):
            self._time = stamp
            return
        owners = self._follow(stamp, frozen(discs))
        if len(new := np.flatnonzero(owners < 0)):
            owners[new] = len(self._tracks) + np.arange(len(new))
            self._start(discs[new])
        if kinds is not None:
            self._kinds[owners] = kinds
        tracks, tuning = self._tracks, self._tuning
        kept = stamp - tracks[:, SEEN] <= tuning.memory * (tracks[:, HITS] >= tuning.confirmations)
        if not kept.all():
            self._tracks, self._kinds = tracks[kept], self._kinds[kept]

    def obstacles(self, time: float) -> tuple[Obstacle, ...]:
        """The confirmed tracks, carried on to `time`."""
        found, dt, tuning = [], time - self._time, self._tuning
        for track, kind in zip(self._tracks.tolist(), self._kinds, strict=True):
            if track[HITS] >= tuning.confirmations:
                x, y, vx, vy = track[X] + track[VX] * dt, track[Y] + track[VY] * dt, track[VX], track[VY]
                if 0 < tuning.settling <= track[SEEN] - track[STIRRED]:
                    x, y, vx, vy = track[REST_X], track[REST_Y], 0.0, 0.0
                found.append(Obstacle(x, y, track[RADIUS], vx, vy, kind, int(track[ID])))
        return tuple(found)

    def _follow(self, stamp: float, discs: Array) -> Array:
        """Move the tracks on to `stamp`, and correct them. Returns the track of each disc, or -1."""
        tracks, tuning, variance = self._tracks, self._tuning, float(self._tuning.noise**2)
        _predict(tracks, float(max(stamp - self._time, 0.0)), float(tuning.agility**2))
        self._time, costs, owners = stamp, _costs(tracks, discs, variance), np.full(len(discs), -1)
        rows, columns = self._assign(costs)
        owners[columns] = np.where(costs[rows, columns] < _APART, rows, -1)
        _correct(tracks, discs, owners, float(stamp), variance, float(tuning.fidgeting))
        return owners

    def _start(self, discs: Array) -> None:
        new = np.zeros((len(discs), ID + 1))
        new[:, (X, Y, RADIUS)], new[:, (REST_X, REST_Y)] = discs, discs[:, :2]
        new[:, (PP, VV, STIRRED, SEEN, HITS)] = self._tuning.noise**2, self._tuning.speed**2, self._time, self._time, 1
        new[:, ID] = self._next_id + np.arange(len(discs))
        self._tracks, self._next_id = np.concatenate((self._tracks, new)), self._next_id + len(discs)
        self._kinds = np.concatenate((self._kinds, np.full(len(discs), "unknown", object)))


@kernel
def _predict(tracks: Array, dt: float, noise: float) -> None:
    for track in tracks:
        track[X] += track[VX] * dt
        track[Y] += track[VY] * dt
        track[PP] += dt * (2 * track[PV] + dt * track[VV]) + noise * dt**3 / 3
        track[PV] += dt * track[VV] + noise * dt**2 / 2
        track[VV] += noise * dt


@kernel
def _costs(tracks: Array, discs: Array, variance: float) -> Array:
    costs = np.empty((len(tracks), len(discs)))
    for i in range(len(tracks)):
        gate = _GATE * math.sqrt(tracks[i, PP] + variance) + tracks[i, RADIUS]
        for j in range(len(discs)):
            gap = math.sqrt((tracks[i, X] - discs[j, 0]) ** 2 + (tracks[i, Y] - discs[j, 1]) ** 2)
            costs[i, j] = gap if gap <= gate else _APART
    return costs


@kernel
def _correct(tracks: Array, discs: Array, owners: Array, now: float, variance: float, fidgeting: float) -> None:
    for j in range(len(discs)):
        if owners[j] < 0:
            continue
        track = tracks[owners[j]]
        growth = discs[j, 2] - track[RADIUS]
        # When a thing seems to change its size, part of it is hidden, and its centre is off by about as much.
        doubt = track[PP] + variance + (2 * growth) ** 2
        share = max(min((now - track[SEEN]) / _RESTING, 1.0), _YOUTH / (track[HITS] + 1))
        away = 0.0
        for axis in range(2):
            surprise = (discs[j, axis] - track[X + axis]) / doubt
            track[X + axis] += track[PP] * surprise
            track[VX + axis] += track[PV] * surprise
            away += (track[X + axis] - track[REST_X + axis]) ** 2
            track[REST_X + axis] += (track[X + axis] - track[REST_X + axis]) * share
        if away > fidgeting**2:
            track[STIRRED] = now
        track[VV] -= track[PV] ** 2 / doubt
        track[PV] *= 1 - track[PP] / doubt
        track[PP] *= 1 - track[PP] / doubt
        track[RADIUS] += growth * (_GROWING if growth > 0 else _SHRINKING)
        track[SEEN], track[HITS] = now, track[HITS] + 1
