"""A memory of what a 3D lidar saw standing, in odometry's frame.

The rings lie far apart and leave a blind zone round the vehicle, so a low box or a barrier's arm shows only now and
then. Each place where one showed is kept until beams pass through it.
"""

import math

import numpy as np

from autonomy.core.arrays import Array, frozen
from autonomy.core.kernel import kernel
from autonomy.core.obstacle import Sighting
from autonomy.perception.ground_field import HEIGHT
from autonomy.perception.segmentation import Segmented
from autonomy.perception.squares import grouped

REACH = 25.0  # m; further off, the rings are too far apart to tell what is low
GRAIN, TILE = (
    0.1,
    0.6,
)  # m; one place is kept for each square of the first, and one disc reported for each of the second
_LEAST_HITS = 3  # in a tile, so that a raindrop stops nothing
_STANDING = 0.8  # s over which something tall must have been hit in one place; what walks is the tracker's
_UNPROVEN = 3.0  # s without a hit, after which a place that was never reported is dropped
_SUPPORT, _RAISED = 0.25, 0.1  # m; a hit this near a place and this high shows that it is still there
_BEYOND, _GRAZING = 0.1, 0.04  # m; a beam must end this far behind a place, and is unsure this near its top or bottom
_THROUGH, _PAST, _GONE = 3, 1, 6  # the doubt that a sure beam and an unsure one add in a frame, and that which ends it
_BEARINGS = 720
_IDS = 10**12  # beyond those of any tracker

# A place is a row. BOTTOM and TOP are above the ground, FIRST and LAST the times of its hits, and SURE is 1 once it
# is known to be low or to stand.
X, Y, BOTTOM, TOP, HITS, FIRST, LAST, DOUBT, SURE = range(9)
NOTHING = frozen(np.empty((0, SURE + 1)))


def remembered(places: Array, seen: Segmented, hits: Array, is_low: Array) -> Array:
    """`places` without what `seen` shows to be gone, and with `hits` (n, 3: x, y, height) of the vehicle's frame."""
    pose, places = seen.ground.pose, places.copy()
    local = pose.to_local(places[:, :2])
    spots = np.column_stack((local, seen.ground.under(local)[:, HEIGHT], places[:, BOTTOM : TOP + 1]))
    verdicts = [
        _judge(spots, seen.points[a:b], seen.heights[a:b], float(x), float(y), float(z)) for x, y, z, a, b in seen.turns
    ]
    places[:, DOUBT] = np.where(np.min(verdicts, axis=0) < 0, 0, places[:, DOUBT] + np.max(verdicts, axis=0))
    in_time = (places[:, SURE] > 0) | (seen.stamp - places[:, LAST] < _UNPROVEN)
    places = places[(places[:, DOUBT] < _GONE) & in_time & (np.hypot(*local.T) < REACH)]
    new = np.zeros((len(hits), SURE + 1))
    new[:, :2], new[:, HITS], new[:, FIRST : LAST + 1], new[:, SURE] = pose.to_world(hits[:, :2]), 1, seen.stamp, is_low
    new[:, BOTTOM], new[:, TOP] = np.where(is_low, 0.0, hits[:, 2]), hits[:, 2]
    return frozen(_joined(np.concatenate((places, new))))


def as_discs(places: Array, room: float) -> list[Sighting]:
    """Those that are sure. The tiles are fixed to the ground, so each keeps its id."""
    rows, starts, keys = grouped(places[places[:, SURE] > 0], TILE)
    if not len(rows):
        return []
    low, high = np.minimum.reduceat(rows[:, :2], starts), np.maximum.reduceat(rows[:, :2], starts)
    discs = np.column_stack(((low + high) / 2, np.hypot(*(high - low).T) / 2 + GRAIN))
    enough = np.add.reduceat(rows[:, HITS], starts) >= _LEAST_HITS
    pairs = zip(discs[enough].tolist(), keys[enough].tolist(), strict=True)
    return [Sighting(x, y, radius, id=_IDS + key % _IDS, room=room) for (x, y, radius), key in pairs]


def _joined(places: Array) -> Array:
    rows, starts, _ = grouped(places, GRAIN)
    if not len(rows):
        return rows
    least, most = [BOTTOM, FIRST, DOUBT], [TOP, LAST, SURE]
    joined = rows[starts]
    joined[:, least], joined[:, most] = (
        np.minimum.reduceat(rows[:, least], starts),
        np.maximum.reduceat(rows[:, most], starts),
    )
    joined[:, HITS] = np.add.reduceat(rows[:, HITS], starts)
    joined[joined[:, LAST] - joined[:, FIRST] >= _STANDING, SURE] = 1
    return joined


@kernel
def _judge(spots: Array, points: Array, heights: Array, x: float, y: float, z: float) -> Array:
    """For each spot (x, y, the ground's z, bottom, top): -1 if the lidar at x, y, z hit it, or else the doubt added."""
    verdicts = np.zeros(len(spots), np.int64)
    newest, before = np.full(_BEARINGS, -1), np.empty(len(points), np.int64)  # the points of each bearing, as a chain
    for n in range(len(points) if len(spots) else 0):
        bearing = math.floor(math.atan2(points[n, 1] - y, points[n, 0] - x) / math.tau * _BEARINGS) % _BEARINGS
        before[n], newest[bearing] = newest[bearing], n
    for k in range(len(spots)):
        dx, dy, floor, bottom, top = spots[k, 0] - x, spots[k, 1] - y, spots[k, 2], spots[k, 3], spots[k, 4]
        away = max(math.hypot(dx, dy), _SUPPORT)
        middle, spread = math.atan2(dy, dx) / math.tau * _BEARINGS, _SUPPORT / away / math.tau * _BEARINGS
        for bearing in range(math.floor(middle - spread), math.floor(middle + spread) + 1):
            n = newest[bearing % _BEARINGS]
            while n >= 0 and verdicts[k] >= 0:
                px, py = points[n, 0] - x, points[n, 1] - y
                along, aside = (px * dx + py * dy) / away, (py * dx - px * dy) / away
                if math.hypot(along - away, aside) < _SUPPORT and _RAISED < heights[n] < top + _SUPPORT:
                    verdicts[k] = -1
                elif along > away + _BEYOND and abs(aside) * away / along < GRAIN:
                    height = z + (points[n, 2] - z) * away / along - floor
                    if max(bottom, _RAISED) + _GRAZING < height < top - _GRAZING:
                        verdicts[k] = _THROUGH
                    elif bottom - _GRAZING < height < top + _GRAZING:
                        verdicts[k] = max(verdicts[k], _PAST)
                n = before[n]
    return verdicts
