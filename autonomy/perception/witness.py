"""Tell what moves from what only seems to, by the free space that one lidar saw.

The discs that cover a wall slide along it as the vehicle drives, and a tracker gives them velocities. A thing really
moves only if it is now where the lidar saw nothing a moment ago, or was then where the lidar sees nothing now.
"""

import math
from collections import deque
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from autonomy.core.arrays import Array
from autonomy.core.geometry import Pose
from autonomy.core.kernel import kernel
from autonomy.core.obstacle import Obstacle
from autonomy.core.scan import Scan

_MOMENT = 0.5  # s between the two scans that are compared
_DOUBT, _DOUBT_A_METRE = 0.08, 0.004  # how far a hit may be from its true place, m
_NO_HITS, _STILL, _MOVED = range(3)


class MotionWitness:
    def __init__(self) -> None:
        self._scans: deque[tuple[Scan, Pose]] = deque()
        sample = (Scan(0.0, np.ones(2), 0.0, 1.0, 0.0, 2.0), Pose())
        _compare(np.ones((1, 3)), sample, sample)

    def take(self, scan: Scan, pose: Pose) -> None:
        """`pose` is where the vehicle was at the scan."""
        self._scans.append((scan, pose))
        while not 0 <= scan.stamp - self._scans[0][0].stamp <= _MOMENT:
            self._scans.popleft()

    def confirmed(self, tracks: Sequence[Obstacle], time: float) -> tuple[Obstacle, ...]:
        """The tracks, with no velocity where no motion was seen. One of those that slid off all hits is left out."""
        moving = [each for each in tracks if each.vx or each.vy]
        if not moving or not self._scans:
            return tuple(tracks)
        before, now = self._scans[0], self._scans[-1]
        discs = np.array([(each.x, each.y, each.radius) for each in moving])
        drift = np.array([(each.vx, each.vy, 0.0) for each in moving])
        entered = _compare(discs - drift * (time - now[0].stamp), now, before)
        left = _compare(discs - drift * (time - before[0].stamp), before, now)
        kept = [each for each in tracks if not (each.vx or each.vy)]
        for track, here, there in zip(moving, entered.tolist(), left.tolist(), strict=True):
            if _MOVED in (here, there):
                kept.append(track)
            elif here == _STILL:
                kept.append(replace(track, vx=0.0, vy=0.0))
        return tuple(kept)


def _compare(discs: Array, one: tuple[Scan, Pose], other: tuple[Scan, Pose]) -> Array:
    """For each disc on the map: whether `one` has hits in it, and whether `other` saw through any of them."""
    (scan, pose), (witness, seen_from) = one, other
    eye = seen_from.compose(Pose(*witness.origin, witness.angle_min))
    discs = np.column_stack((eye.to_local(discs[:, :2]), discs[:, 2]))
    hits = pose.relative_to(eye).to_world(scan.points)
    return _verdicts(discs, hits, witness.ranges, float(witness.angle_step), float(witness.range_max))


@kernel
def _verdicts(discs: Array, hits: Array, ranges: Array, step: float, range_max: float) -> Array:
    """The lidar is at the origin, with its first beam along the x axis."""
    verdicts = np.zeros(len(discs), np.int64)
    for n in range(len(discs)):
        for i in range(len(hits)):
            x, y = hits[i, 0], hits[i, 1]
            if (x - discs[n, 0]) ** 2 + (y - discs[n, 1]) ** 2 > (discs[n, 2] + _DOUBT) ** 2:
                continue
            distance = math.hypot(x, y)
            doubt = _DOUBT + _DOUBT_A_METRE * distance
            beam, spread = math.atan2(y, x) % math.tau / step, doubt / max(distance, doubt) / step
            first, last = math.floor(beam - spread), math.ceil(beam + spread)
            is_free = first >= 0 and last < len(ranges) and distance + doubt < range_max
            while is_free and first <= last:
                is_free, first = ranges[first] > distance + doubt, first + 1
            verdicts[n] = _MOVED if is_free else _STILL
            if is_free:
                break
    return verdicts
