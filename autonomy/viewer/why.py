"""One sentence on who commands the vehicle in a tick, and what holds it back."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Literal

from py_trees import composites

from autonomy.core.command import Drive
from autonomy.engine import teleop
from autonomy.engine.node import FAILURE, RUNNING, SUCCESS
from autonomy.engine.tick import Tick
from autonomy.viewer.outline import Item, Outline

Mood = Literal["driving", "held", "stopped", "idle"]
LastFailure = Callable[[int], Tick | None]

_AT_REST = 0.05  # m/s
_MOST_CAUSES = 3


@dataclass(frozen=True)
class Part:
    """Some words. With `node` they are that node's name, and lead to its line of YAML."""

    text: str
    node: int | None = None


@dataclass(frozen=True)
class Why:
    mood: Mood
    parts: tuple[Part, ...]

    def __str__(self) -> str:
        return "".join(part.text if part.node is None else f"`{part.text}`" for part in self.parts)


def explain(outline: Outline, tick: Tick, last_failure: LastFailure = lambda _: None) -> Why:
    """`last_failure` finds the tick in which a node last failed, which a `fallback` that has moved on forgets."""
    mood, words = _Explainer(outline, tick, last_failure).sentence()
    parts = [Part(each) if isinstance(each, str) else Part(each.spec.name, each.number) for each in [*words, "."]]
    return Why(mood, tuple(part for part in parts if part.text))


_Words = list[str | Item]


class _Explainer:
    def __init__(self, outline: Outline, tick: Tick, last_failure: LastFailure) -> None:
        self._outline, self._items, self._tick, self._last_failure = outline, outline.items, tick, last_failure
        odometry = tick.observation.odometry
        self._halted = "Being stopped" if odometry and abs(odometry.speed) > _AT_REST else "Stopped"

    def sentence(self) -> tuple[Mood, _Words]:
        tick, stop, drive = self._tick, self._tick.decision.stop, self._tick.decision.drive
        guard = "; ".join(_clause(each.reason) for each in tick.interventions)
        besides = f"; the guard adds: {guard}" if guard else ""
        if tick.error:
            raised = [item for item in self._items if tick.notes[item.number] == tick.error]
            culprit: _Words = [" in ", raised[0]] if raised else []
            return "stopped", [f"{self._halted} by a fault", *culprit, f": {_clause(tick.error)}"]
        if stop:
            causes = self._causes(stop.source)
            reason = f" ({_clause(stop.reason)})" if causes else f": {_clause(stop.reason)}"
            words = [f"{self._halted} by ", self._named(stop.source), reason if stop.reason else "", *causes, besides]
            return "stopped", words
        if drive is None:
            return "held" if guard else "idle", [*self._idle(), besides]
        if guard and tick.command.speed == 0 and (drive.speed != 0 or tick.command.steer == 0):
            wish: _Words = [self._named(drive.source), f" asks to {_wish(drive)}"]
            return "stopped", [f"{self._halted} by the guard: {guard}, while ", *wish]
        return self._driving(drive, guard)

    def _driving(self, drive: Drive, guard: str) -> tuple[Mood, _Words]:
        limit, speed = self._tick.decision.limit, self._tick.command.speed
        turning = drive.spin != 0 and drive.speed == 0
        driven = f"Driven{' backwards' if speed < 0 else ''} at {abs(speed):.1f} m/s"
        words: _Words = ["Turned on the spot" if turning else driven, " by ", self._named(drive.source)]
        if (item := self._item(drive.source)) and (note := self._tick.notes[item.number]):
            words.append(f" ({_clause(note)})")
        words += self._causes(drive.source)
        limited = limit is not None and limit.speed < abs(drive.speed)
        if limit and limited:
            reason = f": {_clause(limit.reason)}" if limit.reason else ""
            words += [f", held to {limit.speed:.1f} m/s by ", self._named(limit.source), reason]
        if guard:
            words.append(f", held back by the guard: {guard}")
        return "held" if limited or guard else "driving", words

    def _idle(self) -> _Words:
        tick, root = self._tick, self._items[0]
        if tick.status is SUCCESS:
            return [f"{self._halted}, because the tree ", root, " has succeeded"]
        if tick.status is FAILURE:
            return [f"{self._halted}, because the tree has failed", *self._failure(root, tick)]
        running = [item for item in self._items if not item.children and tick.statuses[item.number] is RUNNING]
        if not running:
            return [f"{self._halted}, because nothing proposes to drive"]
        leaf, note = running[-1], tick.notes[running[-1].number]
        waiting: _Words = [f"{self._halted}, because nothing proposes to drive while ", leaf, " runs"]
        return [*waiting, f" ({_clause(note)})" if note else "", *self._causes(leaf.spec.path)]

    def _causes(self, source: str) -> _Words:
        """Why the tree came to this node: the states it is in, and the options before it that failed."""
        item = self._item(source)
        ancestry = list(self._outline.ancestry(item)) if item else []
        states = [child for child, _ in ancestry if child.is_state]
        words: _Words = [" in the state ", states[0]] if states else []
        for count, (option, tick) in zip(range(_MOST_CAUSES), self._failed_options(ancestry), strict=False):
            words += self._failure(option, tick, ", and because " if count else ", because ")
        return words

    def _failed_options(self, ancestry: list[tuple[Item, Item]]) -> Iterator[tuple[Item, Tick | None]]:
        for child, parent in ancestry:
            if issubclass(parent.spec.node, composites.Selector):
                for number in reversed(parent.children[: parent.children.index(child.number)]):
                    failed_now = self._tick.statuses[number] is FAILURE
                    yield self._items[number], self._tick if failed_now else self._last_failure(number)

    def _failure(self, item: Item, tick: Tick | None, opening: str = ", because ") -> _Words:
        """Down from a node that failed to the one that made it fail."""
        if tick is None:
            return [opening, item, " failed"]
        while ended := [number for number in item.children if tick.statuses[number] in (SUCCESS, FAILURE)]:
            alike = [number for number in ended if tick.statuses[number] is tick.statuses[item.number]]
            if not alike and (len(item.children) > 1 or tick.notes[item.number]):
                break
            item = self._items[(alike or ended)[-1]]
        note = _clause(tick.notes[item.number])
        verb = " failed" if tick.statuses[item.number] is FAILURE else " succeeded"
        if note == "forced":
            return [opening, item, f"{verb}, as it was forced to"]
        return [opening, item, verb, f": {note}" if note else ""]

    def _item(self, source: str) -> Item | None:
        number = self._outline.numbers.get(source)
        return None if number is None else self._items[number]

    def _named(self, source: str) -> str | Item:
        return self._item(source) or ("the keyboard" if source == teleop.SOURCE else source)


def _wish(drive: Drive) -> str:
    return f"drive at {drive.speed:.1f} m/s" if drive.speed or not drive.spin else "turn on the spot"


def _clause(text: str) -> str:
    return text.strip().rstrip(".")
