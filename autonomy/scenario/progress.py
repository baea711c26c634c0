"""How far along the world's path the vehicle is, its laps, and whether it keeps its lane."""

import math
from itertools import pairwise

from autonomy.core.geometry import Pose
from autonomy.core.path import Match, Path
from autonomy.core.vehicle import Vehicle
from autonomy.platforms.sim.world import Lane

FIRST_LAP_SHARE = 0.995  # of the length, as in the F1TENTH benchmark; each later lap is one whole length more
WINDOW = 3.0  # m that progress may jump, beyond the vehicle's own size and stride; so it keeps its branch at a crossing
SAME_PLACE = 0.05  # m; where two branches are this equally near the start, the heading decides


class Progress:
    def __init__(self, path: Path, lane: Lane | None, vehicle: Vehicle, start: Pose) -> None:
        self._path, self._lane, self._corners = path, lane, vehicle.corners
        self._window = WINDOW + 2 * vehicle.length + vehicle.limits.speed * vehicle.period
        self._half_size = vehicle.length / 2, vehicle.width / 2
        self._half_diagonal = math.hypot(*self._half_size)
        nearest = self._match(start.x, start.y, None)
        along = path.match(start.x, start.y, heading=start.yaw, tolerance=math.pi / 4)
        self._s = self._first_s = (along if along and along.distance < nearest.distance + SAME_PLACE else nearest).s
        self._lap_ends = [0.0]
        self.offset = nearest.offset
        """Metres to the left of the path."""
        self.lane_violations = 0
        self.lane_room = math.inf
        """The least room between the footprint and the lane's edges, as if the lane were straight. Negative outside."""

    @property
    def share(self) -> float:
        """Progress since the start, in lengths of the path."""
        return (self._s - self._first_s) / self._path.length

    @property
    def laps(self) -> int:
        return len(self._lap_ends) - 1

    @property
    def lap_times(self) -> list[float]:
        return [round(end - start, 9) for start, end in pairwise(self._lap_ends)]

    def add(self, time: float, pose: Pose) -> None:
        match = self._match(pose.x, pose.y, self._s)
        self._s, self.offset = match.s, match.offset
        if self._path.closed and self.share >= self.laps + FIRST_LAP_SHARE:
            self._lap_ends.append(time)
        if self._lane:
            turned = pose.yaw - match.heading
            sideways = self._half_size[0] * abs(math.sin(turned)) + self._half_size[1] * abs(math.cos(turned))
            room = min(self._lane.left - match.offset, self._lane.right + match.offset) - sideways
            self.lane_room = min(self.lane_room, room)
        if self._lane and match.distance + self._half_diagonal > min(self._lane.left, self._lane.right):
            offsets = [self._match(x, y, self._s).offset for x, y in pose.to_world(self._corners).tolist()]
            self.lane_violations += max(offsets) > self._lane.left or min(offsets) < -self._lane.right

    def _match(self, x: float, y: float, near: float | None) -> Match:
        match = self._path.match(x, y, near, self._window)
        assert match is not None  # any heading will do, so some part of the window is nearest
        return match
