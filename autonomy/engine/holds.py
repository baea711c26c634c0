"""Stops that outlast the leaf that proposed them."""

import math
from collections.abc import Iterable
from dataclasses import replace

from autonomy.core import messages
from autonomy.core.command import Proposal, Stop
from autonomy.core.observation import Observation


class Holds:
    """Repeats each stop for its `hold` after it was last proposed. A release ends those that are being repeated."""

    def __init__(self) -> None:
        self._held: dict[str, tuple[Stop, float]] = {}  # by source, each with its end

    def proposals(self, observation: Observation, proposed: Iterable[Proposal]) -> list[Stop]:
        now = observation.time
        fresh = {each.source: (each, now + each.hold) for each in proposed if isinstance(each, Stop) and each.hold}
        if not (fresh or self._held):
            return []
        if any(message.topic == messages.RELEASE for message in observation.messages):
            self._held.clear()
        kept = {source: held for source, held in self._held.items() if now < held[1] and source not in fresh}
        self._held = kept | fresh
        return [replace(stop, reason=f"{stop.reason}; {_waiting(end)}") for stop, end in kept.values()]


def _waiting(end: float) -> str:
    return "stopped until released" if math.isinf(end) else "waiting a moment for the way to stay clear"
