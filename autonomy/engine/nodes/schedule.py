"""Tasks one after another, each for some laps, some time, or until something holds."""

from collections.abc import Iterator
from typing import Any

from py_trees import composites
from py_trees.behaviour import Behaviour

from autonomy.core.errors import InputError
from autonomy.core.geometry import Pose
from autonomy.engine.node import FAILURE, INVALID, RUNNING, SUCCESS, Node, goes_on
from autonomy.engine.parser import NodeReader
from autonomy.engine.ports import param, reads
from autonomy.engine.spec import Use
from autonomy.formats.document import Table, place_of
from autonomy.localization.laps import LapCounter

_ENDS = ("laps", "seconds", "until")


class _Task(Node, composites.Composite):
    """A task of a schedule."""

    kind = "task"
    shape = "task"
    laps: int | None = param(None, "How many laps the task lasts.", ge=1)
    seconds: float | None = param(None, "How long the task lasts, s.", gt=0)

    @classmethod
    def parse(cls, reader: NodeReader) -> None:
        if len(ends := [key for key in _ENDS if key in reader.body]) > 1:
            reader.parser.report(reader.place, f"the task has both `{ends[0]}` and `{ends[1]}`", "Keep one.")
        if "laps" in ends:
            reader.parser.reads.append(Use(reader.scope.resolve("pose"), Pose, reader.body.places["laps"]))
        until, place = reader.take("until", required=False)
        reader.child_list("run")
        if until is not None:
            reader.structure = reader.expression(until, place)

    def is_over(self, laps: int) -> bool:
        if self.laps is not None:
            self.feedback_message = f"lap {min(laps + 1, self.laps)} of {self.laps}"
            return laps >= self.laps
        if self.seconds is not None:
            return self.status is RUNNING and self.has_run_for(self.seconds)
        return self.spec.structure is not None and self.spec.structure.holds(self.lookup)

    def tick(self) -> Iterator[Behaviour]:
        if self.status is not RUNNING:
            self._began = self.time
        self.status = RUNNING
        for child in self.children:
            if goes_on(child):
                self.current_child = child
                yield from child.tick()
            if child.status is FAILURE:
                self.status = FAILURE
                break
        has_end = (self.laps, self.seconds, self.spec.structure) != (None, None, None)
        if not has_end and all(child.status is SUCCESS for child in self.children):
            self.status = SUCCESS
        yield self


class Schedule(Node, composites.Composite):
    """Run tasks in order. Each is `{run: [NODE, …]}` with `laps`, `seconds` or `until: EXPR`.

    A task's nodes are ticked in order every tick and halted together, and the next task starts in the same tick.
    A task with no end lasts until its nodes have all succeeded. FAILURE when a node fails, SUCCESS after the last
    task. Laps are counted from `pose`, over a line across the place where the first of a row of lap tasks began.
    """

    shape = "schedule"
    shorthand = "tasks"
    pose: Pose | None = reads("pose", "The vehicle's own estimate, for counting laps.", fresh=0.5)

    @classmethod
    def parse(cls, reader: NodeReader) -> None:
        tasks, place = reader.take("tasks")
        if tasks is not None and not (isinstance(tasks, list) and tasks):
            raise InputError.at(place, "`schedule` has no list of tasks", "Write each as `- {laps: 1, run: [NODE]}`.")
        for index, task in enumerate(tasks or ()):
            with reader.parser.gathering():
                where = place_of(tasks, index)
                if not isinstance(task, Table):
                    raise InputError.at(where, "this is not a task", "Write it as {laps: 1, run: [NODE]}.")
                name = f"task {index + 1}"
                reader.children.append(reader.parser.build(_Task, task, where, reader.path, reader.scope, name))

    @classmethod
    def structure_schema(cls, node: dict[str, Any]) -> dict[str, Any]:
        properties = {
            "run": {"type": "array", "items": node, "minItems": 1},
            "laps": {"type": ["integer", "string"]},
            "seconds": {"type": ["number", "string"]},
            "until": {"type": ["string", "boolean"]},
            "name": {"type": "string"},
        }
        task = {"type": "object", "properties": properties, "required": ["run"], "additionalProperties": False}
        return {"properties": {"tasks": {"type": "array", "items": task, "minItems": 1}}, "required": ["tasks"]}

    def tick(self) -> Iterator[Behaviour]:
        if self.status is not RUNNING:
            self.stop(INVALID)
            self._counter: LapCounter | None = None
            self._laps_before, self.status = 0, RUNNING
        for task in self.children:
            assert isinstance(task, _Task)
            if task.status is SUCCESS:
                continue
            self.current_child = task
            if not task.is_over(self._laps_of(task)):
                yield from task.tick()
                if task.status is RUNNING:
                    break
            result = FAILURE if task.status is FAILURE else SUCCESS
            for child in task.children:
                if child.status is RUNNING:
                    child.stop(INVALID)
            task.stop(result)
            self._laps_before = self._counter.laps if self._counter else 0
            if result is FAILURE:
                self.stop(FAILURE)
                break
        else:
            self.stop(SUCCESS)
        yield self

    def _laps_of(self, task: _Task) -> int:
        """The laps since the task began, by the pose that its nodes wrote in the tick before."""
        if task.laps is None:
            self._counter, self._laps_before = None, 0
        elif (pose := self.pose) is not None:
            if self._counter is None:
                self._counter = LapCounter(pose, self.time, self.context.vehicle.width, self.context.observation.scan)
            self._counter.update(pose, self.time)
        return self._counter.laps - self._laps_before if self._counter else 0
