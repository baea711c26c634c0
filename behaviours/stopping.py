"""Stopping and slowing down."""

import math

from py_trees.common import Status

from autonomy.core.command import Limit
from autonomy.engine.leaf import Leaf
from autonomy.engine.node import RUNNING, SUCCESS
from autonomy.engine.ports import param, reads
from autonomy.roads.detour import Blockage

_LEAST_BRAKING = 0.25  # of the cruise value, so that a stop with room to spare does not become a crawl


class EmergencyStop(Leaf):
    """Stop the vehicle, whatever else is proposed, for as long as this leaf is ticked. Always RUNNING.

    Given a `blockage`, it keeps to the way and stops short of the place: gently if there is room, and at full braking
    if not. Once the leaf is no longer ticked, the stop lasts for `hold`, or with `latch` until it is released.
    """

    shorthand = "reason"
    reason: str = param("emergency stop", "Why, for the report and the viewer.")
    deceleration: float | None = param(
        None, "m/s², or more if a `blockage` needs it. Without either, as hard as stays stable.", gt=0
    )
    blockage: Blockage | None = reads("blockage", "Why and where to stop, from `within_boundaries`.", fresh=0.0)
    hold: float = param(0.0, "Seconds that the way must be clear before the vehicle goes on.", ge=0)
    latch: bool = param(False, "When the way is clear, wait for a release: at the terminal, the viewer or a service.")

    def update(self) -> Status:
        reason, deceleration, blockage = self.reason, self.deceleration, self.blockage
        if blockage is not None:
            reason, deceleration = f"{reason}: {blockage.reason}", self._braking_within(blockage.room)
            last = self.context.verdict.command
            self.propose.drive(last.speed, self.vehicle.curvature_of(last), blockage.way)  # for the guard to steer by
        self.feedback_message = reason
        self.propose.stop(reason, deceleration, emergency=True, hold=math.inf if self.latch else self.hold)
        return RUNNING

    def _braking_within(self, room: float) -> float | None:
        """The steady deceleration that ends there, and that keeps under this tick's speed limits on the way."""
        vehicle, commanded = self.vehicle, abs(self.context.verdict.command.speed)
        speed = abs(self.context.speed or 0.0)
        room -= commanded * vehicle.response.slow_down_lag
        if room <= 0:
            return None if speed > vehicle.guard.crawl_speed else vehicle.cruise.braking
        limit = min((each.speed for each in self.context.proposals if isinstance(each, Limit)), default=math.inf)
        least = self.deceleration or _LEAST_BRAKING * vehicle.cruise.braking
        return max(max(speed, commanded) ** 2 / (2 * room), (commanded - limit) * vehicle.rate, least)


class LimitSpeed(Leaf):
    """Cap the speed, in either direction, in every tick in which this leaf is ticked. Always SUCCESS."""

    shorthand = "speed"
    continuous = True
    speed: float = param(doc="m/s.", ge=0)
    reason: str = param("speed limit", "Why, for the viewer.")

    def update(self) -> Status:
        self.propose.limit(self.speed, self.reason)
        return SUCCESS
