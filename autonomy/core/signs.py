"""Traffic signs and road markings as the vehicle sees them, in its own frame."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Sign:
    """A sign that faces the vehicle. `name` is one of `courses.sign_faces.FACES`, and `value` its number, if read."""

    name: str
    x: float
    y: float
    value: int | None = None


@dataclass(frozen=True)
class Marking:
    """The middle of a `stop_line`, a `yield_line` or a `zebra`, or one of the discs that cover a `blocked_area`.

    The `radius` of a line or a zebra is half its length along the road.
    """

    name: str
    x: float
    y: float
    radius: float


MARKINGS = ("stop_line", "yield_line", "zebra", "blocked_area")
