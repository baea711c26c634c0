"""What was understood of an input file of any kind, as plain data."""

from collections.abc import Iterable
from pathlib import Path as FilePath

from pydantic import NonNegativeInt

from autonomy.core.errors import InputError, Place
from autonomy.core.path import Path
from autonomy.core.settings import Settings
from autonomy.courses.layout import generate
from autonomy.engine.loader import load_tree
from autonomy.engine.registry import Plugin
from autonomy.formats.aerial import read_aerial
from autonomy.formats.bezier_road import is_bezier_road, read_bezier_road
from autonomy.formats.commands import read_commands
from autonomy.formats.document import plain
from autonomy.formats.kerb_file import read_kerbs
from autonomy.formats.lane_graph import lanes_from
from autonomy.formats.map_server import read_map
from autonomy.formats.origin import origin_from
from autonomy.formats.overrides import parsed
from autonomy.formats.road_template import read_template
from autonomy.formats.stations import stations_from
from autonomy.formats.trace import PathOptions
from autonomy.formats.validation import validated
from autonomy.formats.vehicle_file import load_vehicle
from autonomy.formats.visual_route import read_visual_route
from autonomy.formats.waypoints import read_path
from autonomy.inspection.facts import (
    Facts,
    of_bends,
    of_commands,
    of_course,
    of_georeference,
    of_lanes,
    of_map,
    of_path,
    of_recording,
    of_scenario,
    of_stations,
    of_tree,
    of_vehicle,
)
from autonomy.inspection.file_kinds import kind_of_file
from autonomy.platforms.log.clouds import read_turns
from autonomy.platforms.log.log import open_log
from autonomy.platforms.log.source import LogOptions
from autonomy.recording.finding import recording_in
from autonomy.recording.reader import Recording
from autonomy.scenario.checking import files_named
from autonomy.scenario.loader import load_scenario

_SET = Place(label="--set")
_KINDS = ("path", "stations", "lanes")  # which a table or a GeoJSON file can be


def inspect_file(name: str, settings: Iterable[str] = (), plugins: Iterable[Plugin] = ()) -> Facts:
    """The facts of a file, a bag's folder or a bundled name. `kind` says what it was taken for.

    `settings` are as in `--set`: the file's options, or changes to a vehicle or a scenario. `kind=` settles whether
    it is a path, stations or lanes.
    """
    file = FilePath(name).absolute() if FilePath(name).is_dir() else files_named(name)[0]
    overrides = parsed(settings)
    options = {".".join(override.keys): plain(override.value) for override in overrides}
    file = recording_in(file)
    if options.get("kind", _KINDS[0]) not in _KINDS:
        raise InputError.at(_SET, f"`kind` is `{options['kind']}`", f"Use one of: {', '.join(_KINDS)}.")
    kind = options.pop("kind", None) or kind_of_file(file, options)
    match kind:
        case "path":
            chosen = validated(PathOptions, options, _SET)
            facts = of_path(read_path(file, **chosen.model_dump()))
            if is_bezier_road(file):
                facts["bends"] = of_bends(read_bezier_road(file, chosen))
        case "stations":
            facts = of_stations(stations_from({**options, "file": file}, _SET))
        case "lanes":
            facts = of_lanes(lanes_from({**options, "file": file}, _SET))
        case "aerial" if options.keys() <= {"origin"}:
            facts = {"corners": read_aerial(file, origin_from(options.get("origin"), _SET)).corners.tolist()}
        case "log":
            facts = open_log(file, **validated(LogOptions, options, _SET).model_dump()).describe()
        case "template" if options.keys() <= {"seed"}:
            facts = of_course(generate(read_template(file), validated(_Drawn, options, _SET).seed))
        case "vehicle":
            facts = of_vehicle(load_vehicle(file, overrides))
        case "scenario":
            facts = of_scenario(load_scenario(file, overrides, plugins=plugins))
        case _ if overrides:
            raise InputError.at(_SET, f"a {kind} file is inspected as it is", "Leave `--set` out.")
        case "map":
            facts = of_map(read_map(file))
        case "visual route":
            facts = read_visual_route(file).describe()
        case "kerbs":
            lines = read_kerbs(file)
            facts = {"kerbs": len(lines), "length": sum(Path(line.points).length for line in lines)}
        case "cloud":
            sizes = [len(points) for _, points in read_turns(file)]
            facts = {"turns": len(sizes), "points": sum(sizes)}
        case "georeference":
            facts = of_georeference(origin_from(file, _SET)) or {}
        case "recording":
            with Recording(file) as recording:
                facts = of_recording(recording)
        case "tree":
            facts = of_tree(load_tree(file, plugins=plugins, open_inputs=True))
        case _:
            facts = of_commands(read_commands(file))
    return {"kind": kind, **facts}


class _Drawn(Settings):
    seed: NonNegativeInt = 0
