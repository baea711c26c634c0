"""The types of input that name places and the ways between them."""

from autonomy.core.stations import Stations
from autonomy.engine.values import ValueType
from autonomy.formats.lane_graph import lanes_from, read_lanes
from autonomy.formats.stations import read_stations, stations_from
from autonomy.planning.lanes import LaneGraph

STATIONS = ValueType("stations", Stations, read=read_stations, build=stations_from)
LANES = ValueType("lanes", LaneGraph, read=read_lanes, build=lanes_from)
