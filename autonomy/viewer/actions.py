"""What a page may do with the token."""

import secrets
from typing import Annotated, Any, Literal

from pydantic import Field, NonNegativeInt

from autonomy.core import messages
from autonomy.core.errors import InputError, Place, Problem
from autonomy.core.messages import Message
from autonomy.core.service import FAST, FLEET, MANUAL_KEY, SLOW, SPEED_KEY
from autonomy.engine.spec import NodeSpec
from autonomy.viewer.bench import Bench
from autonomy.viewer.controls import Controls
from autonomy.viewer.debugger import Debugger, Result
from autonomy.viewer.document import Document, Saving
from autonomy.viewer.outline import Outline
from autonomy.viewer.questions import Questions
from autonomy.viewer.requests import request
from autonomy.viewer.service import runs_missions

Axis = Literal[-1, 0, 1]
Metres = Annotated[float, Field(ge=-1e8, le=1e8)]


class VehicleActions:
    """In a simulation and on a real vehicle alike. Each only leaves a message, and takes no time."""

    def __init__(self, bench: Bench) -> None:
        self._bench = bench

    @request
    def stop(self) -> None:
        self._controls.stop()

    @request
    def release(self) -> None:
        self._controls.post(Message(messages.RELEASE))

    @request
    def arm(self) -> None:
        self._controls.post(Message(messages.ARM, True))

    @request
    def teleop(self, forward: Axis, left: Axis) -> None:
        self._controls.drive(forward, left)

    @request
    def go_to(self, station: int | str) -> None:
        # A shuttle remembers the ids that it has run, also across a restart.
        order = {"mission_id": f"panel-{secrets.token_hex(4)}", "attributes": {"to": {"station_id": station}}}
        self._operate(Message(FLEET, {"type": "mission", **order}))

    @request
    def cancel_mission(self, id: int | str) -> None:
        self._operate(Message(FLEET, {"type": "cancel_mission", "mission_id": id}))

    @request
    def set_speed(self, fast: bool) -> None:
        self._operate(Message(messages.SET, {SPEED_KEY: FAST if fast else SLOW}))

    @request
    def set_mode(self, manual: bool) -> None:
        self._operate(Message(messages.SET, {MANUAL_KEY: manual}))

    def _operate(self, message: Message) -> None:
        if not runs_missions(self._bench.showing.scene):
            raise InputError.at(Place(), "This tree runs no missions", "Use the tree `shuttle`.")
        self._controls.post(message)

    @property
    def _controls(self) -> Controls:
        if (controls := self._bench.showing.controls) is None:
            raise InputError.at(Place(), "No vehicle is running", "This needs a simulation or `drive`.")
        return controls


class DebuggerActions:
    def __init__(self, bench: Bench) -> None:
        self._bench = bench

    @request
    def pause(self) -> None:
        self._debugger.pause()

    @request
    def resume(self) -> None:
        self._debugger.pause(False)

    @request
    def step(self) -> None:
        self._debugger.step()

    @request
    def pace(self, pace: Literal[0] | Annotated[float, Field(ge=0.001, le=1000)]) -> None:
        self._debugger.set_pace(pace)

    @request
    def break_on_status(self, node: NonNegativeInt, status: Result) -> None:
        debugger, spec = self._debugger, self._node(node)
        history = debugger.history
        now = history.moment(history.count).tick.statuses[node] if history.count else None
        debugger.breakpoints.on_status(spec, status, now)

    @request
    def break_when(self, text: str) -> None:
        tree = self._debugger.tree
        self._debugger.breakpoints.when(text, {*tree.keys, *tree.initial})

    @request
    def remove_breakpoint(self, id: int) -> None:
        self._debugger.breakpoints.remove(id)

    @request
    def force(self, node: NonNegativeInt, status: Result | None) -> None:
        self._unfinished.force(self._node(node).path, status)

    @request
    def set(self, key: str, text: str) -> None:
        self._unfinished.set(key.removeprefix("$"), text)

    @request
    def drop_obstacle(self, x: Metres, y: Metres) -> None:
        self._unfinished.drop_obstacle(x, y)

    @property
    def _debugger(self) -> Debugger:
        if (debugger := self._bench.showing.debugger) is None:
            raise InputError.at(Place(), "Only a simulation can be paused or changed", "Open a scenario.")
        return debugger

    @property
    def _unfinished(self) -> Debugger:
        debugger = self._debugger
        if self._bench.showing.phase == "ended":
            raise InputError.at(Place(), "The run has ended", "Run it again first.")
        return debugger

    def _node(self, number: int) -> NodeSpec:
        nodes = list(self._debugger.tree.root.walk())
        if number >= len(nodes):
            raise InputError.at(Place(), f"The tree has no node {number}", "Reload the page.")
        return nodes[number]


class EditorActions:
    """`check` is here, and not among the questions, since the text that it is given can name any file."""

    def __init__(self, bench: Bench, questions: Questions) -> None:
        self._bench, self._questions = bench, questions

    @request
    def check(self, text: str) -> dict[str, Any]:
        """The text's problems; and if it is sound, its tree as a `draft`, unless that is the one on show."""
        try:
            tree = self._document.tree(text)
        except InputError as error:
            return {"sound": False, "problems": [self._problem(each) for each in error.problems]}
        questions = self._questions
        questions.draft = Outline(tree.root)
        draft = questions.described(questions.draft)
        is_new = draft != questions.described(self._bench.showing.scene.outline)
        problems = [self._problem(each) for each in tree.warnings]
        return {"sound": True, "problems": problems, "draft": draft if is_new else None}

    @request
    def run(self, text: str) -> None:
        self._bench.want(self._document.scenario(text))

    @request
    def save(self, text: str, stamp: str, anyway: bool = False) -> Saving:
        return self._document.save(text, stamp, anyway)

    @property
    def _document(self) -> Document:
        if self._bench.document is None:
            raise InputError.at(Place(), "No file is open for editing", "Use `autonomy view FILE`.")
        return self._bench.document

    def _problem(self, problem: Problem) -> dict[str, Any]:
        text = f"{problem.cause}. {problem.remedy}"
        return {"place": self._questions.located(problem.place), "text": text, "warning": problem.warning}
