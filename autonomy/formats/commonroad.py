"""The lanelets of a CommonRoad scenario (2018b and 2020a). Its traffic, signs and planning problems are not read."""

from pathlib import Path as FilePath

import numpy as np

from autonomy.core.arrays import Array
from autonomy.core.errors import InputError
from autonomy.core.path import Path
from autonomy.formats.trace import PathOptions, Trace, path_of
from autonomy.formats.xml_file import Element, read_xml
from autonomy.planning.lanes import DirectedLane, LaneGraph

_SIDES = ("left", "right")
_NOT_FOR_CARS = {"sidewalk", "crosswalk", "bicycleLane"}


def read_commonroad(file: FilePath) -> LaneGraph:
    scenario = read_xml(file, "commonRoad")
    lanelets = list(scenario.all("lanelet"))
    if not lanelets:
        raise InputError.at(scenario.place, "there is no lanelet", "Give a scenario that has its road network.")
    indices: dict[str, int] = {}
    for index, lanelet in enumerate(lanelets):
        if indices.setdefault(lanelet.value("id"), index) != index:
            raise InputError.at(lanelet.place, f"two lanelets have the id `{lanelet.value('id')}`", "Renumber one.")
    return LaneGraph(tuple(_lane(lanelet, indices) for lanelet in lanelets))


def _lane(lanelet: Element, indices: dict[str, int]) -> DirectedLane:
    def index_of(link: Element) -> int:
        if link.value("ref") not in indices:
            raise InputError.at(link.place, f"there is no lanelet `{link.value('ref')}`", "Add it, or delete the link.")
        return indices[link.value("ref")]

    beside = [
        link
        for side in _SIDES
        for link in lanelet.all(f"adjacent{side}")
        if link.value("drivingdir") == "same"
        and not any("solid" in marking.text for marking in lanelet.all(f"{side}bound", "linemarking"))
    ]
    successors, neighbours = (tuple(map(index_of, links)) for links in (lanelet.all("successor"), beside))
    closed = any(kind.text.strip() in _NOT_FOR_CARS for kind in lanelet.all("lanelettype"))
    return DirectedLane(lanelet.value("id"), _centre(lanelet), successors, neighbours, closed)


def _centre(lanelet: Element) -> Path:
    left, right = (_bound(lanelet, side) for side in _SIDES)
    if len(left) != len(right) or len(left) < 2:
        cause = f"the bounds have {len(left)} and {len(right)} points"
        raise InputError.at(lanelet.place, cause, "Give both the same number, at least two.")
    half = np.hypot(*(left - right).T) / 2
    trace = Trace((left + right) / 2, lambda _: lanelet.place, widths=np.column_stack((half, half)))
    return path_of(trace, PathOptions(closed=False))


def _bound(lanelet: Element, side: str) -> Array:
    return np.array([(point.number("x"), point.number("y")) for point in lanelet.all(f"{side}bound", "point")])
