"""Waypoints from a topic."""

from typing import Any

from py_trees.common import Status

from autonomy.core.errors import InputError
from autonomy.core.messages import Channel, Message
from autonomy.core.path import Path
from autonomy.engine.jobs import Job
from autonomy.engine.leaf import Leaf
from autonomy.engine.node import RUNNING, SUCCESS
from autonomy.engine.ports import param, writes
from autonomy.formats.waypoint_message import path_in_message

_READING_TIME = 0.2  # s


class ReceivePath(Leaf):
    """Write the waypoints of a latched topic to a key, and replace them whenever others come.

    SUCCESS while the key has a path. RUNNING, with the vehicle stopped, before the first, and after bad waypoints
    until good ones come: none, one, a point that is not finite, a jump of kilometres, or a frame other than the map's.
    """

    continuous = True

    topic: str = param("waypoints", "The topic's name.")
    type: str = param("nav_msgs/msg/Path", "Its type.")
    field: str = param("poses", "The list of points in it: each a point, a pose or a stamped pose.")
    latched: bool = param(True, "Also get what a transient local publisher sent earlier. Hears no other kind.")
    closed: bool | None = param(None, "Whether they form a loop. By default, when the ends are near each other.")
    path: Path = writes("path", "The waypoints.")

    def prepare(self) -> None:
        self.connect(Channel("subscription", self.topic, self.type, self.latched))
        self._taken: Message | None = None
        self._job: Job[Path] | None = None
        self._refusal = ""

    def update(self) -> Status:
        if self._job and self._job.done:
            try:
                self.path, self._refusal = self._job.result, ""
            except InputError as error:
                self._refusal = f"the waypoints are refused: {error}"
            self._job = None
        _, message = self.context.heard.get((self.topic, None), (0.0, None))
        if message is not None and self._job is None and message is not self._taken:
            if self._taken is None or message.data != self._taken.data:
                self._job = self._read(message.data)
            self._taken = message
        if self.path is not None and not self._refusal:
            return SUCCESS
        self.feedback_message = self._refusal or f"waiting for waypoints on `{self.topic}`"
        self.propose.stop(self.feedback_message, self.vehicle.cruise.braking)
        return RUNNING

    def _read(self, data: Any) -> Job[Path]:
        """On a worker, since checking kilometres of waypoints takes longer than a tick."""
        settings = (self.field, self.vehicle.ros.frames.map, self.closed, self.topic)
        return self.start_job(path_in_message, data, *settings, latency=_READING_TIME)
