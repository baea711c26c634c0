"""The simulated vehicle's true state."""

from typing import NamedTuple

from autonomy.core.geometry import Pose, wrap_angle


class State(NamedTuple):
    """At the footprint's centre. `yaw` is not wrapped, so that states interpolate. A trail is rows of these."""

    x: float = 0.0
    y: float = 0.0
    yaw: float = 0.0
    speed: float = 0.0
    steer: float = 0.0  # for a differential drive, the turn rate
    yaw_rate: float = 0.0
    slip: float = 0.0  # from the heading to the direction of travel
    rolled: float = 0.0  # metres since the start, less those in reverse

    @property
    def pose(self) -> Pose:
        return Pose(self.x, self.y, wrap_angle(self.yaw))
