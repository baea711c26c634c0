"""The order in which a metro serves its stations."""

from collections.abc import Iterator, Sequence
from itertools import cycle, islice

from autonomy.core.geometry import Pose
from autonomy.core.path import Path
from autonomy.core.stations import Station
from autonomy.missions.trip import match_of


def out_and_back(stations: Sequence[Station], path: Path | None, pose: Pose) -> Iterator[Station]:
    """For ever, from the nearest: in their order along the path, or without one as they are listed."""
    ordered = list(stations) if path is None else sorted(stations, key=lambda each: match_of(path, each).s)
    nearest = min(ordered, key=lambda each: pose.distance_to(Pose(each.x, each.y)))
    return islice(cycle(ordered + ordered[-2:0:-1]), ordered.index(nearest), None)
