"""What a scenario can make go wrong with a sensor."""

from typing import Literal

from pydantic import ConfigDict, Field, PositiveFloat

from autonomy.core.observation import Reading
from autonomy.core.settings import Settings


class Fault(Settings):
    model_config = ConfigDict(populate_by_name=True)

    sensor: str
    """Its name in the vehicle file."""
    kind: Literal["dropout"]
    """`dropout`: no reading arrives."""
    duration: PositiveFloat | None = Field(default=None, alias="for")
    """Seconds. Without it the fault stays."""

    def spoil(self, reading: Reading) -> Reading | None:
        """What arrives in place of a reading while the fault lasts."""
        return None
