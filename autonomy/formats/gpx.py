"""GPX 1.0 and 1.1."""

from pathlib import Path as FilePath

import numpy as np

from autonomy.core.arrays import Array
from autonomy.core.errors import InputError
from autonomy.formats.fixes import Fixes, unix_time
from autonomy.formats.trace import PathOptions, Trace, chosen_line
from autonomy.formats.xml_file import Element, read_xml


def read_gpx_trace(file: FilePath, options: PathOptions) -> Trace:
    return Trace.of_fixes(_fixes(_points(file, options.track)), options.origin)


def read_timed_gpx(file: FilePath, track: int | str | None = None) -> tuple[Array, Fixes]:
    """The Unix time of each fix, and the fixes."""
    points = _points(file, track)
    return np.array([unix_time(point.value("time"), point.place) for point in points]), _fixes(points)


def _points(file: FilePath, track: int | str | None) -> list[Element]:
    """Those of a track with its segments joined; without a track, those of a route; without either, the waypoints."""
    gpx = read_xml(file, "gpx")
    tracks = [(each.value("name"), list(each.all("trkseg", "trkpt"))) for each in gpx.all("trk")]
    routes = [(each.value("name"), list(each.all("rtept"))) for each in gpx.all("rte")]
    for kind in (tracks, routes, [("", list(gpx.all("wpt")))]):
        if lines := [(name, points) for name, points in kind if points]:
            return chosen_line(lines, track, gpx.place)
    raise InputError.at(gpx.place, "there is no track, route or waypoint", "Export the track again.")


def _fixes(points: list[Element]) -> Fixes:
    return Fixes(np.array([(each.number("lat"), each.number("lon")) for each in points]), lambda row: points[row].place)
