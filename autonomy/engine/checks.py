"""What can be known to be wrong only when the whole tree has been read."""

from collections import defaultdict
from collections.abc import Collection, Iterator
from typing import Any

from autonomy.core.errors import InputError, Problem, suggest
from autonomy.core.extras import missing_extra
from autonomy.core.vehicle import Vehicle
from autonomy.engine.adopted import Adopted
from autonomy.engine.parser import Parser
from autonomy.engine.ports import Key
from autonomy.engine.spec import NodeSpec, Use
from autonomy.engine.values import fits


def check_keys(parser: Parser, root: NodeSpec | None, set_outside: Collection[str]) -> Iterator[Problem]:
    """Each key that is read must be written, with a type and a first value that the reader accepts."""
    writers: dict[str, list[Use]] = defaultdict(list)
    for use in parser.writes:
        writers[use.key].append(use)
    meant = {getattr(port.default, "name", None) for node in parser.guesses for port in node.ports.values()}
    unknown_writers = root is not None and any(issubclass(spec.node, Adopted) for spec in root.walk())
    for use in parser.reads:
        scope, _, name = use.key.rpartition("/")
        if use.key in writers:
            yield from _check_reader(parser, use, writers[use.key])
        elif use.needed and use.key not in set_outside and name not in meant:
            near = [key.rpartition("/")[2] for key in writers if key.rpartition("/")[0] == scope]
            remedy = suggest(name, near, _who_writes(parser, name))
            yield Problem(use.place, f"the key `{name}` is read and never written", remedy, warning=unknown_writers)


def _who_writes(parser: Parser, key: str) -> str:
    writers = [
        f"`{kind}`"
        for kind, node in sorted(parser.nodes.items())
        if any(port.role == "writes" and port.default == Key(key) for port in node.ports.values())
    ]
    return f"Declare it under `inputs:`, or write it with {' or '.join(writers) or '`set`'}."


def _check_reader(parser: Parser, reader: Use, writers: list[Use]) -> Iterator[Problem]:
    name, describe = reader.key.rpartition("/")[2], parser.values.describe
    for writer in writers:
        if not fits(writer.annotation, reader.annotation):
            cause = f"`${name}` is of type {describe(writer.annotation)} (line {writer.place.line})"
            yield Problem(reader.place, cause, f"Bind a key of type {describe(reader.annotation)}.")
            return
    if (value := parser.initial.get(reader.key)) is not None:
        try:
            parser.values.convert(reader.annotation, value, parser.initial_places[reader.key], name)
        except InputError as error:
            yield from error.problems


def check_nodes(parser: Parser, root: NodeSpec, vehicle: Vehicle | None) -> Iterator[Problem]:
    """Each node against the vehicle, and by its own rules. A fault of an input that several nodes read is told once."""
    told: set[tuple[str, str]] = set()
    for spec in root.walk():
        for kind in spec.node.needs:
            if vehicle and not vehicle.has(kind):
                cause = f"`{spec.kind}` needs a sensor of kind `{kind}`, and the vehicle `{vehicle.name}` has none"
                yield Problem(spec.place, cause, "Add one under `sensors:` in the vehicle file, or use another leaf.")
        yield from filter(None, (missing_extra(extra, f"`{spec.kind}`", spec.place) for extra in spec.node.extras))
        if len(spec.arguments) == len(spec.node.ports):
            for problem in spec.node.check(spec, _known(spec, parser.initial), vehicle):
                if (words := (problem.cause, problem.remedy)) not in told:
                    told.add(words)
                    yield problem


def _known(spec: NodeSpec, initial: dict[str, Any]) -> dict[str, Any]:
    return {
        name: initial[argument.name] if isinstance(argument, Key) else argument
        for name, argument in spec.arguments.items()
        if not isinstance(argument, Key) or argument.name in initial
    }
