"""Which kind of input a file is, by its name and by a look inside."""

from collections.abc import Mapping
from pathlib import Path as FilePath
from typing import Any

from autonomy.formats import geojson
from autonomy.formats.aerial import world_file_of
from autonomy.formats.bezier_road import is_bezier_road
from autonomy.formats.commands import has_only_commands
from autonomy.formats.map_server import IMAGE_SUFFIXES
from autonomy.formats.road_template import is_template
from autonomy.formats.stations import has_stations
from autonomy.formats.yaml_file import read_yaml
from autonomy.platforms.log.clouds import has_clouds
from autonomy.platforms.log.log import is_log
from autonomy.recording.finding import is_recording
from autonomy.scenario.checking import kind_of

_MAP_KEYS = {"image", "resolution", "origin"}


def kind_of_file(file: FilePath, options: Mapping[str, Any]) -> str:
    """`options` are the user's; one that only a path takes settles a doubt."""
    suffix = file.suffix.lower()
    if is_recording(file):
        return "recording"
    if is_log(file):
        return "log"
    if suffix == ".npz":
        return "visual route"
    if has_clouds(file):
        return "cloud"
    if suffix in IMAGE_SUFFIXES:
        return "aerial" if world_file_of(file) else "map"
    if suffix == ".xml" and is_template(file):
        return "template"
    if is_bezier_road(file):
        return "path"
    if suffix == ".xml":
        return "lanes"
    if suffix == ".gpx" or options.keys() & {"track", "columns", "closed"}:
        return "path"
    if suffix in geojson.SUFFIXES:
        if sum(each.is_line for each in geojson.read_features(file)) > 1:
            return "lanes"
        return "stations" if has_stations(file) else "path"
    if suffix in (".yaml", ".yml"):
        data = read_yaml(file)
        if "latitude" in data:
            return "georeference"
        if "kerbs" in data:
            return "kerbs"
        if "lanes" in data:
            return "lanes"
        return "map" if _MAP_KEYS & data.keys() else kind_of(data)
    if has_only_commands(file):
        return "commands"
    return "stations" if has_stations(file) else "path"
