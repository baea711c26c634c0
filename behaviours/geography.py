"""The types of input that name places."""

from autonomy.core.stations import Stations
from autonomy.engine.values import ValueType
from autonomy.formats.stations import read_stations, stations_from

STATIONS = ValueType("stations", Stations, read=read_stations, build=stations_from)
