"""What a vehicle file may say about the guard. Nothing here can switch it off."""

from typing import Annotated

from pydantic import Field

from autonomy.core.settings import Settings


class GuardSettings(Settings):
    margin: Annotated[float, Field(ge=0.1)] = 0.1
    """Metres added to the stopping distance."""
    crawl_speed: Annotated[float, Field(gt=0, le=1)] = 0.3
    """Top speed into space that no sensor covers, m/s."""
