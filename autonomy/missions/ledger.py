"""Which orders are taken, and which missions there have been."""

from collections import deque
from typing import Any, get_args

from autonomy.core.service import Memory, MissionState
from autonomy.core.stations import Station
from autonomy.missions.frames import Cancel, MissionId, Order, Refused, is_mission_id, quoted

REMEMBERED = 1000  # missions; days of service, so a repeat of an older one is a new order that reuses the id
OPEN = ("pending", "processing")


class Ledger:
    """`state` and `station` are those of the last mission. `halt` says why it must stop, once it must."""

    def __init__(self) -> None:
        self._ids: deque[MissionId] = deque(maxlen=REMEMBERED)
        self.state: MissionState | None = None
        self.station: Station | None = None
        self.halt = ""

    @property
    def mission_id(self) -> MissionId | None:
        return self._ids[-1] if self._ids else None

    @property
    def busy(self) -> bool:
        return self.state in OPEN

    @property
    def memory(self) -> Memory:
        return {"mission_ids": list(self._ids), "last_state": self.state}

    def take(self, order: Order | Cancel, closed_because: str) -> None:
        """Start or cancel a mission, or raise `Refused`. `closed_because` is why none may start, if so."""
        name, current = quoted(order.mission_id), quoted(self.mission_id)
        if isinstance(order, Cancel):
            if not self.busy:
                raise Refused(f"the cancel for mission {name}: no mission is under way")
            if str(order.mission_id) != str(self.mission_id):
                raise Refused(f"the cancel for mission {name}: the mission under way is {current}")
            self.interrupt("it was cancelled")
        elif str(order.mission_id) in map(str, self._ids):
            raise Refused(f"mission {name}: it was accepted before")
        elif closed_because or self.busy:
            raise Refused(f"mission {name}: {closed_because or f'mission {current} is under way'}")
        else:
            self._ids.append(order.mission_id)
            self.state, self.station, self.halt = "pending", order.station, ""

    def interrupt(self, reason: str) -> None:
        """Ask the mission under way to stop. The first reason stays."""
        if self.busy:
            self.halt = self.halt or reason

    def advance(self, state: MissionState) -> None:
        """A mission that has ended stays as it ended."""
        if self.busy:
            self.state = state
        if not self.busy:
            self.halt = ""

    def recall(self, memory: Any) -> None:
        """Go on from before a restart, which interrupted the mission that was under way."""
        ids, state = (memory.get(key) if isinstance(memory, dict) else None for key in ("mission_ids", "last_state"))
        states = get_args(MissionState) if ids else (None,)
        if not (isinstance(ids, list) and all(map(is_mission_id, ids)) and state in states):
            raise Refused(f"what was kept from before the restart is malformed: {quoted(memory)}")
        if self._ids:
            raise Refused("what was kept from before the restart came after the first mission")
        self._ids.extend(ids)
        self.state = "interrupted" if state in OPEN else state
