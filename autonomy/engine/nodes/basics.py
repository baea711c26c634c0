"""Leaves that have nothing to do with driving."""

from typing import Any

from py_trees.common import Status

from autonomy.core.errors import InputError
from autonomy.engine.expression import Expression
from autonomy.engine.leaf import Leaf
from autonomy.engine.node import FAILURE, RUNNING, SUCCESS
from autonomy.engine.parser import KEY_NAME, NodeReader, bound_key
from autonomy.engine.ports import Key, param
from autonomy.engine.spec import Use
from autonomy.formats.document import plain


class Succeed(Leaf):
    """SUCCESS at once."""

    def update(self) -> Status:
        return SUCCESS


class Fail(Leaf):
    """FAILURE at once."""

    def update(self) -> Status:
        return FAILURE


class Wait(Leaf):
    """RUNNING for a while, then SUCCESS. It proposes nothing, so the vehicle stops unless another leaf drives."""

    shorthand = "seconds"
    seconds: float | None = param(None, "How long, s. Endless without it.", ge=0)

    def update(self) -> Status:
        return SUCCESS if self.seconds is not None and self.has_run_for(self.seconds) else RUNNING


class Condition(Leaf):
    """SUCCESS if the expression holds, else FAILURE. Write `condition: EXPR`, or `condition: {if: EXPR, name: …}`."""

    shape = "condition"
    shorthand = "if"

    @classmethod
    def parse(cls, reader: NodeReader) -> None:
        text, place = reader.take("if")
        if text is not None:
            reader.structure = reader.expression(text, place)

    @classmethod
    def structure_schema(cls, node: dict[str, Any]) -> dict[str, Any]:
        return {"properties": {"if": {"type": ["string", "boolean"]}}, "required": ["if"]}

    def update(self) -> Status:
        expression: Expression = self.spec.structure
        if expression.holds(self.lookup):
            return SUCCESS
        self.feedback_message = f"`{expression.text}` does not hold"
        return FAILURE


class Set(Leaf):
    """Write keys, as `set: {key: value}`, and succeed. A value `$other` copies that key."""

    shape = "set"

    @classmethod
    def parse(cls, reader: NodeReader) -> None:
        if not reader.body:
            raise InputError.at(reader.place, "`set` sets nothing", "Write it as `set: {key: value}`.")
        reader.structure = {}
        for written in list(reader.body):
            (value, place), name = reader.take(written, required=False), str(written).removeprefix("$")
            if not KEY_NAME.fullmatch(name):
                reader.parser.report(place, f"`{written}` cannot be a key", "Use letters, digits and `_`.")
            key = reader.scope.resolve(name)
            if other := bound_key(value):
                value = Key(reader.scope.resolve(other))
                reader.parser.reads.append(Use(value.name, Any, place))
            else:
                for declared in [use for use in reader.parser.declared if use.key == key]:
                    with reader.parser.gathering():
                        value = reader.parser.values.convert(declared.annotation, value, place, name)
            is_typed = value is not None and not isinstance(value, Key | dict)
            reader.parser.writes.append(Use(key, type(plain(value)) if is_typed else Any, place))
            reader.structure[key] = plain(value)

    @classmethod
    def structure_schema(cls, node: dict[str, Any]) -> dict[str, Any]:
        return {"additionalProperties": True, "minProperties": 1}

    def update(self) -> Status:
        blackboard = self.context.blackboard
        values = {key: blackboard.get(v.name) if isinstance(v, Key) else v for key, v in self.spec.structure.items()}
        for key, value in values.items():
            blackboard.set(key, value)
        return SUCCESS
