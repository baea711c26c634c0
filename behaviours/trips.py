"""Going to a station: choosing it, planning the way, and the pace on the way."""

import logging
import math
from collections.abc import Iterator, Mapping
from typing import Any

from py_trees.common import Status

from autonomy.core.errors import InputError, Problem, suggest
from autonomy.core.geometry import Pose
from autonomy.core.georeference import Georeference
from autonomy.core.grid import Grid
from autonomy.core.lane import Lane
from autonomy.core.path import Path
from autonomy.core.stations import Station, Stations
from autonomy.core.vehicle import Vehicle
from autonomy.engine.jobs import Job
from autonomy.engine.leaf import Leaf
from autonomy.engine.node import FAILURE, RUNNING, SUCCESS
from autonomy.engine.ports import param, reads, writes
from autonomy.engine.spec import NodeSpec
from autonomy.missions.across_map import MapPlanner
from autonomy.missions.frames import find_station
from autonomy.missions.line import out_and_back
from autonomy.missions.trip import NoWay, ReferencePath, Trip, match_of

from .road import check_lane

_log = logging.getLogger(__name__)
_FURTHEST_STATION = 10.0  # m from the path; one that is further is in some other frame
_AT_REST = 0.02  # m/s
_SETTLING = 1.0  # s after the command reached zero; a vehicle that still moves then is being driven by a person


class AmongStations(Leaf):
    """A leaf that knows the stations, in the frame of the path."""

    stations: Stations = reads("stations", "The named places, read once at the start.")
    path: Path | None = reads("path", "The reference path, read once at the start.")

    @classmethod
    def check(cls, spec: NodeSpec, known: Mapping[str, Any], vehicle: Vehicle | None) -> Iterator[Problem]:
        stations, path = known.get("stations"), known.get("path")
        if not (isinstance(stations, Stations) and isinstance(path, Path)):
            return
        try:
            placed = stations.placed(path.georeference, spec.place)
        except InputError as error:
            yield from error.problems
            return
        for station in placed:
            if (distance := match_of(path, station).distance) > _FURTHEST_STATION:
                cause = f"the station `{station.name}` is {distance:.0f} m from the path"
                yield Problem(spec.place, cause, "Give the stations in the path's frame, on it or beside it.")

    def prepare(self) -> None:
        stations = self.stations
        if stations is None:
            raise InputError.at(self.spec.place, "there are no stations at the start", "Give them as an input.")
        georeference = self.path.georeference if self.path else None
        self.placed = stations.placed(georeference, self.spec.place)
        self.georeference: Georeference | None = georeference or stations.georeference


class NextStation(AmongStations):
    """Choose where a metro goes: first to the nearest station, then to each in turn, out and back. Always SUCCESS.

    It chooses the same station again unless the vehicle stands at the end of the trip there.
    """

    pose: Pose = reads("pose", "Where the vehicle is.", fresh=0.5)
    trip: Trip | None = reads("trip", "The last one that `plan_trip` made.")
    destination: Station = writes("destination", "The station.")

    def prepare(self) -> None:
        super().prepare()
        self._round: Iterator[Station] | None = None

    def update(self) -> Status:
        if self._round is None:
            self._round = out_and_back(self.placed, self.path, self.pose)
            self._next = next(self._round)
        elif self.trip and self.trip.station == self._next and self.trip.ends_near(self.pose, self.vehicle.width / 2):
            self._next = next(self._round)
        self.destination, self.feedback_message = self._next, self._next.name
        return SUCCESS


class PlanTrip(AmongStations):
    """Plan the way to a station: the stretch of the reference path, forward or in reverse, or else across the map.

    On a loop it takes the shorter way. On a map it is RUNNING while A* searches. SUCCESS with a trip, and FAILURE if
    the vehicle is not on the path or there is no way.
    """

    shorthand = "to"
    to: Station | str | int = reads("destination", "The station, or its name or id.")
    pose: Pose = reads("pose", "Where the vehicle is.", fresh=0.5)
    lane: Lane | None = reads("lane", "The room beside the path, to the left and right as the path runs.")
    map: Grid | None = reads("map", "Planned on when there is no path, and read once at the start.")
    trip: Trip = writes("trip", "The plan, for `missions` and `next_station`.")
    stretch: Path = writes("stretch", "The line to drive, in the order of travel, with the lane as its widths.")
    reverse: bool = writes("reverse", "Whether it is driven backwards.")

    @classmethod
    def check(cls, spec: NodeSpec, known: Mapping[str, Any], vehicle: Vehicle | None) -> Iterator[Problem]:
        yield from super().check(spec, known, vehicle)
        yield from check_lane(spec, known)
        stations, to = known.get("stations"), known.get("to")
        if isinstance(stations, Stations) and to is not None and _station(stations.written, to) is None:
            yield Problem(spec.place, f"there is no station `{to}`", suggest(to, [s.name for s in stations.written]))

    def prepare(self) -> None:
        super().prepare()
        self._planner: ReferencePath | MapPlanner
        if self.path is not None:
            self._planner = ReferencePath(self.path, self.lane or Lane(), self.vehicle)
        elif self.map is not None:
            self._planner = MapPlanner(self.map, self.vehicle)
        else:
            raise InputError.at(self.spec.place, "there is nothing to plan on", "Give the input `path`, or `map`.")

    def initialise(self) -> None:
        self._job: Job[Trip] | None = None

    def update(self) -> Status:
        try:
            if (trip := self._plan()) is None:
                return RUNNING
        except NoWay as cause:
            self.feedback_message = f"no way to `{getattr(self.to, 'name', self.to)}`: {cause}"
            _log.warning("At %.1f s there is %s.", self.observation.time, self.feedback_message)
            return FAILURE
        self.trip, self.stretch, self.reverse = trip, trip.path, trip.reverse
        self.feedback_message = f"{trip.length:.1f} m to {trip.station.name}{', in reverse' * trip.reverse}"
        return SUCCESS

    def _plan(self) -> Trip | None:
        if (station := _station(self.placed, self.to)) is None:
            raise NoWay("there is no such station")
        if isinstance(self._planner, ReferencePath):
            return self._planner.plan(self.pose, station)
        self._job = self._job or self.start_job(self._planner.plan, self.pose, station, latency=self._planner.latency)
        return self._job.result if self._job.done else None


def _station(stations: tuple[Station, ...], wanted: Station | str | int) -> Station | None:
    if isinstance(wanted, Station):
        return wanted
    return find_station(stations, "name", wanted) or find_station(stations, "id", wanted)


class RampSpeed(Leaf):
    """When `speed` is lowered, bring the vehicle down to it evenly, over `seconds`. Always SUCCESS.

    A higher speed is left to the leaf that drives, which speeds up at the vehicle's cruise acceleration.
    """

    shorthand = "speed"
    continuous = True
    speed: float | None = param(None, "m/s. By default the vehicle's cruise speed.", ge=0)
    seconds: float = param(1.0, "How long a change takes, s.", gt=0)
    steepest: float = param(1.7, "A greater change takes longer, so as not to be harder than this, m/s².", gt=0)

    def prepare(self) -> None:
        self._target, self._rate = math.nan, 0.0

    def update(self) -> Status:
        vehicle, commanded = self.vehicle, abs(self.context.verdict.command.speed)
        target = vehicle.cruise.speed if self.speed is None else self.speed
        if target != self._target:
            self._target, self._rate = target, min(abs(commanded - target) / self.seconds, self.steepest)
        if commanded > target:
            self.propose.limit(max(commanded - self._rate * vehicle.period, target), f"slowing to {target:g} m/s")
        return SUCCESS


class UnlessHalted(Leaf):
    """SUCCESS while there is no `reason` to halt. Once there is, slow smoothly to rest, and then FAILURE.

    It slows by a speed limit, and succeeds meanwhile, so the leaves after it still steer and still brake for what is
    in the way.
    """

    shorthand = "reason"
    needs = ("odometry",)
    continuous = True
    reason: str | None = reads("halt", "Why to halt, in words.")
    deceleration: float | None = param(None, "m/s². By default the vehicle's cruise value.", gt=0)

    def prepare(self) -> None:
        self._commanded_at = -math.inf

    def update(self) -> Status:
        vehicle, now, commanded = self.vehicle, self.observation.time, abs(self.context.verdict.command.speed)
        if commanded:
            self._commanded_at = now
        if not self.reason:
            return SUCCESS
        self.feedback_message = self.reason
        if not commanded and (abs(self.context.speed or 0.0) < _AT_REST or now - self._commanded_at > _SETTLING):
            return FAILURE
        braking = self.deceleration or vehicle.cruise.braking
        self.propose.limit(max(commanded - braking * vehicle.period, 0.0), f"stopping: {self.reason}")
        return SUCCESS
