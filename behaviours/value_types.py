"""The types of input that come from users' files."""

from autonomy.core.grid import Grid
from autonomy.core.lane import Lane
from autonomy.core.path import Path
from autonomy.core.stations import Stations
from autonomy.engine.values import ValueType
from autonomy.formats.commands import Commands, read_commands
from autonomy.formats.kerb_file import lane_from, read_lane
from autonomy.formats.lane_graph import lanes_from, read_lanes
from autonomy.formats.map_server import read_map
from autonomy.formats.stations import read_stations, stations_from
from autonomy.formats.visual_route import read_visual_route
from autonomy.formats.waypoints import path_from, read_path
from autonomy.planning.lanes import LaneGraph
from autonomy.vision.route import VisualRoute

PATH = ValueType("path", Path, read=read_path, build=path_from)
LANE = ValueType("lane", Lane, read=read_lane, build=lane_from)
MAP = ValueType("map", Grid, read=read_map)
COMMANDS = ValueType("commands", Commands, read=read_commands)
STATIONS = ValueType("stations", Stations, read=read_stations, build=stations_from)
LANES = ValueType("lanes", LaneGraph, read=read_lanes, build=lanes_from)
VISUAL_ROUTE = ValueType("visual_route", VisualRoute, read=read_visual_route)
