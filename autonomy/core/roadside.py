"""What a roadside unit says it sees: the attributes of a collective perception message."""

from typing import Annotated, Literal, get_args

from pydantic import ConfigDict, Field, model_validator

from autonomy.core.settings import Settings

ROADSIDE = "@roadside"  # in: a `Perception`, as JSON
FRAME_TYPE = "collective_perception"
LONGEST_RUN = 365 * 86400.0  # s; a time stamp beyond this is a date, and any other counts from the start of the run

ObjectClass = Literal[
    "unknown",
    "pedestrian",
    "cyclist",
    "moped",
    "motorcycle",
    "car",
    "bus",
    "light_truck",
    "heavy_truck",
    "trailer",
    "special_vehicle",
    "tram",
]
CLASSES: tuple[ObjectClass, ...] = get_args(ObjectClass)  # in the order of their numbers in ETSI TS 102 894-2
MOST_OBJECTS = 255  # in one message, as in ETSI TS 103 324

_Metres = Annotated[float, Field(ge=-1e8, le=1e8)]
_Speed = Annotated[float, Field(ge=-200, le=200)]


class PerceivedObject(Settings):
    """A disc in the unit's frame."""

    model_config = ConfigDict(populate_by_name=True)

    id: int | None = None
    """With it, the object is kept until it is stale; without, only until the unit's next message."""
    center: tuple[_Metres, _Metres]
    velocity: tuple[_Speed, _Speed] = (0.0, 0.0)
    radius: Annotated[float, Field(gt=0, le=50)]
    kind: ObjectClass = Field(default="unknown", alias="class")
    measured: Annotated[float, Field(ge=-3, le=3)] = 0.0
    """Seconds after the message's time stamp; negative before it."""


class GeographicOrigin(Settings):
    """The unit's place in WGS84. Its x axis then points east, and its y axis north."""

    latitude: Annotated[float, Field(ge=-90, le=90)]
    longitude: Annotated[float, Field(ge=-180, le=180)]


class Perception(Settings):
    model_config = ConfigDict(extra="ignore")

    unit_id: int | Annotated[str, Field(max_length=100)] = 0
    timestamp: float | None = None
    """When it was measured: on the clock of the run, or in Unix time."""
    age: float | None = None
    """Seconds from then to the tick that gets the message. It counts in place of `timestamp`."""
    origin: tuple[_Metres, _Metres, float] | GeographicOrigin | None = None
    """The unit's frame: x, y and yaw on the map, or its place on the Earth."""
    objects: Annotated[list[PerceivedObject], Field(max_length=MOST_OBJECTS)]

    @model_validator(mode="after")
    def _is_dated(self) -> "Perception":
        if self.timestamp is None and self.age is None:
            raise ValueError("it needs a `timestamp`")
        return self
