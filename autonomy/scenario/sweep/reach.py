"""Which nodes a run ticked, and which transitions it took."""

from collections.abc import Iterator

from py_trees.behaviour import Behaviour

from autonomy.core.errors import Place
from autonomy.engine.node import Node
from autonomy.engine.nodes.state_machine import StateMachine
from autonomy.engine.runtime import Runtime


class Reach:
    """Make it before the first tick. A tick's statuses would miss a node that starts and is reset within the tick."""

    def __init__(self, runtime: Runtime) -> None:
        self._nodes = runtime.nodes
        self._ticked: set[str] = set()
        for node in self._nodes.values():
            self._notice_first_tick(node)

    def parts(self) -> dict[str, bool]:
        """Every node and transition in words, and whether it was reached."""
        parts = {}
        for path, node in self._nodes.items():
            parts[f"node {path}{_where(node.spec.place)}"] = path in self._ticked
            if isinstance(node, StateMachine):
                for number, each in enumerate(node.spec.structure.transitions):
                    # Not its condition or delay, which may be what the sweep varies.
                    words = f"transition {number + 1} of {path}, {each.source} → {each.target}"
                    parts[words + _where(each.place)] = number in node.ever_taken
        return parts

    def _notice_first_tick(self, node: Node) -> None:
        def tick() -> Iterator[Behaviour]:
            del vars(node)["tick"]
            self._ticked.add(node.spec.path)
            return node.tick()

        vars(node)["tick"] = tick


def _where(place: Place) -> str:
    return f" ({place.file.name}:{place.line})" if place.file and place.line else ""
