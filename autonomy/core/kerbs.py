"""A map of kerbs."""

from dataclasses import dataclass

from autonomy.core.arrays import Array, frozen


@dataclass(frozen=True, eq=False)
class KerbLine:
    """The points (n, 2) of a kerb's face on the map, in either order, and its height."""

    points: Array
    height: float

    def __post_init__(self) -> None:
        object.__setattr__(self, "points", frozen(self.points))
