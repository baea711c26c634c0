"""Which values a recording stores again, and which it only refers to.

Each sensor, mark and key has a slot. A value that goes into a slot gets a serial number, by which ticks refer to
it for as long as it stays there. Heavy pictures, such as particles or a growing map, share a budget of bytes: a
slot that has spent its share keeps its older picture for a while.
"""

from dataclasses import dataclass, is_dataclass
from itertools import count
from typing import Any

import numpy as np

from autonomy.recording.container import Block
from autonomy.recording.packing import Packer

PICTURE_BYTES_A_SECOND = 30_000
LIGHT_BYTES = 200  # a value up to this size is never held back
CREDIT_SECONDS = 2.0  # what a quiet slot saves up, so that an occasional change is stored at once

_SCALARS = (int, float, str, type(None))


@dataclass(slots=True)
class _Slot:
    value: Any
    serial: int
    packed: Any
    due: float  # when it has paid for what it stored


class Shelf:
    """`fresh` collects, by serial number, the packed values that the present block has not had yet."""

    def __init__(self) -> None:
        self.fresh: dict[str, Any] = {}
        self._serials = count()
        self._slots: dict[str, _Slot] = {}
        self._heavy: dict[str, float] = {}  # the slots that share the budget, and when each is due
        self._in_block: set[int] = set()
        self._block, self._now = Block(0), 0.0

    def begin_tick(self, block: Block, now: float) -> None:
        if block is not self._block:
            self._block, self._in_block = block, set()
            self._heavy = {name: due for name, due in self._heavy.items() if due > now - CREDIT_SECONDS}
        self.fresh, self._now = {}, now

    def keep(self, topic: str, value: Any) -> int:
        """The serial number of `value`, which is stored exactly."""
        slot = self._slots.get(topic)
        if slot is None or slot.value is not value:
            slot = self._store(topic, value, Packer(self._block, topic).pack(value), self._now)
        return self._listed(slot)

    def show(self, topic: str, value: Any) -> tuple[int, bool]:
        """The serial number of what stands for `value`, and whether that is `value` itself and not an older one."""
        slot = self._slots.get(topic)
        if slot is not None and slot.value is value and not _changeable(value):
            return self._listed(slot), True
        if slot is not None and slot.due > self._now and not isinstance(value, _SCALARS):
            return self._listed(slot), False
        packer = Packer(self._block, topic, exact=False)
        try:
            packed = packer.pack(value)
        except Exception:  # a leaf's malformed value must not cost the recording
            packed = None
        due = self._now - CREDIT_SECONDS
        if packer.weight > LIGHT_BYTES:
            sharers = len(self._heavy) + (topic not in self._heavy)
            due = max(due, slot.due if slot else due) + packer.weight * sharers / PICTURE_BYTES_A_SECOND
            self._heavy[topic] = due
        return self._listed(self._store(topic, value, packed, due)), True

    def current(self, topic: str) -> int:
        return self._listed(self._slots[topic])

    def _store(self, topic: str, value: Any, packed: Any, due: float) -> _Slot:
        slot = self._slots[topic] = _Slot(value, next(self._serials), packed, due)
        return slot

    def _listed(self, slot: _Slot) -> int:
        if slot.serial not in self._in_block:
            self._in_block.add(slot.serial)
            self.fresh[str(slot.serial)] = slot.packed
        return slot.serial


def _changeable(value: Any) -> bool:
    """Whether the same object may hold something else by now."""
    if is_dataclass(value):
        return not value.__dataclass_params__.frozen  # type: ignore[union-attr]
    return value.flags.writeable if isinstance(value, np.ndarray) else isinstance(value, list | dict)
