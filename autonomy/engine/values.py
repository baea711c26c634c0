"""The types that inputs and parameters can have, and how a written value becomes one."""

import types
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from pathlib import Path as FilePath
from typing import Annotated, Any, Literal, Union, get_args, get_origin

from pydantic import ConfigDict, PydanticUserError, TypeAdapter, ValidationError

from autonomy.core.errors import InputError, Place
from autonomy.core.geometry import Pose
from autonomy.formats import files
from autonomy.formats.validation import problems_of, shown


@dataclass(frozen=True)
class ValueType:
    """A type by the name that `inputs:` uses. A pack of leaves adds one by defining it in a module.

    With `read`, text is the name of a file. With `build`, any other written value goes through that function,
    which gets the value and its place; without it, through pydantic.
    """

    name: str
    python: Any
    read: Callable[[FilePath], Any] | None = None
    build: Callable[[Any, Place], Any] | None = None


PLAIN_TYPES = (
    ValueType("float", float),
    ValueType("int", int),
    ValueType("bool", bool),
    ValueType("str", str),
    ValueType("pose", Pose),
    ValueType("any", Any),
)


@cache
def members(annotation: Any) -> tuple[Any, ...]:
    """The alternatives of a type, without their constraints."""
    if get_origin(annotation) is Annotated:
        return members(get_args(annotation)[0])
    if get_origin(annotation) in (Union, types.UnionType):
        return tuple(member for option in get_args(annotation) for member in members(option))
    return (annotation,)


def fits(written: Any, read: Any) -> bool:
    """Whether a key written as one type may be readable as another. In doubt it is: values are checked when read."""

    def classes(annotation: Any) -> list[Any]:
        found = [get_origin(member) or member for member in members(annotation) if member is not type(None)]
        return [Any if member is Literal or not isinstance(member, type) else member for member in found]

    return any(
        Any in (source, target)
        or issubclass(source, target)
        or {source, target} <= {int, float}
        or (issubclass(source, list | tuple) and issubclass(target, list | tuple))
        for source in classes(written)
        for target in classes(read)
    )


@cache
def adapter(annotation: Any) -> TypeAdapter[Any]:
    config = ConfigDict(arbitrary_types_allowed=True, allow_inf_nan=False)
    try:
        return TypeAdapter(annotation, config=config)
    except PydanticUserError:  # a bare model or dataclass takes no config, but one inside a union does
        return TypeAdapter(annotation | None, config=config)


class Values:
    """The known value types."""

    def __init__(self) -> None:
        self.by_name = {kind.name: kind for kind in PLAIN_TYPES}

    def of(self, annotation: Any) -> ValueType | None:
        options = [member for member in members(annotation) if member is not type(None)]
        return (
            next((kind for kind in self.by_name.values() if kind.python == options[0]), None)
            if len(options) == 1
            else None
        )

    def convert(self, annotation: Any, value: Any, place: Place, name: str) -> Any:
        """`value`, which was written at `place` for `name`, as an `annotation`."""
        options, kind = members(annotation), self.of(annotation)
        if value is None:
            if type(None) in options or Any in options:
                return None
            raise InputError.at(place, f"`{name}` is empty", f"Give it a value of type {self.describe(annotation)}.")
        if kind and (kind.read or kind.build):
            if isinstance(value, kind.python):
                return value
            if kind.read and isinstance(value, str | FilePath):
                return kind.read(files.find(value, place))
            if kind.build:
                return kind.build(value, place)
            raise InputError.at(place, f"`{name}` is {shown(value)}", f"Give the name of a {kind.name} file.")
        if isinstance(value, bool) and kind and kind.python in (int, float):
            raise InputError.at(place, f"`{name}` is {str(value).lower()}", "It should be a number.")
        try:
            return adapter(annotation).validate_python(value)
        except ValidationError as error:
            raise InputError(*problems_of(error, value, place, annotation, name)) from None

    def describe(self, annotation: Any) -> str:
        """A type in the words of the reference."""
        words = []
        for member in members(annotation):
            if kind := self.of(member):
                words.append(kind.name)
            elif get_origin(member) is Literal:
                words += map(str, get_args(member))
            elif get_origin(member) in (list, tuple):
                words.append("list")
            elif member is not type(None):
                words.append({"dict": "mapping"}.get(name := getattr(member, "__name__", "any").lower(), name))
        return " or ".join(words)
