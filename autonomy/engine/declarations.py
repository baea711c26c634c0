"""The top level of a tree file, and the inputs that it declares."""

from typing import Annotated, Any, Literal

from pydantic import Field, NonNegativeFloat

from autonomy.core.settings import Settings


class Input(Settings):
    type: str = "any"
    """`float`, `int`, `bool`, `str`, `pose`, `any`, or one that a pack adds, such as `path` and `map`."""
    default: Any = None
    """Its value when none is given. With `null` the leaves choose. Without a default it must be given."""
    doc: str = ""
    min: float | None = None
    max: float | None = None
    choices: list[str] | None = None

    @property
    def required(self) -> bool:
        return "default" not in self.model_fields_set

    def annotation(self, python: Any) -> Any:
        """The type `python`, narrowed as declared."""
        if self.choices:
            python = Literal[tuple(self.choices)]
        elif self.min is not None or self.max is not None:
            python = Annotated[python, Field(ge=self.min, le=self.max)]
        return python if self.required or self.default is not None or python is Any else python | None


Result = Literal["success", "failure", "running", "children"]


class External(Settings):
    """A node that is not known here, such as one of Nav2's. A script or a plugin must stand in for it."""

    shape: Literal["leaf", "decorator", "composite"] = "leaf"
    ports: dict[str, Literal["input", "output", "inout"]] = Field(default_factory=dict)


class Step(Settings):
    result: Result = "success"
    """With `children`, that of its children, ticked as a sequence."""
    seconds: NonNegativeFloat = 0.0
    """How long it is RUNNING first."""
    set: dict[str, Any] = Field(default_factory=dict)
    """Values for its output ports."""


Script = Result | Step | Annotated[list[Result | Step], Field(min_length=1)]


class TreeFile(Settings):
    version: Literal[1] = 1
    doc: str = ""
    """What the tree does."""
    inputs: dict[str, Input] | None = None
    """What the tree is told. Each input is a key."""
    external: dict[str, External] = Field(default_factory=dict)
    """Nodes that the tree uses and that are not known here."""
    scripts: dict[str, Script] = Field(default_factory=dict)
    """What external nodes answer, by name, by kind, or "*" for the rest. A list's last step repeats."""
    root: Any
    """The root node."""
