"""Nav2's decorators that tick their child on entry, while it runs, and when it is due. In between they are RUNNING."""

from abc import abstractmethod
from collections.abc import Iterator

import numpy as np
from py_trees.behaviour import Behaviour
from py_trees.common import Status

from autonomy.core.geometry import Pose
from autonomy.engine.node import INVALID, RUNNING, SUCCESS
from autonomy.engine.nodes.decorators import Decorator
from autonomy.engine.ports import param

_ROUNDING = 1e-9


class _Throttle(Decorator):
    def tick(self) -> Iterator[Behaviour]:
        self._entering = self.status is INVALID
        return super().tick()

    def update(self) -> Status:
        if self._entering:
            self._restart()
        elif self.decorated.status is not RUNNING and not self._is_due():
            return RUNNING
        status = self.tick_child()
        if status is SUCCESS:
            self._restart()
        return status

    def _restart(self) -> None:
        self._since = self.time

    @abstractmethod
    def _is_due(self) -> bool: ...


class RateController(_Throttle):
    """Tick the child on entry, while it runs, and a period after it last succeeded. RUNNING in between."""

    hz: float = param(10.0, "The rate.", gt=0)

    def _is_due(self) -> bool:
        return self.time - self._since >= 1 / self.hz - _ROUNDING


class SpeedController(_Throttle):
    """Like `rate_controller`, at a rate that rises in proportion to the vehicle's speed."""

    min_rate: float = param(0.1, "At `min_speed` and below, Hz.", gt=0)
    max_rate: float = param(1.0, "At `max_speed` and above, Hz.", gt=0)
    min_speed: float = param(0.0, "m/s.", ge=0)
    max_speed: float = param(0.5, "m/s.", gt=0)

    def _is_due(self) -> bool:
        speed = abs(self.context.speed or 0.0)
        rate = np.interp(speed, (self.min_speed, self.max_speed), (self.min_rate, self.max_rate))
        return self.time - self._since >= 1 / float(rate) - _ROUNDING


class DistanceController(_Throttle):
    """Like `rate_controller`, but the child is due when the vehicle is `distance` from where it last succeeded."""

    distance: float = param(1.0, "By odometry, m.", gt=0)

    def prepare(self) -> None:
        self._from = Pose()

    def _restart(self) -> None:
        self._from = self._here

    def _is_due(self) -> bool:
        return self._here.distance_to(self._from) >= self.distance - _ROUNDING

    @property
    def _here(self) -> Pose:
        odometry = self.context.observation.odometry
        return odometry.pose if odometry else self._from
