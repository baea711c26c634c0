"""Named places to drive to."""

from dataclasses import dataclass
from typing import NamedTuple

from autonomy.core.errors import InputError, Place
from autonomy.core.georeference import Georeference


class Station(NamedTuple):
    """An id that is a whole number is an int, however it was written."""

    id: int | str
    name: str
    x: float
    y: float


@dataclass(frozen=True, eq=False)
class Stations:
    """At least one station, with ids and names that are unique in any letter case. `placed` gives them.

    Those written in degrees lie in the frame of `georeference`. Unless that is `settled`, by an `origin` of their
    own, it is only a stand-in until a path's is known.
    """

    written: tuple[Station, ...]
    georeference: Georeference | None = None
    settled: bool = True

    def placed(self, georeference: Georeference | None, place: Place | None = None) -> tuple[Station, ...]:
        """The stations in the frame of a path that has `georeference`. `place` is for the error."""
        if georeference is None and not self.settled:
            cause = "the stations are in latitude and longitude, and nothing says where the local frame is"
            raise InputError.at(place or Place(), cause, "Give the path or the stations an `origin`.")
        if georeference is None or self.georeference in (None, georeference):
            return self.written
        assert self.georeference
        points = georeference.to_local(self.georeference.to_degrees([(each.x, each.y) for each in self.written]))
        return tuple(each._replace(x=x, y=y) for each, (x, y) in zip(self.written, points.tolist(), strict=True))
