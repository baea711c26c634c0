"""What a scenario can make go wrong with a sensor or an actuator."""

from typing import Literal

from pydantic import ConfigDict, Field, PositiveFloat, model_validator

from autonomy.core.geometry import Pose
from autonomy.core.settings import Settings
from autonomy.core.vehicle import Vehicle

_OF_ACTUATORS = ("lag", "offset")
_SIZED = ("delay", "noise", "bias", "jump", *_OF_ACTUATORS)
_POSITIVE = ("delay", "noise", "lag")
_ONLY_FOR = {"jump": ("odometry", "pose"), "blind": ("camera",)}


class Fault(Settings):
    model_config = ConfigDict(populate_by_name=True)

    sensor: str | None = None
    """Its name in the vehicle file; or a kind, such as `scan`, for every sensor of that kind."""
    actuator: Literal["speed", "steer"] | None = None
    """In place of `sensor`, for `lag` and `offset`."""
    kind: Literal["dropout", "frozen", "delay", "noise", "bias", "garbage", "blind", "jump", "lag", "offset"]
    by: float | Pose | None = None
    """Its size: seconds of `delay` or `lag`, the standard deviation of `noise`, a `bias` or an `offset`, or a
    `jump` as [x, y, yaw]."""
    restamp: bool = False
    """With `frozen`: the old data comes with new stamps."""
    finite: bool | None = None
    """With `garbage`: wild numbers, or else NaN. Without it the seed decides."""
    duration: PositiveFloat | None = Field(default=None, alias="for")
    """Seconds. Without it the fault stays."""

    @model_validator(mode="after")
    def _is_whole(self) -> "Fault":
        part, other = ("actuator", "sensor") if self.kind in _OF_ACTUATORS else ("sensor", "actuator")
        if getattr(self, part) is None or getattr(self, other) is not None:
            raise ValueError(f"`{self.kind}` needs `{part}`, and takes no `{other}`")
        if (self.by is None) == (self.kind in _SIZED):
            raise ValueError(f"`{self.kind}` {'needs its size in' if self.by is None else 'takes no'} `by`")
        if self.by is not None and isinstance(self.by, Pose) != (self.kind == "jump"):
            raise ValueError(f"`by` of `{self.kind}` is {'[x, y, yaw]' if self.kind == 'jump' else 'a number'}")
        if self.kind in _POSITIVE and self.size < 0:
            raise ValueError(f"`by` of `{self.kind}` cannot be negative")
        if (self.restamp and self.kind != "frozen") or (self.finite is not None and self.kind != "garbage"):
            raise ValueError("`restamp` goes with `frozen`, and `finite` with `garbage`")
        return self

    @property
    def size(self) -> float:
        return self.by if isinstance(self.by, float) else 0.0

    def targets(self, vehicle: Vehicle) -> list[str]:
        """The names of the sensors that it strikes."""
        names = [self.sensor] if self.sensor in vehicle.sensors else []
        names = names or [name for name, sensor in vehicle.sensors.items() if sensor.kind == self.sensor]
        kinds = _ONLY_FOR.get(self.kind)
        return [name for name in names if kinds is None or vehicle.sensors[name].kind in kinds]
