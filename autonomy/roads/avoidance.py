"""Keep a detour round standing obstacles from tick to tick, and plan it anew only when it no longer serves.

Only the stretch ahead is looked at, so the cost does not depend on the path's length.
"""

import math
from collections.abc import Sequence

import numpy as np

from autonomy.core.arrays import Array
from autonomy.core.geometry import Pose, step_lengths
from autonomy.core.lane import Lane
from autonomy.core.obstacle import Obstacle
from autonomy.core.path import Match, Path
from autonomy.core.vehicle import Vehicle
from autonomy.roads.detour import Detour, Impasse, LaidLane, course_for
from autonomy.roads.limit_cycle import orbit
from autonomy.roads.passing import LEAST_MARGIN, Line, Passing, Tuning, Zones
from autonomy.roads.profile import Blending, Knot, between
from autonomy.roads.sweep import overhangs

_STANDING = 0.05  # m/s
_SHUFFLING = 0.5  # m/s; what is being passed still counts as standing below this
_COMMITTED = 0.4  # s of the line ahead that stay as they are, since the steering is already on its way there
_RETRY = 1.0  # s between searches while there is no way past
_FASTER = 1.15  # times the speed that the blends were made for, at which they are made again
_EASY_LOCK, _SHARPEST_LOCK = 1 / 7, 0.7  # shares of full lock, for a blend at low speed
_WORN_MARGIN = LEAST_MARGIN / 2  # of the margin; with less to spare than this, a line is given up
_ORBITS_SHOWN, _ZONES_SHOWN = 3, 200
_FAINTEST = 1e-3  # 1/m; the easy bend at any speed is no slighter


class Avoidance:
    """After `advance`, `zones` (n, 3) are the limit cycles met of late, and `orbits` the ways onto the next ones."""

    detour: Detour

    def __init__(self, vehicle: Vehicle, tuning: Tuning) -> None:
        self._vehicle, self._tuning = vehicle, tuning
        self._course, self._laid = course_for(vehicle), LaidLane(vehicle)
        self.restart()
        # Every kernel, once, before the vehicle moves.
        road = Path(vehicle.length * np.array(((0.0, 0.0), (9.0, 0.0), (18.0, 0.1))))
        self.advance(road, Lane(left=1e3), Pose(), 0.0, [Obstacle(9 * vehicle.length, 0.0, 1.0)], 0.0)
        overhangs(np.zeros((1, 3)), self.detour.centre, 0.0, vehicle)
        self.restart()

    def restart(self) -> None:
        self._course.restart()
        self._path: Path | None = None
        self._stretch: Path | None = None
        self._line = Line([Knot(0.0)], np.empty((0, 3)), np.empty((0, 3)))
        self._here, self._pose, self._planned_at, self._planned_speed = 0.0, Pose(), -math.inf, 0.0
        self._sides: dict[int | None, int] = {}
        self._blocker: int | None = None
        self._met: dict[int | None, tuple[float, ...]] = {}
        self.zones: Array = np.empty((0, 3))
        self.orbits: Array = np.empty((0, 4))

    def advance(
        self, path: Path, lane: Lane | None, pose: Pose, speed: float, obstacles: Sequence[Obstacle], time: float
    ) -> Detour:
        """The line to drive. It is the same object as before unless it changed. `speed` is unsigned."""
        match = self._course.advance(self._laid(path, lane), pose)
        stretch = self._course.stretch
        standing = [
            each
            for each in obstacles
            if math.hypot(each.vx, each.vy) < (_SHUFFLING if each.id in self._sides else _STANDING)
        ]
        zones = Zones(stretch, match.s, standing, self._tuning, self._vehicle)
        if stretch is not self._stretch or self._is_outdated(zones, standing, speed, time):
            self._plan(self._carried_over(path, pose, match), zones, match.s, speed, lane)
            self._planned_at = time
            self._remember(zones)
        elif any(each.id not in self._met for each in zones.obstacles):
            self._remember(zones)
        self._path, self._stretch, self._here, self._pose = path, stretch, match.s, pose
        return self.detour

    @property
    def passing(self) -> int:
        """How many obstacles ahead the detour goes round."""
        return len(self._sides)

    def _is_outdated(self, zones: Zones, standing: Sequence[Obstacle], speed: float, time: float) -> bool:
        if not self._sides.keys() <= {each.id for each in standing}:
            return True
        ahead = {each.id for each in zones.obstacles}
        self._sides = {track: side for track, side in self._sides.items() if track in ahead}
        spare = _WORN_MARGIN if ahead <= self._met.keys() else LEAST_MARGIN
        met = zones.first_met(self._line.poses, spare * self._tuning.margin)
        if self.detour.impasse is None:
            return met is not None or (bool(self._sides) and speed > _FASTER * self._planned_speed)
        return met is None or zones.obstacles[met[1]].id != self._blocker or time - self._planned_at >= _RETRY

    def _carried_over(self, path: Path, pose: Pose, match: Match) -> list[Knot]:
        """The profile so far, in the arc length of the present stretch."""
        knots, stretch = self._line.knots, self._stretch
        if stretch is self._course.stretch:
            return knots
        if stretch is None or not any(knot.offset for knot in between(knots, self._here, self._here)):
            return [Knot(0.0)]
        before = stretch.match(pose.x, pose.y, self._here, self._vehicle.length)
        assert before is not None
        if path is self._path or abs(before.offset - match.offset) < self._tuning.margin:
            return [knot._replace(s=knot.s + match.s - before.s) for knot in knots]
        return [Knot(0.0)]

    def _plan(self, before: list[Knot], zones: Zones, here: float, speed: float, lane: Lane | None) -> None:
        vehicle, tuning, stretch = self._vehicle, self._tuning, self._course.stretch
        self._planned_speed = max(speed, vehicle.cruise.speed)
        lock = min(vehicle.max_curvature, 1 / vehicle.length)
        easy = max(min(tuning.lateral_acceleration / self._planned_speed**2, _EASY_LOCK * lock), _FAINTEST)
        blending = Blending(easy, _SHARPEST_LOCK * lock, vehicle.length)
        kept = between(before, here - 2 * vehicle.length, here + _COMMITTED * speed)
        passing = Passing(stretch, zones, kept, speed, self._sides, blending, tuning, vehicle)
        gates, line = passing.search()
        worn = _WORN_MARGIN * tuning.margin
        met = zones.first_met(line.poses, worn)
        if met and self._sides and not zones.first_met((old := passing.line_of(before)).poses, worn):
            line, met = old, None  # a search from half way into a tight pass may not find the line that it is on
        else:
            sides = {zone: 1 if gate.offset > zones.offsets[zone] else -1 for gate in gates for zone in gate.members}
            self._sides = {zones.obstacles[zone].id: side for zone, side in sides.items()}
            self.orbits = self._orbits(zones, sides)
        first = min(int(np.searchsorted(stretch.s, here - vehicle.length)), len(stretch.s) - 2)
        points, impasse = line.poses[first:, :2], None
        if met and zones.s[met[1]] > here + vehicle.length / 2:  # to stop for what is abeam is to stay beside it
            blocker, attempt = zones.obstacles[met[1]], passing.attempt(gates, met[1])
            s = float(step_lengths(points[: max(met[0] - first, 1)]).sum())
            what = "an obstacle" if blocker.kind == "unknown" else f"the {blocker.kind}"
            reason = f"no way past {what} at ({blocker.x:.1f}, {blocker.y:.1f}) with {tuning.clearance:g} m to spare"
            self._blocker, impasse = blocker.id, Impasse(s, reason, attempt.poses[first:])
        speeds, start = None if stretch.speeds is None else stretch.speeds[first:], float(stretch.s[first])
        self._line = line
        self.detour = Detour(
            points,
            speeds=speeds,
            courses=line.poses[first:, 2],
            centre=stretch,
            start=start,
            lane=lane,
            impasse=impasse,
        )

    def _remember(self, zones: Zones) -> None:
        for obstacle, radius in zip(zones.obstacles, zones.radii.tolist(), strict=True):
            self._met[obstacle.id] = (obstacle.x, obstacle.y, radius)
        self._met = dict(list(self._met.items())[-_ZONES_SHOWN:])
        self.zones = np.array(list(self._met.values())).reshape(-1, 3)

    def _orbits(self, zones: Zones, sides: dict[int, int]) -> Array:
        """As segments (n, 4), each from where the lane's centre comes within two radii of its obstacle."""
        segments, stretch = [np.empty((0, 4))], self._course.stretch
        for zone, side in list(sides.items())[:_ORBITS_SHOWN]:
            centre, radius = zones.discs[zone, :2], float(zones.radii[zone])
            x, y = stretch.points[np.searchsorted(stretch.s[:-1], zones.s[zone] - 2 * radius)] - centre
            points = centre + orbit((x, y), radius, side, self._tuning.attraction)
            segments.append(np.hstack((points[:-1], points[1:])))
        return np.concatenate(segments)
