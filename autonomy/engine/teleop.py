"""Driving by hand. It takes the place of the tree's drive proposal; stops, limits and the guard still apply."""

from autonomy.core import messages
from autonomy.core.command import Drive
from autonomy.core.observation import Observation

SOURCE = "teleop"
HOLD = 0.3  # seconds for which one message counts, so that a lost connection lets go of the keys


class Teleop:
    def __init__(self) -> None:
        self._drive: Drive | None = None
        self._since = 0.0

    def proposals(self, observation: Observation) -> list[Drive]:
        for message in observation.messages:
            if message.topic == messages.TELEOP:
                speed, curvature, spin = (float(message.data.get(key, 0)) for key in ("speed", "curvature", "spin"))
                self._drive, self._since = Drive(SOURCE, speed, curvature, spin), observation.time
        return [self._drive] if self._drive and 0 <= observation.time - self._since <= HOLD else []
