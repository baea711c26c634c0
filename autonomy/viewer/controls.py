"""What people ask of the vehicle. It all reaches the tree as messages in an observation, so it records and replays."""

from collections import deque

from autonomy.core import messages
from autonomy.core.errors import InputError, Place
from autonomy.core.messages import Message
from autonomy.core.vehicle import Vehicle

WALKING_PACE = 1.0  # m/s, the most that keys drive a real vehicle at
_MOST_WAITING = 1000
_LOCK = 0.8  # the share of the steering's range that a key turns by
_SPIN_RATE = 1.0  # rad/s


class Controls:
    """Any thread may ask; the ticking thread calls `take`. Without a `teleop_speed` there are no driving keys."""

    def __init__(self, vehicle: Vehicle, teleop_speed: float | None = None) -> None:
        self.teleop_speed, self._vehicle = teleop_speed, vehicle
        self._waiting: deque[Message] = deque()
        self._keys: deque[Message] = deque(maxlen=1)

    def take(self) -> list[Message]:
        return [queue.popleft() for queue in (self._waiting, self._keys) for _ in range(len(queue))]

    def post(self, message: Message) -> None:
        if len(self._waiting) >= _MOST_WAITING:
            raise InputError.at(Place(), "Too many changes are waiting for the next tick", "Step or resume first.")
        self._waiting.append(message)

    def stop(self) -> None:
        """Never refused."""
        stop = Message(messages.STOP, "asked for in the viewer")
        if list(self._waiting.copy())[-1:] != [stop]:
            self._waiting.append(stop)

    def drive(self, forward: int, left: int) -> None:
        """Each is 1, 0 or -1, as the keys are held."""
        if self.teleop_speed is None:
            raise InputError.at(Place(), "The driving keys are off", "Start `drive` with `--teleop`.")
        vehicle, limits = self._vehicle, self._vehicle.limits
        speed = forward * (self.teleop_speed if forward > 0 else min(self.teleop_speed, limits.reverse_speed))
        if vehicle.differential:
            turn = left * min(_SPIN_RATE, _LOCK * limits.steer)
            curvature, spin = (turn / abs(speed), 0.0) if speed else (0.0, turn)
        else:
            curvature, spin = left * _LOCK * vehicle.max_curvature, 0.0
        self._keys.append(Message(messages.TELEOP, {"speed": speed, "curvature": curvature, "spin": spin}))
