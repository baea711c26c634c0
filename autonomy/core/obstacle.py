"""Something in the way."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Obstacle:
    """A disc, with its velocity over the ground. Whoever holds it says in which frame."""

    x: float
    y: float
    radius: float
    vx: float = 0.0
    vy: float = 0.0
    kind: str = "unknown"
    id: int | None = None


@dataclass(frozen=True)
class Sighting(Obstacle):
    """One that stands, and is remembered from a 3D lidar. A vehicle that waits nearer than `room` cannot see it go."""

    room: float = 0.0
