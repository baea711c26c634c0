"""The base class of leaves."""

import logging
import zlib
from collections.abc import Callable, Iterator
from functools import cached_property
from typing import Any

import numpy as np
from py_trees.behaviour import Behaviour
from py_trees.common import Status

from autonomy.core.image import Image
from autonomy.core.marks import Mark
from autonomy.core.messages import Channel, Message
from autonomy.core.observation import Observation
from autonomy.core.scan import Scan
from autonomy.core.vehicle import Vehicle
from autonomy.engine.context import Context, Proposer
from autonomy.engine.jobs import Job, Result
from autonomy.engine.node import FAILURE, INVALID, RUNNING, SUCCESS, Node, NodeError
from autonomy.engine.ports import Key
from autonomy.engine.spec import NodeSpec

_log = logging.getLogger(__name__)


class Leaf(Node):
    """Declare parameters with `param`, `reads` and `writes`, and write `update`.

    `update` runs only once the sensors in `needs` have spoken and the keys it cannot do without have values.
    `initialise` runs before the first `update` of each run of the leaf, `terminate` once after the last, and
    `shutdown` when the runtime closes. Say why in `feedback_message`: the viewer and the reports show it.
    """

    def attach(self, spec: NodeSpec, context: Context) -> None:
        super().attach(spec, context)
        self.propose = Proposer(context, spec.path)
        self._active = False
        self._undrawn: set[str] = set()
        sensors = context.vehicle.sensors
        self._sensors = [name for name, sensor in sensors.items() if sensor.kind in self.needs and sensor.required]
        self._required = [
            port
            for port in self.ports.values()
            if port.role != "writes" and not port.optional and isinstance(spec.arguments[port.name], Key)
        ]

    @property
    def vehicle(self) -> Vehicle:
        return self.context.vehicle

    @property
    def observation(self) -> Observation:
        return self.context.observation

    @property
    def scan(self) -> Scan:
        """The newest scan of the vehicle's first lidar, for a leaf that `needs` one."""
        scan = self.observation.scan
        if scan is None:
            raise LookupError('there is no scan; declare `needs = ("scan",)` to wait for one')
        return scan

    @property
    def images(self) -> dict[str, Image]:
        """The newest image of each camera that is neither silent nor blinded, by its name in the vehicle file."""
        now, sensors = self.observation.time, self.vehicle.sensors
        return {
            name: image
            for name, image in self.observation.sensors.items()
            if isinstance(image, Image) and name in sensors
            if now - image.stamp < sensors[name].delay + sensors[name].timeout and image.valid
        }

    @cached_property
    def random(self) -> np.random.Generator:
        """This leaf's own stream of the run's seed. Use no other source of randomness."""
        return np.random.default_rng([self.context.seed, zlib.crc32(self.spec.path.encode())])

    def show(self, name: str, mark: Mark) -> None:
        """Put a mark in this tick's picture. A malformed one is left out with a warning: it is no reason to stop."""
        defect = mark.defect if isinstance(mark, Mark) else "it is not a Mark"
        if defect is None:
            self.context.marks[self.spec.path, name] = mark
        elif name not in self._undrawn:
            self._undrawn.add(name)
            _log.warning("%s: `%s` shows `%s`, which cannot be drawn: %s.", self.spec.place, self.name, name, defect)

    def connect(self, channel: Channel) -> None:
        """Ask the platform for a topic, a service or an action. Call it in `prepare`."""
        if channel not in self.context.channels:
            self.context.channels.append(channel)

    def received(self, topic: str) -> list[Message]:
        """The messages that came on `topic` since the last tick."""
        return [message for message in self.observation.messages if message.topic == topic]

    def send(self, message: Message) -> None:
        """Put a message in the outbox, which goes out after this tick's command."""
        self.context.outbox.append(message)

    def start_job(self, function: Callable[..., Result], *arguments: Any, latency: float) -> Job[Result]:
        """Run `function` on a worker thread; poll the job's `done`.

        It must depend on its arguments alone, change nothing that a tick reads, and be bounded by a count and not
        by time. `latency` is how long the simulator lets it take: no shorter than it really does.
        """
        return self.context.jobs.start(self.spec.path, self.observation.time + latency, function, *arguments)

    def tick(self) -> Iterator[Behaviour]:
        try:
            if (self._sensors or self._required) and (missing := self._missing()):
                self.feedback_message = f"waiting for {missing}"
                self.propose.stop(f"`{self.name}` is {self.feedback_message}")
                self.status = RUNNING
            else:
                self._step()
        except (Exception, SystemExit) as error:
            self.status = FAILURE
            raise NodeError(self.spec, error) from error
        yield self

    def stop(self, new_status: Status) -> None:
        """Unlike in py_trees, `terminate` is not called on a leaf that had finished or never began."""
        self.status = new_status
        if self._active:
            self._active = False
            self.terminate(new_status)
            if new_status is INVALID:
                self.propose.withdraw_drive()

    def _step(self) -> None:
        self.feedback_message = ""
        if not self._active:
            self._active, self._began = True, self.context.time
            self.initialise()
        status = self.update()
        if status is RUNNING:
            self.status = RUNNING
        elif status is SUCCESS or status is FAILURE:
            self.stop(status)
        else:
            raise TypeError(f"`update` returned {status!r}; return SUCCESS, FAILURE or RUNNING")

    def _missing(self) -> str | None:
        readings = self.observation.sensors
        for name in self._sensors:
            if name not in readings:
                return f"the sensor `{name}`"
        for port in self._required:
            if self.read_port(port) is None:
                return f"{'a fresh value of ' if port.fresh else ''}`${self.spec.arguments[port.name].name}`"
        return None
