"""Between a tree and the fleet: frames become the observation's messages, and the outbox becomes frames and files."""

import logging
import time
from collections import deque
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path as FilePath
from typing import Any

from autonomy.core.errors import InputError, Place
from autonomy.core.messages import Message
from autonomy.core.roadside import FRAME_TYPE, LONGEST_RUN, ROADSIDE, Perception
from autonomy.core.service import FLEET, LINK, MEMORY
from autonomy.engine.tick import Tick
from autonomy.fleet import etsi
from autonomy.fleet.address import Address
from autonomy.fleet.frames import BadFrame, parse, payload_of
from autonomy.fleet.journal import Journal
from autonomy.fleet.memory import StateFile
from autonomy.formats.validation import validated

_log = logging.getLogger(__name__)

_MOST_WAITING, _MOST_A_TICK = 1000, 50  # frames other than the roadside's
_MOST_REPORTS = 16  # of roadside units, in a tick; the newest count
_WARNING_PERIOD = 5.0  # s within which the same warning is not repeated


@dataclass(frozen=True)
class Wiring:
    """What the command line connects a run to. No file can name these, so none can send the token anywhere."""

    address: Address | None = None
    decoder: etsi.Decoder | None = None
    state: StateFile | None = None


class Gateway:
    """Call `take` before each tick and `observe` after it. Making it starts the link.

    `out` is the run's folder. When `live`, files are written on a worker, so that a slow disk delays no tick.
    """

    def __init__(self, wiring: Wiring, out: FilePath | None = None, live: bool = False) -> None:
        self._wiring = wiring
        self._journal = Journal(out, live) if out else None
        self._writer = ThreadPoolExecutor(1, "fleet-files") if live else None
        self._waiting: deque[Message] = deque()
        self._reports: deque[dict[str, Any]] = deque(maxlen=_MOST_REPORTS)
        self._warning, self._warned = "", 0.0
        self._link = None
        if wiring.state and wiring.state.remembered:
            self._waiting.append(Message(MEMORY, wiring.state.remembered))
        if wiring.address:
            from autonomy.fleet.link import Link

            Perception.model_rebuild()
            self._link_changed(False)
            self._link = Link(wiring.address, self.receive, self._link_changed)

    def receive(self, frame: str | bytes) -> None:
        """A frame from the socket, from a scenario's `send` or from a simulated roadside unit. For any thread."""
        try:
            message = self._decode(frame)
            if message.get("type") == FRAME_TYPE:
                report = validated(Perception, message.get("attributes"), Place())
                self._reports.append(report.model_dump(mode="json", by_alias=True, exclude_defaults=True))
            elif len(self._waiting) < _MOST_WAITING:
                self._waiting.append(Message(FLEET, message))
            else:
                raise BadFrame(f"{_MOST_WAITING} others are waiting for a tick")
        except BadFrame as error:
            self._warn(f"a frame is ignored: {error}")
        except InputError as error:
            self._warn(f"a roadside message is ignored: {error.problems[0]}")

    def take(self) -> list[Message]:
        """The messages for the next tick."""
        orders = [self._waiting.popleft() for _ in range(min(len(self._waiting), _MOST_A_TICK))]
        return orders + [_dated(self._reports.popleft()) for _ in range(len(self._reports))]

    def observe(self, tick: Tick) -> None:
        for message in tick.outbox:
            if message.topic == FLEET and self._link:
                self._link.send(message.data)
            if message.topic == FLEET and self._journal:
                self._write(self._journal.add, tick.observation.time, message.data)
            if message.topic == MEMORY and self._wiring.state:
                self._write(self._wiring.state.write, message.data)

    def close(self) -> None:
        if self._link:
            self._link.close()
        if self._writer:
            self._writer.shutdown()
        if self._journal:
            self._attempt(self._journal.close)

    def _decode(self, frame: str | bytes) -> dict[str, Any]:
        payload = payload_of(frame)
        if not payload.startswith(etsi.HEADER):
            return parse(payload)
        if self._wiring.decoder is None:
            raise BadFrame("it is an ETSI collective perception message. Name the ASN.1 modules with --asn1")
        return {"type": FRAME_TYPE, "attributes": self._wiring.decoder.decode(payload)}

    def _link_changed(self, up: bool) -> None:
        self._waiting.append(Message(LINK, up))

    def _write(self, action: Callable[..., None], *arguments: Any) -> None:
        if self._writer:
            self._writer.submit(self._attempt, action, *arguments)
        else:
            self._attempt(action, *arguments)

    def _attempt(self, action: Callable[..., None], *arguments: Any) -> None:
        try:
            action(*arguments)
        except OSError as error:
            self._warn(f"the missions are not saved ({error}); the vehicle is not affected")

    def _warn(self, words: str) -> None:
        if words != self._warning or time.monotonic() - self._warned > _WARNING_PERIOD:
            self._warning, self._warned = words, time.monotonic()
            _log.warning("%s", words)


def _dated(report: dict[str, Any]) -> Message:
    """The tree has no calendar, so a date becomes an age here, and is recorded as that."""
    if report.get("timestamp", 0) > LONGEST_RUN:
        report = {"age": time.time() - report["timestamp"], **report}
    return Message(ROADSIDE, report)
