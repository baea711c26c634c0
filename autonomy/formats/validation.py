"""Pydantic's findings, as problems with a line and a remedy."""

from collections.abc import Iterator
from typing import Any, TypeVar, get_args

from pydantic import BaseModel, ValidationError

from autonomy.core.errors import InputError, Place, Problem, suggest
from autonomy.formats.document import Table, place_of

FORMAT_VERSION = 1
_SHOWN_CHARACTERS = 60

Model = TypeVar("Model", bound=BaseModel)


def validated(model: type[Model], data: Any, place: Place | None = None) -> Model:
    """`data` as a `model`, or an InputError with everything that is wrong in it."""
    try:
        return model.model_validate(data)
    except ValidationError as error:
        raise InputError(*problems_of(error, data, place or place_of(data), model)) from None


def check_version(data: Table) -> None:
    """Refuse a version that is not ours. One that was saved in quotes becomes the number."""
    if data.get("version") == str(FORMAT_VERSION):
        data["version"] = FORMAT_VERSION
    version = data.get("version", FORMAT_VERSION)
    if version != FORMAT_VERSION or isinstance(version, bool):
        remedy = f"Write `version: {FORMAT_VERSION}`, or upgrade autonomy if a later release made the file."
        raise InputError.at(place_of(data, "version"), f"format version {version!r} is not known", remedy)


def shown(value: Any) -> str:
    """A user's value, short enough for a message."""
    text = "empty" if value is None else repr(value)
    return text if len(text) <= _SHOWN_CHARACTERS else f"{text[:_SHOWN_CHARACTERS]}…"


def problems_of(error: ValidationError, data: Any, place: Place, kind: Any, name: str = "") -> list[Problem]:
    """One problem for each value that `error` finds in `data`, which was meant to be a `kind` called `name`."""
    problems: dict[str, Problem] = {}
    for finding in error.errors():
        steps = _steps_within(data, finding["loc"])
        where = place_of(data, *steps) if steps and hasattr(data, "places") else place
        if finding["type"].startswith("missing"):
            steps.append(finding["loc"][-1])
        key = ".".join(map(str, [name, *steps] if name else steps))
        message = finding["msg"].removeprefix("Value error, ")
        if finding["type"] in ("extra_forbidden", "unexpected_keyword_argument"):
            cause, remedy = f"`{key}` is not a known key", suggest(steps[-1], _keys_at(kind, finding["loc"][:-1]))
        elif finding["type"].startswith("missing"):
            cause, remedy = f"`{key}` is missing", "Add it."
        elif finding["type"] == "value_error":
            cause, remedy = f"`{key}`: {message}" if key else message, "Correct it."
        else:
            cause, remedy = f"`{key or 'the value'}` is {shown(finding['input'])}", f"{_in_plain_words(message)}."
        # A union reports once for each of its members.
        problems.setdefault(key, Problem(where, cause, remedy))
    return list(problems.values())


def _in_plain_words(message: str) -> str:
    message = message.replace("Input should", "It should").replace("a valid ", "a ").replace("a integer", "an integer")
    return message.split(", unable to parse")[0].split(" or instance of")[0].replace("dictionary", "mapping")


def _steps_within(data: Any, location: tuple[Any, ...]) -> list[Any]:
    """The steps of a pydantic location that are keys of the data, and not names of a union's members."""
    steps = []
    for step in location:
        if (isinstance(data, dict) and step in data) or (isinstance(data, list) and step in range(len(data))):
            steps.append(step)
            data = data[step]
    return steps


def _keys_at(kind: Any, location: tuple[Any, ...]) -> set[str]:
    models = list(_models_in(kind))
    for step in location:
        inner = [field.annotation for model in models for key, field in _fields(model).items() if key == step]
        models = [model for annotation in inner for model in _models_in(annotation)] or models
    return {key for model in models for key in _fields(model)}


def _fields(model: type[BaseModel]) -> dict[str, Any]:
    return {field.alias or name: field for name, field in model.model_fields.items()}


def _models_in(kind: Any) -> Iterator[type[BaseModel]]:
    if not get_args(kind) and isinstance(kind, type) and issubclass(kind, BaseModel):
        yield kind
    for argument in get_args(kind):
        yield from _models_in(argument)
