"""How a world looks to a camera. None of it is solid: lidars and collisions know only walls and obstacles."""

from dataclasses import dataclass

from autonomy.core.arrays import Array
from autonomy.core.geometry import Pose


@dataclass(frozen=True, eq=False)
class GroundPicture:
    """Seen from above, as a map is: `pixels` are RGB or RGBA bytes, and `origin` is their lower left corner."""

    pixels: Array
    resolution: float
    origin: Pose = Pose()


@dataclass(frozen=True, eq=False)
class Board:
    """An upright rectangle, centred on `pose`, whose face looks along that heading. Its back is grey.

    `pixels` are RGB or RGBA bytes, and `bottom` is its lower edge's height. Boards may share one array.
    """

    pixels: Array
    pose: Pose
    width: float
    height: float
    bottom: float = 0.0


@dataclass(frozen=True, eq=False)
class Looks:
    """Beyond its picture the ground is worn asphalt. `light` multiplies all colours."""

    ground: GroundPicture | None = None
    boards: tuple[Board, ...] = ()
    wall_height: float = 2.0
    light: float = 1.0
