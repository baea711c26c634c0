"""The tick: an observation in, exactly one command out."""

import logging
import os
from collections.abc import Callable, Iterable, Iterator, Mapping
from operator import attrgetter
from pathlib import Path as FilePath
from time import perf_counter
from typing import Any

from py_trees.common import Status

from autonomy.core import messages
from autonomy.core.command import Command, Decision, Intervention, Verdict
from autonomy.core.errors import InputError, Place
from autonomy.core.messages import Channel, Message
from autonomy.core.observation import Observation
from autonomy.core.vehicle import Vehicle
from autonomy.engine.context import Context
from autonomy.engine.holds import Holds
from autonomy.engine.jobs import Jobs
from autonomy.engine.node import FAILURE, INVALID, RUNNING, SUCCESS, Node, NodeError
from autonomy.engine.spec import NodeSpec, Tree
from autonomy.engine.teleop import Teleop
from autonomy.engine.tick import Tick
from autonomy.perception.scan_filter import ScanFilters
from autonomy.safety.guard import Guard

_log = logging.getLogger(__name__)
_STATUS, _NOTE = attrgetter("status"), attrgetter("feedback_message")
_UNDECIDED = Decision()
_FORCED = {"success": SUCCESS, "failure": FAILURE, "running": RUNNING}


class Runtime:
    """One tree on one vehicle, with the guard below it. Making it does all the set-up; close it when done.

    With `live`, a job's result is taken as soon as it is there, and otherwise after its declared latency. `out` is
    the folder for what leaves save. `setup_arguments` go to the `setup` of plain py_trees behaviours.
    """

    def __init__(
        self,
        tree: Tree,
        vehicle: Vehicle,
        *,
        seed: int = 0,
        armed: bool = True,
        live: bool = False,
        out: str | os.PathLike[str] | None = None,
        setup_arguments: Mapping[str, Any] | None = None,
    ) -> None:
        self.tree, self.vehicle, self.seed = tree, vehicle, seed
        self.status: Status = INVALID
        self.error: str | None = None
        self.guard, self._filters = Guard(vehicle, armed), ScanFilters(vehicle)
        folder = None if out is None else FilePath(out)
        self._context = Context(vehicle, seed, tree.values, Jobs(live), folder, dict(setup_arguments or {}))
        self.blackboard, self.jobs = self._context.blackboard, self._context.jobs
        self._ticks, self._closed = 0, False
        self._teleop, self._holds = Teleop(), Holds()
        self._zero: float | None = None
        self._prepared: list[Node] = []
        for key, value in tree.initial.items():
            self.blackboard.set(key, value)
        self.nodes: dict[str, Node] = {}
        try:
            self.root = self._build(tree.root)
            self.nodes = {spec.path: self.nodes[spec.path] for spec in tree.root.walk()}
            self._prepare()
        except BaseException:
            self.close()
            raise

    @property
    def channels(self) -> tuple[Channel, ...]:
        """What the leaves ask the platform to connect."""
        return tuple(self._context.channels)

    @property
    def finished(self) -> bool:
        """Whether the root has ended. Further ticks brake the vehicle to rest."""
        return self.status in (SUCCESS, FAILURE)

    def tick(self, observation: Observation, finished_jobs: Iterable[str] | None = None) -> Tick:
        """Tick the tree and the guard. A replay says which jobs had finished. Nothing a leaf does makes this raise."""
        context = self._context
        jobs = self.jobs.collect(observation.time, finished_jobs)
        began = perf_counter()
        context.observation, context.proposals, context.outbox, context.marks = observation, [], [], {}
        self.blackboard.now = observation.time
        decision = _UNDECIDED
        try:
            context.observation = self.guard.observe(self._filters(observation))
            if self._zero is None and self.guard.ready:
                self._zero = observation.time
            if self._zero is not None:
                context.time = max(context.time, observation.time - self._zero)
            if not self.finished:
                self._tick_tree()
            context.proposals += self._holds.proposals(observation, context.proposals)
            context.proposals += self._teleop.proposals(observation)
            decision = Decision.among(context.proposals)
            context.verdict = self.guard.judge(decision, self.error)
        except Exception as error:
            self._fail(f"the guard raised {type(error).__name__}: {error}", error)
            held = 0.0 if self.vehicle.differential else context.verdict.command.steer
            context.verdict = Verdict(Command(0.0, held), (Intervention("fault", str(self.error)),))
        writes, self.blackboard.written = self.blackboard.written, {}
        self._ticks += 1
        return Tick(
            index=self._ticks - 1,
            observation=observation,
            finished_jobs=jobs,
            statuses=tuple(map(_STATUS, self.nodes.values())),
            notes=tuple(map(_NOTE, self.nodes.values())),
            writes=writes,
            marks=context.marks,
            proposals=tuple(context.proposals),
            decision=decision,
            interventions=context.verdict.interventions,
            command=context.verdict.command,
            outbox=tuple(context.outbox),
            status=self.status,
            error=self.error,
            duration=perf_counter() - began,
        )

    def close(self) -> tuple[Message, ...]:
        """Halt what runs, let leaves save their work, and free the blackboard. Returns the leaves' last messages."""
        if self._closed:
            return ()
        self._closed, self._context.outbox = True, []
        self._halt()
        for node in self._prepared:
            _attempt(node, node.shutdown)
        self.jobs.close()
        self.blackboard.release()
        return tuple(self._context.outbox)

    def __enter__(self) -> "Runtime":
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def _build(self, spec: NodeSpec) -> Node:
        node = self.nodes[spec.path] = spec.node.create(spec, [self._build(child) for child in spec.children])
        node.attach(spec, self._context)
        return node

    def _prepare(self) -> None:
        for node in self.nodes.values():
            try:
                node.prepare()
            except InputError:
                raise
            except Exception as error:
                cause = f"`{node.name}` could not be set up ({type(error).__name__}: {error})"
                raise InputError.at(node.spec.place, cause, "Check its parameters and its code.") from error
            self._prepared.append(node)

    def _tick_tree(self) -> None:
        for message in self._context.observation.messages:
            self._context.hear(message)
            if message.topic == messages.SET:
                self._set(message.data)
            elif message.topic == messages.FORCE:
                self._force(self.nodes.get(message.data["node"]), _FORCED.get(message.data["status"]))
        try:
            self.root.tick_once()
            self.status = self.root.status
        except Exception as error:
            self._fail(str(error) if isinstance(error, NodeError) else f"{type(error).__name__}: {error}", error)

    def _set(self, values: Mapping[str, Any]) -> None:
        for key, value in values.items():
            try:
                self.blackboard.set(key, self.tree.value_for(key, value, Place(label="set")))
            except InputError as error:
                _log.warning("%s The key is left as it was.", error)

    @staticmethod
    def _force(node: Node | None, status: Status | None) -> None:
        """Make `node` answer `status` without running, until it is forced to None."""
        if node is None:
            return
        _attempt(node, lambda: node.stop(INVALID))
        vars(node).pop("tick", None)
        if status is not None:

            def tick() -> Iterator[Node]:
                node.status, node.feedback_message = status, "forced"
                yield node

            vars(node)["tick"] = tick

    def _fail(self, reason: str, error: Exception) -> None:
        if self.error is None:
            cause = error.__cause__ or error
            _log.error("%s", reason, exc_info=None if isinstance(cause, InputError) else cause)
            self.error, self.status = reason, FAILURE
            self._halt()
            if isinstance(error, NodeError):
                self.nodes[error.path].status, self.nodes[error.path].feedback_message = FAILURE, reason

    def _halt(self) -> None:
        # Children first and each by itself, so that one that raises does not keep the others running.
        for node in reversed(self._prepared):
            _attempt(node, lambda node=node: node.stop(INVALID))  # type: ignore[misc]


def _attempt(node: Node, action: Callable[[], object]) -> None:
    try:
        action()
    except Exception:
        _log.exception("`%s` (%s) raised while it was being stopped", node.name, node.spec.place)
