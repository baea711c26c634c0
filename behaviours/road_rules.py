"""The rules of a two-lane model road, a leaf each. They limit the speed, so tick them before the leaf that drives."""

import math

import numpy as np
from py_trees.common import Status

from autonomy.core.marks import Mark
from autonomy.core.obstacle import Obstacle
from autonomy.core.path import Path
from autonomy.courses.ahead import ZONE_SIGNS, Placed, RoadAhead
from autonomy.courses.course import LANE, SCALE
from autonomy.courses.lane_change import LaneChange, Shift, shifted
from autonomy.courses.right_of_way import MOVING, comes_first, crossings, gates, is_occupied
from autonomy.courses.standing import Standing
from autonomy.engine.leaf import Leaf
from autonomy.engine.node import SUCCESS
from autonomy.engine.ports import param, reads, writes

_OBSTACLES = "Tracked obstacles, from `find_obstacles` with `settling: 0`."
_GENTLE = 0.7  # of the cruising deceleration, which leaves the rest for corrections
_THERE = 0.02  # m
_AT_REST = 0.005  # m/s
_AT_THE_LINE = 0.1  # m short of the place to wait, within which a stop counts
_REDRAWN = 0.005  # m by which the detour must change to be replaced


class _Rule(Leaf):
    needs = ("odometry",)
    continuous = True

    ahead: RoadAhead = reads("ahead", "From `read_road`.", fresh=0.2)

    def from_front(self, ahead: float) -> float:
        return ahead - self.vehicle.length / 2

    def slow_to(self, speed: float, room: float, reason: str) -> None:
        """Be down to `speed` within `room` metres. For a speed of 0, stand there."""
        vehicle, now = self.vehicle, abs(self.context.speed or 0.0)
        if speed == 0 and room < _THERE:
            self.propose.stop(reason)
            self.feedback_message = reason
            return
        braking = _GENTLE * vehicle.cruise.braking
        lead = braking * (vehicle.period + vehicle.response.slow_down_lag)
        limit = max(math.sqrt(lead**2 + speed**2 + 2 * braking * max(room, 0.0)) - lead, speed)
        self.propose.limit(limit, reason)
        if limit < now + vehicle.cruise.acceleration * vehicle.period:
            self.feedback_message = reason

    def can_stop_within(self, room: float) -> bool:
        return room > (self.context.speed or 0.0) ** 2 / (2 * self.vehicle.limits.braking)


class KeepSpeedLimit(_Rule):
    """Be down to a zone's speed when the front reaches its sign, and until the rear has left it. Always SUCCESS."""

    scale: float = param(SCALE, "Of the model: at 10, a sign's 30 km/h is 3 km/h.", gt=0)
    unread: int = param(30, "The km/h of a sign whose number was not read.", gt=0)

    def update(self) -> Status:
        signs, half = self.ahead.named(*ZONE_SIGNS), self.vehicle.length / 2
        for sign, following in zip(signs, [*signs[1:], None], strict=False):
            if sign.name != "speed_zone_end" and (following is None or following.ahead > -half):
                limit = sign.value or self.unread
                self.slow_to(limit / 3.6 / self.scale, self.from_front(sign.ahead), f"a zone of {limit} km/h")
        return SUCCESS


class GiveWay(_Rule):
    """Stop at stop lines, and wait there and at yield lines until the junction is free. Always SUCCESS.

    Where it sees no line, the sign is the place. With priority, it yields only to oncoming traffic, as it turns left.
    """

    obstacles: tuple[Obstacle, ...] = reads("obstacles", _OBSTACLES, fresh=0.2)
    stop_for: float = param(2.0, "Seconds that it stands at a stop line.", ge=0)
    time_gap: float = param(4.0, "It waits for whoever is fewer seconds than this from the junction.", gt=0)
    standoff: float = param(0.07, "From the front to the line, m.", gt=0)
    approach: float = param(0.4, "The speed at a yield line when nobody comes, m/s.", gt=0)

    def prepare(self) -> None:
        self._standing_since: float | None = None
        self._stood_at = -math.inf

    def update(self) -> Status:
        road = self.ahead
        self._note_standing(road.progress)
        for gate in gates(road):
            to_line, to_edge = self.from_front(gate.notice.ahead), self.from_front(gate.edge)
            room = to_line - self.standoff
            if gate.stops and road.progress + room - self._stood_at > _AT_THE_LINE:
                self.slow_to(0.0, room, "a stop line" if gate.notice.name.endswith("line") else "a stop sign")
            elif self.can_stop_within(to_edge) and (other := comes_first(gate, self.obstacles, self.time_gap)):
                self.slow_to(0.0, room, f"giving way to {_called(other)}")
            elif to_line > 0:
                self.slow_to(self.approach, room, "a junction")
        return SUCCESS

    def _note_standing(self, progress: float) -> None:
        if abs(self.context.speed or 0.0) > _AT_REST:
            self._standing_since = None
        elif self._standing_since is None:
            self._standing_since = self.time
        elif self.time - self._standing_since >= self.stop_for:
            self._stood_at = progress + _THERE


class WaitAtCrossing(_Rule):
    """Wait before a zebra crossing while somebody is on it or at its kerb. Always SUCCESS."""

    obstacles: tuple[Obstacle, ...] = reads("obstacles", _OBSTACLES, fresh=0.2)
    kerb: float = param(0.3, "Somebody this near to the road's edge counts as crossing, m.", ge=0)
    standoff: float = param(0.1, "From the front to the stripes, m.", gt=0)

    def update(self) -> Status:
        for start, end in crossings(self.ahead):
            if self.from_front(start) > 0 and is_occupied(self.ahead, start, end, self.obstacles, self.kerb):
                self.slow_to(0.0, self.from_front(start) - self.standoff, "somebody is at the crossing")
        return SUCCESS


class ChangeLane(_Rule):
    """Keep right, but pass what stands in the lane, and blocked areas, by the other lane. Always SUCCESS.

    It waits in its lane for oncoming traffic, and where there is no way past. It never overtakes what moves, nor
    passes a pedestrian: leave those to `adaptive_cruise`.
    """

    obstacles: tuple[Obstacle, ...] = reads("obstacles", _OBSTACLES, fresh=0.2)
    detour: Path = writes("detour", "The route ahead, shifted round the obstacles.")
    clearance: float = param(0.07, "Kept beside the footprint, m; down to half of it where the road is tight.", gt=0)
    radius: float | None = param(None, "Of a lane change's bends, m. By default twice the tightest, or 0.6.", gt=0)
    patience: float = param(10.0, "Seconds that traffic must have stood before it is passed.", ge=0)

    def prepare(self) -> None:
        radius = self.radius or max(2 / self.vehicle.max_curvature, 1.5 * LANE)
        self._change = LaneChange(self.vehicle, self.clearance, radius)
        self._standing = Standing()
        self._drawn: tuple[Path, np.ndarray, Mark] | None = None

    def update(self) -> Status:
        road, placed = self.ahead, list(self.ahead.place(self.obstacles))
        standing = self._standing.update(road, placed, self.time, self.patience)
        shifts = self._change.shifts([*standing, *road.place(road.blocked)], road.s)
        offsets = self._change.offsets(shifts, road.line.s)
        if not (self._drawn and self._drawn[0] is road.line and abs(self._drawn[1] - offsets).max() < _REDRAWN):
            self.detour = detour = shifted(road.line, offsets)
            self._drawn = road.line, offsets, Mark("line", detour.points)
        self.show("detour", self._drawn[2])
        self._wait(shifts, offsets, placed)
        return SUCCESS

    def _wait(self, shifts: list[Shift], offsets: np.ndarray, placed: list[Placed]) -> None:
        road, change = self.ahead, self._change
        for shift in shifts:
            if shift.impasse:  # far enough back to pull out, should a way open
                self.slow_to(0.0, shift.start - change.ramp(LANE) - road.s, shift.impasse)
        outside = road.line.s[(offsets > change.in_lane) & (road.line.s >= road.s)]
        if not len(outside):
            return
        room = self.from_front(float(outside[0]) - road.s)
        coming = [each for each in placed if each.speed < -MOVING and each.ahead > 0 and 0 < each.offset < 1.5 * LANE]
        if coming and self.can_stop_within(room):
            self.slow_to(0.0, room - self.vehicle.length / 2, f"giving way to {_called(coming[0].obstacle)}")
        elif room < 0 and not self.feedback_message:
            self.feedback_message = "passing"


def _called(other: Obstacle) -> str:
    return "traffic" if other.kind == "unknown" else f"the {other.kind}"
