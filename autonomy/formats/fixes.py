"""Positions in latitude and longitude, as any file gave them, and as the columns of a table."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import datetime, timezone
from functools import cache

import numpy as np
from pydantic import TypeAdapter, ValidationError

from autonomy.core.arrays import Array
from autonomy.core.errors import InputError, Place
from autonomy.core.georeference import Georeference
from autonomy.formats.sheet import Sheet
from autonomy.formats.validation import shown

_NAMES = ("{}", "gps_{}", "gnss_{}", "field_{}")
LATITUDES = tuple(form.format(name) for form in _NAMES for name in ("latitude", "lat"))
LONGITUDES = tuple(form.format(name) for form in _NAMES for name in ("longitude", "lon", "lng", "long"))
REACH = 500_000.0  # m from the origin; there the projection stretches lengths by 0.3 %

_DEGREES = {
    **dict.fromkeys(("deg", "degree", "degrees", "°", "dd", "wgs84", "°n", "°e"), 1.0),
    **dict.fromkeys(("rad", "radians"), 180 / np.pi),
}


@dataclass(frozen=True, eq=False)
class Fixes:
    """At least one latitude and longitude (n, 2). `place` says where each was written."""

    degrees: Array
    place: Callable[[int], Place]

    def __post_init__(self) -> None:
        for row in np.flatnonzero(~(np.abs(self.degrees) <= (90, 180)).all(axis=1))[:1]:
            cause = "latitude {:g}, longitude {:g} is not on the Earth".format(*self.degrees[row])
            raise InputError.at(self.place(row), cause, "Give decimal degrees, and check their order.")

    def projected(self, origin: Georeference | None) -> tuple[Array, Georeference]:
        """The points in the frame of `origin`, and that frame. Without one, x is east and y north of the first fix."""
        origin = origin or Georeference(*self.degrees[0].tolist())
        points = origin.to_local(self.degrees)
        for row in np.flatnonzero(~(np.hypot(*(points - (origin.x, origin.y)).T) <= REACH))[:1]:
            cause = "latitude {:g}, longitude {:g} ".format(*self.degrees[row])
            cause += f"is over {REACH / 1000:g} km from the origin at {origin.latitude:g}, {origin.longitude:g}"
            remedy = "Delete whichever is a stray fix, or check the order of latitude and longitude."
            raise InputError.at(self.place(row), cause, remedy)
        return points, origin


def fixes_in(sheet: Sheet) -> Fixes:
    columns = [sheet.require(*names) for names in (LATITUDES, LONGITUDES)]
    return Fixes(np.column_stack([sheet.numbers(column, _DEGREES) for column in columns]), sheet.place)


def unix_time(text: str, place: Place) -> float:
    """The seconds since 1970 of an ISO 8601 time, which is in UTC unless it names a zone."""
    try:
        moment = _dates().validate_python(text.strip())
    except ValidationError:
        raise InputError.at(place, f"the time is {shown(text or None)}", "Write it as 2024-05-31T14:00:00Z.") from None
    return moment.replace(tzinfo=moment.tzinfo or timezone.utc).timestamp()


@cache
def _dates() -> TypeAdapter[datetime]:
    return TypeAdapter(datetime)
