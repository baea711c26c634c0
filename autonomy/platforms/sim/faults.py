"""What a scenario can make go wrong with a sensor."""

from typing import Literal

from pydantic import ConfigDict, Field, PositiveFloat

from autonomy.core.observation import Reading
from autonomy.core.settings import Settings
from autonomy.core.vehicle import Vehicle


class Fault(Settings):
    model_config = ConfigDict(populate_by_name=True)

    sensor: str
    """Its name in the vehicle file; or a kind, such as `scan`, for every sensor of that kind."""
    kind: Literal["dropout"]
    """`dropout`: no reading arrives."""
    duration: PositiveFloat | None = Field(default=None, alias="for")
    """Seconds. Without it the fault stays."""

    def targets(self, vehicle: Vehicle) -> list[str]:
        """The names of the sensors that it strikes."""
        if self.sensor in vehicle.sensors:
            return [self.sensor]
        return [name for name, sensor in vehicle.sensors.items() if sensor.kind == self.sensor]

    def spoil(self, reading: Reading) -> Reading | None:
        """What arrives in place of a reading while the fault lasts."""
        return None
