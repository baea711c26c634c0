"""The keys of `world.looks`, and the pictures that they name."""

from functools import cache
from typing import Annotated, Any

from pydantic import Field, NonNegativeFloat, NonNegativeInt, PositiveFloat

from autonomy.core.arrays import Array
from autonomy.core.errors import InputError
from autonomy.core.geometry import Pose
from autonomy.core.path import Path
from autonomy.core.settings import Settings
from autonomy.formats import files
from autonomy.formats.document import place_of
from autonomy.formats.picture import read_picture
from autonomy.platforms.sim.looks import Board, GroundPicture, Looks
from autonomy.platforms.sim.textures import street


class GroundSection(Settings):
    picture: str
    """Seen from above. Where it is transparent, and beyond it, the ground is asphalt."""
    resolution: PositiveFloat
    """Metres a pixel."""
    origin: Pose = Pose()
    """x, y and yaw of its lower left corner."""


class BoardSection(Settings):
    picture: str
    """It may be transparent in parts."""
    at: Pose
    """x and y of its middle, and the way that its face looks."""
    width: PositiveFloat
    height: PositiveFloat | None = None
    """By default, as the picture's shape has it."""
    bottom: NonNegativeFloat = 0.0
    """Of its lower edge, above the ground."""


class StreetSection(Settings):
    setback: Annotated[float, Field(ge=1)] = 6.0
    """The least distance from the world's path to a house, m."""
    seed: NonNegativeInt = 0
    """It draws the houses. The run's seed does not, so a street looks the same on every drive."""


class LooksSection(Settings):
    """What cameras see besides walls and obstacles. None of it is solid."""

    ground: GroundSection | None = None
    boards: list[BoardSection] = Field(default_factory=list)
    """Upright pictures, such as signs."""
    street: StreetSection | None = None
    """House fronts along the world's path."""
    wall_height: PositiveFloat = Looks.wall_height
    """Of the map's walls, m."""
    light: Annotated[float, Field(ge=0, le=100)] = 1.0
    """It multiplies all colours."""


def load_looks(section: LooksSection, written: Any, path: Path | None, base: Looks) -> Looks:
    """`written` is the section as it stands in its file. It adds to `base`, which the world has by itself."""
    read = cache(read_picture)

    def picture(name: str, *keys: str | int) -> Array:
        return read(files.find(name, place_of(written, *keys, "picture")))

    ground, boards = base.ground, list(base.boards)
    if given := section.ground:
        ground = GroundPicture(picture(given.picture, "ground"), given.resolution, given.origin)
    for number, board in enumerate(section.boards):
        pixels = picture(board.picture, "boards", number)
        height = board.height or board.width * pixels.shape[0] / pixels.shape[1]
        boards.append(Board(pixels, board.at, board.width, height, board.bottom))
    if section.street:
        if path is None:
            raise InputError.at(place_of(written, "street"), "a street needs a line to run along", "Give `world.path`.")
        boards += street(path, section.street.setback, section.street.seed)
    return Looks(ground, tuple(boards), section.wall_height, section.light)
