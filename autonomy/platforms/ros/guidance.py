"""A target and a braking distance, for a team that keeps its own controller. Both follow from the guard's command."""

import numpy as np

from autonomy.core.command import Command
from autonomy.core.geometry import Pose
from autonomy.core.path import Path
from autonomy.core.ros_settings import GuidanceTopics
from autonomy.core.vehicle import Vehicle
from autonomy.engine.tick import Tick
from autonomy.platforms.ros.session import Session, interface, qos

_MILD = {"clamp", "unseen"}  # the guard's interventions that are no reason to stop


class Guidance:
    def __init__(self, session: Session, vehicle: Vehicle, topics: GuidanceTopics) -> None:
        self._vehicle, self._ahead = vehicle, topics.ahead
        self._target = session.publisher(topics.target, interface("geometry_msgs/msg/Point"), qos(reliable=True))
        self._braking = session.publisher(topics.braking, interface("std_msgs/msg/Float64"), qos(reliable=True))

    def send(self, command: Command, tick: Tick | None) -> None:
        """Without a tick the command is the watchdog's, or the last: the distance is 0, and there is no target."""
        self._braking.publish(self._braking.msg_type(data=self._braking_distance(command, tick)))
        if tick and tick.pose:
            x, y, yaw = tick.pose.compose(self._aim(command, tick))
            self._target.publish(self._target.msg_type(x=float(x), y=float(y), z=float(yaw)))

    def _braking_distance(self, command: Command, tick: Tick | None) -> float:
        """The distance in which `cruise.braking` stops the vehicle from the commanded speed; 0 in an emergency."""
        if tick is None or any(getattr(proposal, "emergency", False) for proposal in tick.proposals):
            return 0.0
        if any(each.kind not in _MILD for each in tick.interventions):
            return 0.0
        return float(command.speed**2 / (2 * self._vehicle.cruise.braking))

    def _aim(self, command: Command, tick: Tick) -> Pose:
        """In the vehicle's frame: on the way that the driving leaf handed over, or else on the commanded arc."""
        drive = tick.decision.drive
        if drive and drive.path is not None and not any(each.kind == "invalid" for each in tick.interventions):
            points = np.reshape(drive.path, (-1, 2))
            points = points[np.diff(points, axis=0, prepend=np.inf).any(axis=1)]
            if len(points) > 1:
                return Path(points).pose_at(self._ahead)
        ahead = -self._ahead if command.speed < 0 else self._ahead
        return Pose().advance(ahead, ahead * self._vehicle.curvature_of(command))
