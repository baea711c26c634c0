"""Nodes that a tree declares without having them. A plugin supplies them, or a script says what they answer."""

from collections.abc import Iterator
from typing import Any, ClassVar

from py_trees import composites
from py_trees.behaviour import Behaviour

from autonomy.core.errors import Place, Problem, suggest
from autonomy.engine.adopted import as_written
from autonomy.engine.declarations import External, Script, Step, TreeFile
from autonomy.engine.node import FAILURE, INVALID, RUNNING, SUCCESS, Node, kind_for
from autonomy.engine.parser import NodeReader, Parser
from autonomy.engine.ports import Key, Port
from autonomy.engine.spec import NodeSpec
from autonomy.formats.document import Table, place_of

ANY_NODE = "*"
_RESULTS = {"success": SUCCESS, "failure": FAILURE, "running": RUNNING}


class Scripted(Node, composites.Composite):
    """Answers with one step of its script after another. The script goes on where it was when the node was halted."""

    scripts: ClassVar[dict[str, Script]]

    @classmethod
    def parse(cls, reader: NodeReader) -> None:
        if cls.shape == "composite":
            reader.child_list("children")
        elif cls.shape == "decorator" and (child := reader.take("do"))[0] is not None:
            reader.child(*child)

    @classmethod
    def steps(cls, spec: NodeSpec) -> list[Step]:
        """Its script. "*" scripts the leaves, and lets the others pass to their children."""
        script = cls.scripts.get(spec.name) or cls.scripts.get(spec.kind)
        if script is None and ANY_NODE in cls.scripts:
            script = "children" if spec.children else cls.scripts[ANY_NODE]
        steps = [] if script is None else script if isinstance(script, list) else [script]
        return [step if isinstance(step, Step) else Step(result=step) for step in steps]

    def prepare(self) -> None:
        self._steps, self._fresh = self.steps(self.spec), True

    def tick(self) -> Iterator[Behaviour]:
        if self.status is not RUNNING:
            self.stop(INVALID)
        if self._fresh or self.status is INVALID:
            self._began, self._fresh = self.time, False
        step, status = self._steps[0], RUNNING
        if self.has_run_for(step.seconds):
            self._set_outputs(step)
            status = _RESULTS.get(step.result, SUCCESS)
            for child in self.children if step.result == "children" else ():
                if child.status is not SUCCESS and status is SUCCESS:
                    yield from child.tick()
                    status = child.status
            if step.result != "children" or status is not RUNNING:
                self._steps, self._fresh = self._steps[1:] or self._steps, True
        if status is RUNNING:
            self.status = RUNNING
        else:
            self.stop(status)
        yield self

    def _set_outputs(self, step: Step) -> None:
        for port, value in step.set.items():
            if isinstance(key := self.spec.arguments.get(port), Key):
                self.context.blackboard.set(key.name, value)


class Externals:
    """The external nodes of one tree and its subtrees. The root's scripts go before a subtree's own."""

    def __init__(self) -> None:
        self._scripts: dict[str, Script] = {}
        self._places: dict[str, Place] = {}

    def declare(self, parser: Parser, file: TreeFile, data: Table) -> None:
        for name, script in file.scripts.items():
            self._scripts.setdefault(name, script)
            self._places.setdefault(name, place_of(data, "scripts", name))
        for kind, declaration in file.external.items():
            known, supplied = parser.nodes.get(kind), parser.nodes.get(kind_for(kind))
            if known and not issubclass(known, Scripted):
                continue
            if supplied and not as_written(supplied).__module__.startswith("autonomy."):
                parser.nodes[kind] = supplied
            else:
                parser.nodes[kind] = self._stand_in(kind, declaration, known.ports if known else {})

    def check(self, root: NodeSpec | None, to_run: bool) -> Iterator[Problem]:
        """Those with no script, which only a tree that is not to run may have, and scripts that fit nothing."""
        if root is None:
            return
        used = [(spec, spec.node) for spec in root.walk() if issubclass(spec.node, Scripted)]
        names = {name for spec in root.walk() for name in (spec.name, spec.kind) if spec.node in dict(used).values()}
        for name in self._scripts.keys() - names - {ANY_NODE}:
            yield Problem(self._places[name], f"there is no external node `{name}` to script", suggest(name, names))
        for spec, node in used:
            for port in {port for step in node.steps(spec) for port in step.set} - node.ports.keys():
                place = self._places.get(spec.name) or self._places.get(spec.kind)
                if place:
                    yield Problem(place, f"`{spec.kind}` has no port `{port}`", suggest(port, node.ports))
        if bare := [spec for spec, node in used if not node.steps(spec)]:
            kinds = ", ".join(f"`{kind}`" for kind in sorted({spec.kind for spec in bare}))
            remedy = "To run the tree, give them `scripts:` in the scenario, or supply them with --plugin."
            yield Problem(bare[0].place, f"these nodes are external: {kinds}", remedy, warning=not to_run)

    def _stand_in(self, kind: str, declaration: External, inherited: dict[str, Port]) -> type[Node]:
        shorthand = "children" if declaration.shape == "composite" else None
        attributes = {"kind": kind, "shape": declaration.shape, "shorthand": shorthand, "scripts": self._scripts}
        node: Any = type(kind, (Scripted,), {**attributes, "__doc__": "An external node.", "__module__": __name__})
        # Not attributes of the class, since other tools' ports may be called `status`, `time` or `id`.
        node.ports = dict(inherited)
        for name, direction in declaration.ports.items():
            node.ports[name] = Port("writes" if direction == "output" else "param", None, f"An {direction} port.")
            node.ports[name].name, node.ports[name].annotation = name, Any
        return node
