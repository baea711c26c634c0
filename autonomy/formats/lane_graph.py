"""Graphs of lanes: from YAML, from GeoJSON lines, or from CommonRoad."""

import math
import os
from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import replace
from itertools import pairwise
from pathlib import Path as FilePath
from typing import Any, Literal

import numpy as np
import scipy
from pydantic import Field, PositiveFloat, StrictInt

from autonomy.core.arrays import Array
from autonomy.core.errors import InputError, Place, suggest
from autonomy.core.georeference import Georeference
from autonomy.core.path import Path
from autonomy.core.settings import Settings
from autonomy.formats import files, geojson
from autonomy.formats.commonroad import read_commonroad
from autonomy.formats.document import Table, place_of, placed
from autonomy.formats.origin import origin_from
from autonomy.formats.trace import MAX_LENGTH, PathOptions, Trace, path_of
from autonomy.formats.validation import check_version, validated
from autonomy.formats.yaml_file import read_yaml
from autonomy.planning.lanes import DirectedLane, LaneGraph

JOINED = 0.2  # m; GeoJSON lines meet where they have points this close
_SHARPEST_TURN = math.radians(135)  # from one lane into the next; more is turning round

_Edge = tuple[object, object, DirectedLane]  # the junctions at a lane's start and end, and the lane


class _Rules(Settings):
    id: StrictInt | str | None = None
    one_way: bool = False
    closed: bool = False
    width: PositiveFloat = 3.5
    speed: PositiveFloat | None = None


class _Lane(_Rules):
    start: StrictInt | str = Field(alias="from")
    to: StrictInt | str
    via: tuple[tuple[float, float], ...] = ()


class _Graph(Settings):
    version: Literal[1] = 1
    doc: str = ""
    origin: Any = None
    nodes: dict[StrictInt | str, tuple[float, float]]
    lanes: list[_Lane] = Field(min_length=1)


class _Source(Settings):
    file: str | FilePath
    origin: Any = None


def read_lanes(file: str | os.PathLike[str]) -> LaneGraph:
    return lanes_from({"file": os.fspath(file)}, Place())


def lanes_from(value: Any, place: Place) -> LaneGraph:
    """The graph written at `place`: a mapping of `file` and `origin`, or of `nodes` and `lanes`."""
    value = placed(value, place)
    if isinstance(value, Table) and "file" not in value:
        return _written_graph(value)
    source = validated(_Source, value, place)
    origin = origin_from(value.get("origin"), place_of(value, "origin", default=place))
    file = files.find(source.file, place_of(value, "file", default=place))
    if file.suffix.lower() in geojson.SUFFIXES:
        return _drawn_graph(file, origin)
    graph = read_commonroad(file) if file.suffix.lower() == ".xml" else _written_graph(read_yaml(file))
    return replace(graph, georeference=origin or graph.georeference)


def _written_graph(data: Table) -> LaneGraph:
    check_version(data)
    graph = validated(_Graph, data)
    nodes = {str(name): point for name, point in graph.nodes.items()}
    edges: list[_Edge] = []
    for row, lane in enumerate(graph.lanes):
        place, start, end = place_of(data, "lanes", row), str(lane.start), str(lane.to)
        for node in (start, end):
            if node not in nodes:
                raise InputError.at(place, f"there is no node `{node}`", suggest(node, nodes, "Add it to `nodes`."))
        edges += _edges(lane, f"{start}-{end}", np.array((nodes[start], *lane.via, nodes[end])), start, end, place)
    return LaneGraph(_linked(edges), nodes, origin_from(data.get("origin"), place_of(data, "origin")))


def _drawn_graph(file: FilePath, origin: Georeference | None) -> LaneGraph:
    features = geojson.read_features(file)
    lines = [each for each in features if each.is_line]
    if not lines:
        raise InputError.at(Place(file), "there is no line", "Add a LineString for each lane.")
    points, origin = geojson.fixes_of([each for line in lines for each in line.positions], file).projected(origin)
    junctions = _junctions(points)
    shared = np.bincount(junctions)[junctions] > 1
    edges: list[_Edge] = []
    bounds = np.cumsum([0, *(len(line.positions) for line in lines)])
    for count, (line, (first, stop)) in enumerate(zip(lines, pairwise(bounds), strict=True), 1):
        place = Place(file, label=f"line {line.name or count}")
        rules, backwards = _drawn_rules(line.properties, place)
        cuts = sorted({first, stop - 1, *(first + np.flatnonzero(shared[first:stop]))})
        for start, end in pairwise(cuts):
            rows = np.arange(start, end + 1)[:: -1 if backwards else 1]
            if len(set(junctions[rows])) > 1:
                edges += _edges(
                    rules, line.name or str(count), points[rows], junctions[rows[0]], junctions[rows[-1]], place
                )
    if not edges:
        raise InputError.at(Place(file), "no line has any length", "Give each two distinct points.")
    named = [each for each in features if each.name and not each.is_line]
    spots = [geojson.fixes_of(each.positions, file).projected(origin)[0][0].tolist() for each in named]
    return LaneGraph(_linked(edges), {each.name: (x, y) for each, (x, y) in zip(named, spots, strict=True)}, origin)


def _junctions(points: Array) -> Array:
    """A number for each point, the same for those that are joined."""
    pairs = scipy.spatial.KDTree(points).query_pairs(JOINED, output_type="ndarray")
    links = scipy.sparse.coo_matrix((np.ones(len(pairs)), pairs.T), shape=(len(points), len(points)))
    return scipy.sparse.csgraph.connected_components(links, directed=False)[1]


def _drawn_rules(properties: Mapping[str, Any], place: Place) -> tuple[_Rules, bool]:
    """The rules, and whether the lane runs against its line, for which OpenStreetMap writes `oneway: -1`."""
    one_way = properties.get("one_way", properties.get("oneway", properties.get("junction") == "roundabout"))
    backwards = str(one_way) == "-1"
    given = {key: properties[key] for key in ("closed", "width", "speed") if key in properties}
    name = {"id": str(properties["id"])} if "id" in properties else {}
    return validated(_Rules, {**given, **name, "one_way": backwards or one_way}, place), backwards


def _edges(rules: _Rules, name: str, points: Array, start: object, end: object, place: Place) -> Iterator[_Edge]:
    speeds = None if rules.speed is None else np.full(len(points), rules.speed)
    for way, ends in ((points, (start, end)), (points[::-1], (end, start)))[: 1 if rules.one_way else 2]:
        trace = Trace(way, lambda _: place, speeds, np.full(way.shape, rules.width / 2))
        centre = path_of(trace, PathOptions(closed=False, max_step=MAX_LENGTH))
        yield *ends, DirectedLane(name if rules.id is None else str(rules.id), centre, closed=rules.closed)


def _linked(edges: list[_Edge]) -> tuple[DirectedLane, ...]:
    leaving: dict[object, list[tuple[int, Path]]] = defaultdict(list)
    for index, (start, _, lane) in enumerate(edges):
        leaving[start].append((index, lane.centre))
    return tuple(
        replace(lane, successors=tuple(index for index, onward in leaving[end] if _goes_on(lane.centre, onward)))
        for _, end, lane in edges
    )


def _goes_on(centre: Path, onward: Path) -> bool:
    return math.cos(onward.headings[0] - centre.headings[-1]) >= math.cos(_SHARPEST_TURN)
