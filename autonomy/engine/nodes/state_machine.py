"""A state machine as a node, on the transitions library."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from typing import Any, Literal

from py_trees import composites
from py_trees.behaviour import Behaviour
from py_trees.common import Status
from pydantic import Field, model_validator
from transitions import Machine

from autonomy.core.errors import InputError, Place, suggest
from autonomy.core.settings import Settings
from autonomy.engine.expression import Expression
from autonomy.engine.node import FAILURE, INVALID, RUNNING, SUCCESS, Node, goes_on
from autonomy.engine.parser import NodeReader
from autonomy.engine.ports import param
from autonomy.engine.spec import NodeSpec
from autonomy.formats.document import Table, place_of
from autonomy.formats.validation import validated

ANY_STATE = "*"
_RESULTS = {"success": SUCCESS, "failure": FAILURE}


class TransitionEntry(Settings):
    source: str | list[str] = Field(alias="from")
    """A state, a list of states, or "*" for all others."""
    to: str
    when: Any = None
    """An expression, tried every tick."""
    after: Literal["success", "failure"] | None = None
    """How the state's `do` must have ended."""

    @model_validator(mode="after")
    def _has_cause(self) -> "TransitionEntry":
        if self.when is None and self.after is None:
            raise ValueError("a transition needs `when: EXPR`, `after: success` or `after: failure`")
        return self


@dataclass(frozen=True)
class Transition:
    source: str
    target: str
    when: Expression | None
    after: str | None
    place: Place


@dataclass(frozen=True)
class Chart:
    """A state machine's structure. Its states are its children."""

    initial: str
    transitions: tuple[Transition, ...]


class _State(Node, composites.Composite):
    """A state of a state machine."""

    kind = "state"
    shape = "state"
    final: Literal["success", "failure"] | None = param(None, "Entering the state ends the machine so.")

    @classmethod
    def parse(cls, reader: NodeReader) -> None:
        child, place = reader.take("do", required=False)
        if child is not None:
            reader.child(child, place)
        if (child is None) == (reader.body.get("final") is None):
            remedy = "Give it one of them; `do: wait` does nothing."
            raise InputError.at(reader.place, "a state has either `do` or `final`", remedy)

    def tick(self) -> Iterator[Behaviour]:
        if self.final:
            self.status = _RESULTS[self.final]
        else:
            child = self.current_child = self.children[0]
            if goes_on(child):
                yield from child.tick()
            self.status = child.status
        yield self


class StateMachine(Node, composites.Composite):
    """Run the `do` of one state at a time, starting at `initial`, until a `final` state ends the machine.

    A transition has `from`, `to`, and `when: EXPR` or `after: success` or `failure`, or both. The first that applies
    is taken, and the new state runs in the same tick. When a `do` ends and no transition applies, the machine
    ends with that result, except that after a success it waits if the state has a `when` to wait for.
    """

    shape = "state_machine"

    @classmethod
    def parse(cls, reader: NodeReader) -> None:
        initial, initial_place = reader.take("initial")
        states, states_place = reader.take("states")
        entries, entries_place = reader.take("transitions", required=False)
        if states is None:
            return
        if not isinstance(states, Table) or not states:
            raise InputError.at(states_place, "`states` is not a mapping", "Write it as NAME: {do: NODE}.")
        parser, names = reader.parser, [str(name) for name in states]
        for name, body in states.items():
            with parser.gathering():
                body = Table() if body is None else body
                if not isinstance(body, Table) or "name" in body:
                    raise InputError.at(states.places[name], f"the state `{name}` is malformed", "Write {do: NODE}.")
                reader.children.append(parser.build(_State, body, states.places[name], reader.path, reader.scope, name))
        if not isinstance(entries, list | None):
            raise InputError.at(entries_place, "`transitions` is not a list", "Write each as `- {from, to, when}`.")
        transitions: list[Transition] = []
        for index, entry in enumerate(entries or ()):
            with parser.gathering():
                transitions += _transitions(reader, entry, place_of(entries, index), names)
        reader.structure = Chart(str(initial), tuple(transitions))
        if str(initial) in names:
            reached = _reachable(str(initial), entries or [], reader.children)
            for state in [state for state in reader.children if state.name not in reached]:
                cause = f"the state `{state.name}` is unreachable from `{initial}`"
                parser.report(state.place, cause, "Add a transition to it, or remove it.")
        elif initial is not None:
            parser.report(initial_place, f"there is no state `{initial}`", suggest(initial, names))

    @classmethod
    def structure_schema(cls, node: dict[str, Any]) -> dict[str, Any]:
        either = {"do": node, "final": {"enum": list(_RESULTS)}}
        state = {"type": "object", "properties": either, "additionalProperties": False}
        properties = {
            "initial": {"type": "string"},
            "states": {"type": "object", "additionalProperties": state},
            "transitions": {"type": "array", "items": TransitionEntry.model_json_schema()},
        }
        return {"properties": properties, "required": ["initial", "states"]}

    def prepare(self) -> None:
        chart: Chart = self.spec.structure
        self._states = {child.name: child for child in self.children}
        self._triggers = {(each.source, each.after or "when") for each in chart.transitions}
        self._machine = Machine(states=list(self._states), initial=chart.initial, queued=True, auto_transitions=False)
        for number, each in enumerate(chart.transitions):
            conditions: list[Any] = [partial(each.when.holds, self.lookup)] if each.when else []
            taken = partial(self._note, number)
            self._machine.add_transition(each.after or "when", each.source, each.target, conditions, after=taken)
        self._taken: Transition | None = None
        self.ever_taken: set[int] = set()  # by their place in the chart's transitions

    def tick(self) -> Iterator[Behaviour]:
        if self.status is not RUNNING:
            self.stop(INVALID)
            self._machine.set_state(self.spec.structure.initial)
            self.feedback_message = f"in `{self._machine.state}`"
        self.status = RUNNING
        # A state is entered at most once a tick, which ends any loop of transitions.
        entered = set() if self._state.status is not INVALID else {self._state.name}
        while True:
            if not self._fire("when"):
                self.current_child = self._state
                yield from self._state.tick()
                result = self._state.status
                if result is RUNNING:
                    break
                if not (self._fire("success" if result is SUCCESS else "failure") or self._fire("when")):
                    self._settle(result)
                    break
            if self._state.name in entered:
                break
            entered.add(self._state.name)
        yield self

    @property
    def _state(self) -> Behaviour:
        return self._states[self._machine.state]

    def _fire(self, trigger: str) -> bool:
        state, self._taken = self._state, None
        if (state.name, trigger) in self._triggers:
            self._machine.trigger(trigger)
        if self._taken is not None:
            state.stop(INVALID)
        return self._taken is not None

    def _note(self, number: int) -> None:
        transition = self._taken = self.spec.structure.transitions[number]
        self.ever_taken.add(number)
        cause = f"`{transition.when.text}`" if transition.when else transition.after
        self.feedback_message = f"in `{transition.target}`, from `{transition.source}` on {cause}"

    def _settle(self, result: Status) -> None:
        waits = any((self._state.name, trigger) in self._triggers for trigger in ("when", "success"))
        if result is FAILURE or not waits:
            self.stop(result)


def _sources(source: Any, target: Any, states: list[NodeSpec]) -> list[str]:
    if source == ANY_STATE:
        return [state.name for state in states if state.name != target and not state.arguments.get("final")]
    return [str(each) for each in (source if isinstance(source, list) else [source])]


def _transitions(reader: NodeReader, data: Any, place: Place, names: list[str]) -> list[Transition]:
    entry = validated(TransitionEntry, data, place)
    sources = _sources(entry.source, entry.to, reader.children)
    finals = [state.name for state in reader.children if state.arguments.get("final")]
    for key, name in [("to", entry.to), *(("from", source) for source in sources)]:
        if name not in names:
            reader.parser.report(place_of(data, key), f"there is no state `{name}`", suggest(name, names))
        elif key == "from" and name in finals:
            reader.parser.report(place, f"the state `{name}` is final and cannot be left", "Give it a `do`.")
    when = None if entry.when is None else reader.expression(entry.when, place_of(data, "when"))
    return [Transition(source, entry.to, when, entry.after, place) for source in sources]


def _reachable(initial: str, entries: list[Any], states: list[NodeSpec]) -> set[str]:
    """From the entries as written, so that a fault in one is not also reported as an unreachable state."""
    targets: dict[str, list[str]] = {}
    for entry in entries:
        if isinstance(entry, dict):
            for source in _sources(entry.get("from"), entry.get("to"), states):
                targets.setdefault(source, []).append(str(entry.get("to")))
    reached, frontier = {initial}, [initial]
    while frontier:
        new = set(targets.get(frontier.pop(), ())) - reached
        reached |= new
        frontier += new
    return reached
