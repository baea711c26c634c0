"""The simulated vehicle's motion: commands in, true states out."""

import math
from collections import deque

import numpy as np

from autonomy.core.arrays import Array
from autonomy.core.command import Command
from autonomy.core.geometry import Pose
from autonomy.core.vehicle import Vehicle
from autonomy.platforms.sim.rolling import Rolling
from autonomy.platforms.sim.single_track import SingleTrack
from autonomy.platforms.sim.state import State

LONGEST_STEP = 0.01  # s
INSTANT = 1e-9  # s; times this close are the same


class Body:
    """Moves a tick at a time, and remembers the last `memory` seconds for sensors that are late."""

    def __init__(self, vehicle: Vehicle, start: Pose, memory: float) -> None:
        self._vehicle = vehicle
        self._steps = _steps_in_a_tick(vehicle)
        step = vehicle.period / self._steps
        self._model = SingleTrack(vehicle, vehicle.chassis, step) if vehicle.chassis else Rolling(vehicle, step)
        self._delayed = [0.0] * round(vehicle.response.steer_delay / step)
        self._ticks = 0
        self.time = 0.0
        self.state = State(*map(float, start))
        self.trail = np.array([self.state, self.state])  # the states of the last tick, with both its ends
        self._trails = deque([self.trail], maxlen=math.ceil(memory * vehicle.rate) + 2)
        self._model.advance(self.trail[-1], 0.0, np.zeros(1))

    def advance(self, command: Command) -> None:
        """Follow `command` for a tick, as far as the limits allow. One that is not finite brakes."""
        limits = self._vehicle.limits
        if not math.isfinite(command.speed + command.steer):
            command = Command(0.0, 0.0 if self._vehicle.differential else self.state.steer)
        speed = float(min(max(command.speed, -limits.reverse_speed), limits.speed))
        steers = self._delayed + [float(min(max(command.steer, -limits.steer), limits.steer))] * self._steps
        self._delayed = steers[self._steps :]
        self.trail = self._model.advance(self.trail[-1], speed, np.array(steers[: self._steps]))
        self._trails.append(self.trail)
        self._ticks += 1
        self.time = self._ticks / self._vehicle.rate
        self.state = State(*self.trail[-1].tolist())

    def state_at(self, time: float) -> State:
        """The state at a time within memory. Before time zero the vehicle stood at its start."""
        if time > self.time - INSTANT:
            return self.state
        ticks_ago, share = divmod((self.time - time) * self._vehicle.rate, 1.0)
        trail: Array = self._trails[max(len(self._trails) - 1 - int(ticks_ago), 0)]
        rows_back, share = divmod(share * (len(trail) - 1), 1.0)
        later, earlier = trail[-1 - int(rows_back)], trail[-2 - int(rows_back)]
        return State(*(later + share * (earlier - later)).tolist())


def _steps_in_a_tick(vehicle: Vehicle) -> int:
    """The fewest that are short enough; or up to twice as many, if the steering delay is then a whole number."""
    fewest = math.ceil(vehicle.period / LONGEST_STEP - INSTANT)
    delay = vehicle.response.steer_delay * vehicle.rate
    whole = (steps for steps in range(fewest, 2 * fewest + 1) if abs(math.remainder(delay * steps, 1)) < INSTANT)
    return next(whole, fewest)
