"""What gives a world its third dimension: ramps and kerbs, as a scenario writes them."""

import math
from typing import Annotated

import numpy as np
from pydantic import ConfigDict, Field, NonNegativeFloat, PositiveFloat, model_validator

from autonomy.core.arrays import Array
from autonomy.core.geometry import Pose, normals
from autonomy.core.path import Path
from autonomy.core.settings import Settings

STONE_LENGTH = 1.0  # m, of the straight pieces that a kerb is made of


class Ramp(Settings):
    """The ground rises from a line across the whole world, and keeps the height that it has reached."""

    at: tuple[float, float] | None = None
    """A point of its foot: x and y."""
    s: float | None = None
    """In place of `at`: metres along the world's path."""
    yaw: float = 0.0
    """The direction in which it rises: from the x axis, or with `s` from the path's heading."""
    length: PositiveFloat
    slope: Annotated[float, Field(ge=-0.5, le=0.5)]
    """Metres up for each metre along, as 0.08 for 8 %. A negative one leads down."""

    @model_validator(mode="after")
    def _is_placed_one_way(self) -> "Ramp":
        if (self.at is None) == (self.s is None):
            raise ValueError("a ramp needs either `at: [x, y]` or `s`, and not both")
        return self

    def foot(self, path: Path | None) -> Pose:
        if self.at is not None:
            return Pose(*self.at, self.yaw)
        if path is None or self.s is None:
            raise ValueError("a ramp placed by `s` needs a world with a path")
        return path.pose_at(self.s).compose(Pose(yaw=self.yaw))


class Kerb(Settings):
    """A kerb beside the world's path, with a pavement behind it."""

    model_config = ConfigDict(populate_by_name=True)

    offset: float
    """Metres from the path to its face, to the left."""
    since: NonNegativeFloat = Field(default=0.0, alias="from")
    """Where it begins: metres along the path."""
    until: PositiveFloat | None = None
    """Where it ends. By default with the path."""
    height: PositiveFloat = 0.12
    width: PositiveFloat = 2.0
    """Of the pavement, m."""

    @model_validator(mode="after")
    def _has_a_side(self) -> "Kerb":
        if not self.offset:
            raise ValueError("`offset` is positive for a kerb on the left, and negative for one on the right")
        if self.until is not None and self.until <= self.since:
            raise ValueError("`until` must be further along than `from`")
        return self

    def edges(self, path: Path) -> tuple[Array, Array]:
        """The points (n, 2) of its face, and those of the pavement's far edge."""
        end = min(self.until or path.length, self.since + path.length if path.closed else path.length)
        s = np.linspace(self.since, end, max(math.ceil((end - self.since) / STONE_LENGTH) + 1, 0))
        centre, left = path.points_at(s), normals(path.headings_at(s))
        return centre + self.offset * left, centre + (self.offset + math.copysign(self.width, self.offset)) * left
