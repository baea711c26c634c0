"""Stopping and slowing down."""

from py_trees.common import Status

from autonomy.engine.leaf import Leaf
from autonomy.engine.node import RUNNING, SUCCESS
from autonomy.engine.ports import param


class EmergencyStop(Leaf):
    """Stop the vehicle, whatever else is proposed, for as long as this leaf is ticked. Always RUNNING."""

    shorthand = "reason"
    reason: str = param("emergency stop", "Why, for the report and the viewer.")
    deceleration: float | None = param(None, "m/s². Without it, as hard as stays stable.", gt=0)

    def update(self) -> Status:
        self.feedback_message = self.reason
        self.propose.stop(self.reason, self.deceleration, emergency=True)
        return RUNNING


class LimitSpeed(Leaf):
    """Cap the speed, in either direction, in every tick in which this leaf is ticked. Always SUCCESS."""

    shorthand = "speed"
    continuous = True
    speed: float = param(doc="m/s.", ge=0)
    reason: str = param("speed limit", "Why, for the viewer.")

    def update(self) -> Status:
        self.propose.limit(self.speed, self.reason)
        return SUCCESS
