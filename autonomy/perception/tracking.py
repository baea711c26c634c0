"""Follow detected discs from one reading to the next, so that they have a velocity and outlive a missed detection.

Each track is a constant-velocity Kalman filter. Detections are given to tracks by the assignment of least total
distance. Any frame will do that is fixed to the ground.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import scipy

from autonomy.core.arrays import Array
from autonomy.core.obstacle import Obstacle

_GATE = 3.0  # standard deviations
_SHRINKING = 0.1  # share of the way to a smaller radius that one detection goes: a thing half hidden looks small
_GROWING = 0.5
_RESTING = 0.7  # s; the time constant of a thing's mean place
_YOUTH = 0.7  # a young track's mean follows it this much as fast as a plain average would
_APART = 1e6  # the cost of a pair outside the gate

_TRACK = np.dtype(
    [
        ("place", float, 2),
        ("velocity", float, 2),
        ("radius", float),
        # The covariance, which is the same along both axes: of the place, of place with velocity, of the velocity.
        ("pp", float),
        ("pv", float),
        ("vv", float),
        ("seen", float),
        ("rest", float, 2),  # its recent mean place
        ("stirred", float),  # when it was last away from there
        ("hits", int),
        ("id", int),
        ("kind", object),
    ]
)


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
        self._tracks: Array = np.zeros(0, _TRACK)
        self._time, self._next_id = 0.0, first_id
        self._assign = scipy.optimize.linear_sum_assignment  # imported now, and not in a tick

    def update(self, stamp: float, discs: Array, kinds: Sequence[str] | None = None) -> None:
        """Take in all that one reading detected: discs (n, 3: x, y, radius), and what each is."""
        self._predict(stamp)
        if not len(discs) and not len(self._tracks):
            return
        tracks, found = self._pair(discs)
        self._correct(tracks, discs[found])
        new = np.delete(np.arange(len(discs)), found)
        tracks = np.append(tracks, np.arange(len(new)) + len(self._tracks))
        self._start(discs[new])
        if kinds is not None:
            self._tracks["kind"][tracks] = np.array(kinds, object)[np.append(found, new)]
        unseen = stamp - self._tracks["seen"]
        self._tracks = self._tracks[
            unseen <= self._tuning.memory * (self._tracks["hits"] >= self._tuning.confirmations)
        ]

    def obstacles(self, time: float) -> tuple[Obstacle, ...]:
        """The confirmed tracks, carried on to `time`."""
        if not len(self._tracks):
            return ()
        tracks = self._tracks[self._tracks["hits"] >= self._tuning.confirmations]
        places = tracks["place"] + tracks["velocity"] * (time - self._time)
        if self._tuning.settling:
            standing = tracks["seen"] - tracks["stirred"] >= self._tuning.settling
            places[standing], tracks["velocity"][standing] = tracks["rest"][standing], 0.0
        rows = np.column_stack((places, tracks["radius"], tracks["velocity"])).tolist()
        labels = zip(tracks["kind"], tracks["id"].tolist(), strict=True)
        return tuple(Obstacle(*row, *label) for row, label in zip(rows, labels, strict=True))

    def _predict(self, stamp: float) -> None:
        tracks, dt, noise = self._tracks, max(stamp - self._time, 0.0), self._tuning.agility**2
        self._time = stamp
        if len(tracks):
            tracks["place"] += tracks["velocity"] * dt
            tracks["pp"] += dt * (2 * tracks["pv"] + dt * tracks["vv"]) + noise * dt**3 / 3
            tracks["pv"] += dt * tracks["vv"] + noise * dt**2 / 2
            tracks["vv"] += noise * dt

    def _pair(self, discs: Array) -> tuple[Array, Array]:
        """Indices of tracks, and of the discs that are theirs."""
        tracks = self._tracks
        gaps = np.linalg.norm(tracks["place"][:, None] - discs[:, :2], axis=2)
        gate = _GATE * np.sqrt(tracks["pp"] + self._tuning.noise**2) + tracks["radius"]
        costs = np.where(gaps <= gate[:, None], gaps, _APART)
        rows, columns = self._assign(costs)
        near = costs[rows, columns] < _APART
        return rows[near], columns[near]

    def _correct(self, which: Array, discs: Array) -> None:
        tracks = self._tracks[which]
        growth = discs[:, 2] - tracks["radius"]
        # When a thing seems to change its size, part of it is hidden, and its centre is off by about as much.
        doubt = tracks["pp"] + self._tuning.noise**2 + (2 * growth) ** 2
        surprise = (discs[:, :2] - tracks["place"]) / doubt[:, None]
        tracks["place"] += tracks["pp"][:, None] * surprise
        tracks["velocity"] += tracks["pv"][:, None] * surprise
        tracks["vv"] -= tracks["pv"] ** 2 / doubt
        tracks["pv"] *= 1 - tracks["pp"] / doubt
        tracks["pp"] *= 1 - tracks["pp"] / doubt
        tracks["radius"] += growth * np.where(growth > 0, _GROWING, _SHRINKING)
        if self._tuning.settling:
            away = tracks["place"] - tracks["rest"]
            tracks["stirred"][np.hypot(away[:, 0], away[:, 1]) > self._tuning.fidgeting] = self._time
            share = np.minimum((self._time - tracks["seen"]) / _RESTING, 1.0)
            tracks["rest"] += away * np.maximum(share, _YOUTH / (tracks["hits"] + 1))[:, None]
        tracks["seen"] = self._time
        tracks["hits"] += 1
        self._tracks[which] = tracks

    def _start(self, discs: Array) -> None:
        if not len(discs):
            return
        new = np.zeros(len(discs), _TRACK)
        new["place"], new["radius"], new["kind"] = discs[:, :2], discs[:, 2], "unknown"
        new["rest"], new["stirred"] = discs[:, :2], self._time
        new["pp"], new["vv"] = self._tuning.noise**2, self._tuning.speed**2
        new["seen"], new["hits"], new["id"] = self._time, 1, self._next_id + np.arange(len(discs))
        self._tracks, self._next_id = np.concatenate((self._tracks, new)), self._next_id + len(discs)
