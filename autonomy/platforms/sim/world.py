"""What only the simulator and the metrics know: walls, a reference line, a lane and obstacles."""

import math
from abc import abstractmethod
from dataclasses import dataclass, field
from typing import Annotated, Any, NamedTuple

from pydantic import ConfigDict, Discriminator, Field, NonNegativeFloat, PositiveFloat, Tag, model_validator

from autonomy.core.box import Box
from autonomy.core.geometry import Pose
from autonomy.core.grid import Grid
from autonomy.core.obstacle import Obstacle
from autonomy.core.path import Path
from autonomy.core.settings import Settings
from autonomy.courses.course import RoadCourse
from autonomy.platforms.sim.looks import Looks
from autonomy.platforms.sim.relief import Kerb, Ramp

USUAL_HEIGHT = 1.7  # m, of an obstacle that is given none, and of another vehicle


class Lane(Settings):
    left: NonNegativeFloat
    """Metres from the path to the lane's left edge."""
    right: NonNegativeFloat
    """Metres to its right edge."""


class Placement(Settings):
    """An obstacle, placed either `at` a point or at `s` along the world's path."""

    model_config = ConfigDict(populate_by_name=True)

    at: tuple[float, float] | None = None
    """Where it appears: x and y."""
    velocity: tuple[float, float] = (0.0, 0.0)
    """With `at`: m/s in x and y."""
    s: float | None = None
    """Where it appears: metres along the world's path."""
    offset: float = 0.0
    """With `s`: metres to the left of the path."""
    speed: float = 0.0
    """With `s`: m/s along the path."""
    since: float = Field(default=0.0, alias="from")
    """When it appears, s."""
    until: float | None = None
    """When it vanishes, s."""
    kind: str = Field(default="unknown", alias="class")
    """What it is, such as `pedestrian` or `car`."""
    height: PositiveFloat = USUAL_HEIGHT
    """Of its top, m. It matters to 3D lidars, and to flat ones that have a `height`."""
    bottom: NonNegativeFloat = 0.0
    """Of its underside, as for a barrier's arm. To drive under it is a collision all the same."""

    @model_validator(mode="after")
    def _is_placed_one_way(self) -> "Placement":
        if (self.at is None) == (self.s is None):
            raise ValueError("an obstacle needs either `at: [x, y]` or `s`, and not both")
        if (self.offset or self.speed) if self.s is None else any(self.velocity):
            raise ValueError("`velocity` goes with `at`; `offset` and `speed` go with `s`")
        if self.until is not None and self.until <= self.since:
            raise ValueError("`until` must be later than `from`")
        if self.bottom >= self.height:
            raise ValueError("`bottom` must be lower than `height`")
        return self

    @property
    def moves(self) -> bool:
        return bool(self.speed or any(self.velocity))

    def exists_at(self, time: float) -> bool:
        """What is there at time zero was there before, too: a late sensor's first reading shows it."""
        return self.since <= max(time, 0.0) and (self.until is None or time < self.until)

    @abstractmethod
    def placed(self, time: float, path: Path | None, number: int) -> Obstacle: ...

    def _motion(self, time: float, path: Path | None) -> tuple[Pose, tuple[float, float]]:
        """Its place, with the path's heading if it is on that, and its velocity."""
        age = max(time - self.since, 0.0)
        if self.at is not None:
            (x, y), (vx, vy) = self.at, self.velocity
            return Pose(x + vx * age, y + vy * age), self.velocity
        if path is None or self.s is None:
            raise ValueError("an obstacle placed by `s` needs a world with a path")
        s = self.s + self.speed * age
        pose = path.pose_at(s, self.offset)
        speed = self.speed if path.closed or 0 <= s <= path.length else 0.0
        return pose, (speed * math.cos(pose.yaw), speed * math.sin(pose.yaw))


class Disc(Placement):
    """A round obstacle."""

    radius: PositiveFloat

    def placed(self, time: float, path: Path | None, number: int) -> Obstacle:
        (x, y, _), velocity = self._motion(time, path)
        return Obstacle(x, y, self.radius, *velocity, self.kind, number)


class Block(Placement):
    """A rectangular obstacle."""

    size: tuple[PositiveFloat, PositiveFloat]
    """Length and width, in place of `radius`."""
    yaw: float = 0.0
    """Of its length: from the x axis, or with `s` from the path's heading."""

    @model_validator(mode="before")
    @classmethod
    def _has_one_shape(cls, written: Any) -> Any:
        if isinstance(written, dict) and "radius" in written:
            raise ValueError("an obstacle has either a `radius` or a `size`, and not both")
        return written

    def placed(self, time: float, path: Path | None, number: int) -> Obstacle:
        pose, velocity = self._motion(time, path)
        return Box.at(pose.compose(Pose(yaw=self.yaw)), self.size, velocity, self.kind, number)


def _shape_of(written: Any) -> str:
    return "block" if isinstance(written, Block) or (isinstance(written, dict) and "size" in written) else "disc"


AnyObstacle = Annotated[Annotated[Disc, Tag("disc")] | Annotated[Block, Tag("block")], Discriminator(_shape_of)]


class Cue(NamedTuple):
    """An obstacle that appears when the vehicle comes to `s` on a course's middle line."""

    s: float
    obstacle: Placement


@dataclass(frozen=True, eq=False)
class World:
    """Without `walls` it is open ground. With them, leaving their grid is a collision."""

    walls: Grid | None = None
    path: Path | None = None
    lane: Lane | None = None
    start: Pose = Pose()
    obstacles: tuple[Placement, ...] = ()
    ramps: tuple[Ramp, ...] = field(default=(), kw_only=True)
    kerbs: tuple[Kerb, ...] = field(default=(), kw_only=True)
    course: RoadCourse | None = field(default=None, kw_only=True)
    cues: tuple[Cue, ...] = field(default=(), kw_only=True)
    looks: Looks = field(default_factory=Looks, kw_only=True)
