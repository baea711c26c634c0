"""What a vehicle file may say about the guard. Nothing here can switch it off."""

from typing import Annotated

from pydantic import Field, NonNegativeFloat

from autonomy.core.settings import Settings


class GuardSettings(Settings):
    margin: Annotated[float, Field(ge=0.1)] = 0.1
    """Metres added to the stopping distance."""
    side_margin: Annotated[float, Field(ge=0.01)] = 0.03
    """Metres kept clear all round the footprint. Make it about three times the lidar's noise."""
    latency: NonNegativeFloat = 0.02
    """Seconds that a command may take to reach the wheels. With one tick, this is the reaction time."""
    crawl_speed: Annotated[float, Field(gt=0, le=1)] = 0.3
    """Top speed into space that no sensor covers, m/s."""
    blind_angle: Annotated[float, Field(gt=0, le=1.6)] = 0.35
    """A run of unknown beams at least this wide, rad, is space that the lidar does not cover."""
