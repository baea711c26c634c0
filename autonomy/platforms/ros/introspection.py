"""Lets the watcher and the viewer of py_trees_ros see our tree, where that package is installed."""

import importlib.util
import logging

from py_trees.visitors import VisitorBase

from autonomy.engine.node import INVALID
from autonomy.engine.runtime import Runtime
from autonomy.engine.tick import Observer, Tick
from autonomy.platforms.ros.session import Session

_log = logging.getLogger(__name__)


class _Snapshots:
    """Their tree manager serves the streams, but never ticks: we do around our own tick what it does around its."""

    def __init__(self, session: Session, runtime: Runtime) -> None:
        from py_trees_ros.trees import BehaviourTree

        self._nodes = list(runtime.nodes.values())
        self._theirs = BehaviourTree(runtime.root)
        self._theirs.setup(node=session.node, visitor=VisitorBase())

    def observe(self, tick: Tick) -> None:
        theirs, visitor = self._theirs, self._theirs.snapshot_visitor
        if theirs.root.tip() is None or not (theirs.snapshot_streams or theirs.blackboard_exchange.views):
            return
        theirs.count = tick.index
        for handler in theirs.pre_tick_handlers:
            handler(theirs)
        visitor.initialise()
        for node in self._nodes:
            if node.status is not INVALID:
                visitor.run(node)
        for handler in theirs.post_tick_handlers:
            handler(theirs)

    def close(self) -> None:
        """Their `shutdown` would shut our leaves down a second time and destroy the node, which the session owns."""


def snapshot_observers(session: Session, runtime: Runtime) -> list[Observer]:
    if importlib.util.find_spec("py_trees_ros") is None:
        return []
    try:
        return [_Snapshots(session, runtime)]
    except Exception as error:
        _log.warning("py_trees_ros is installed but does not start, so its tools will not see the tree: %s", error)
        return []
