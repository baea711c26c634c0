"""The way to one station, and how long the rest of it takes."""

import math
from dataclasses import dataclass

import numpy as np

from autonomy.core.arrays import Array
from autonomy.core.geometry import Pose
from autonomy.core.lane import Lane
from autonomy.core.path import Match, Path
from autonomy.core.stations import Station
from autonomy.core.vehicle import Vehicle
from autonomy.planning.corners import straightened, widened
from autonomy.planning.speed_profile import bend_speed, brake_in_time, steering_speed
from autonomy.planning.spline import smooth_path, smoothing_for

THERE = 0.07  # m along the path; a vehicle that is this near its station does not move
LEAD_IN = 1.0  # vehicle lengths of line before the start, so that even a trip of no length has a direction and a bend
_ALIGNED = math.pi / 4  # between the vehicle's axis and the path, rad
_LEAST_REACH = 1.0  # m from the path within which even a small vehicle is on it
_SPACING = 1 / 12  # vehicle lengths between the points of a trip
_ROUTE_POINTS = 200  # the most in a reported route
_SLOWEST = 1e-3  # m/s; keeps an arrival time finite while the top speed is zero


class NoWay(Exception):
    """Why a station cannot be reached."""


@dataclass(frozen=True, eq=False)
class Trip:
    """`path` runs in the order of travel, with its widths to match. The vehicle sets off from `start` along it."""

    station: Station
    path: Path
    start: float = 0.0
    reverse: bool = False

    @property
    def length(self) -> float:
        return self.path.length - self.start

    def ends_near(self, pose: Pose, reach: float) -> bool:
        return math.dist(self.path.points[-1], pose[:2]) <= reach

    def route(self, spacing: float) -> Array:
        """Few enough points to report twice a second."""
        count = min(math.ceil(self.length / spacing), _ROUTE_POINTS - 2) + 2
        return self.path.points_at(np.linspace(self.start, self.path.length, count))


def match_of(path: Path, station: Station) -> Match:
    """Where on the path a vehicle stops for the station."""
    match = path.match(station.x, station.y)
    assert match is not None
    return match


class ReferencePath:
    """Cuts trips from a reserved path. It is smoothed first, or a cut between sparse waypoints would make a kink."""

    def __init__(self, path: Path, lane: Lane, vehicle: Vehicle) -> None:
        self._vehicle = vehicle
        self._path, _ = widened(_smoothed(straightened(lane.along(path, vehicle.width), vehicle), vehicle), vehicle)
        self._path.match(0.0, 0.0)

    def plan(self, pose: Pose, station: Station) -> Trip:
        """The stretch to the station, the shorter way round on a loop."""
        path, reverses = self._path, self._vehicle.limits.reverse_speed > 0
        here, facing = self._place(pose)
        distance = match_of(path, station).s - here
        if path.closed:
            ahead = distance * facing % path.length
            goes_back = ahead > (path.length / 2 if reverses else path.length - THERE)
            distance = facing * (ahead - path.length * goes_back)
        if abs(distance) < THERE:
            distance = 0.0
        sense = facing if distance == 0 else int(math.copysign(1, distance))
        if sense != facing and not reverses:
            raise NoWay("it lies behind the vehicle, which cannot reverse")
        lead_in = LEAD_IN * self._vehicle.length
        s = np.linspace(here - sense * lead_in, here + distance, math.ceil((lead_in + abs(distance)) / path.s[1]) + 1)
        beyond, headings = s - (s if path.closed else np.clip(s, 0.0, path.length)), path.headings_at(s)
        points = path.points_at(s) + beyond[:, None] * np.column_stack((np.cos(headings), np.sin(headings)))
        assert path.widths is not None
        widths = path.interpolate(path.widths, s)[:, ::sense]
        return Trip(station, Path(points, widths=widths), lead_in, reverse=sense != facing)

    def _place(self, pose: Pose) -> tuple[float, int]:
        """The vehicle's arc length, and 1 if it faces along the path, else -1. Its axis tells crossings apart."""
        vehicle, path = self._vehicle, self._path
        tolerance = math.pi / 2 if vehicle.differential else _ALIGNED
        headings = {1: pose.yaw, -1: pose.yaw + math.pi}
        matches = {way: path.match(pose.x, pose.y, heading=yaw, tolerance=tolerance) for way, yaw in headings.items()}
        near = [(match.distance, match.s, way) for way, match in matches.items() if match]
        if not near or min(near)[0] > max(vehicle.length, _LEAST_REACH):
            raise NoWay(f"the vehicle, at ({pose.x:.1f}, {pose.y:.1f}), is not on the path or stands across it")
        return min(near)[1:]


def _smoothed(path: Path, vehicle: Vehicle) -> Path:
    return smooth_path(path, vehicle.length * _SPACING, smoothing_for(vehicle))


class Timetable:
    """The time that the rest of a trip takes on a free road, driven as `follow_path` drives it."""

    def __init__(self, trip: Trip, vehicle: Vehicle) -> None:
        self._cruise, self._window = vehicle.cruise, max(2 * vehicle.length, vehicle.limits.speed)
        self._line = line = _smoothed(trip.path, vehicle)
        speeds = bend_speed(vehicle, line.curvatures, vehicle.cruise.lateral_acceleration)
        if vehicle.response.steer_lag and not vehicle.differential:
            speeds = np.minimum(speeds, steering_speed(vehicle, line, vehicle.limits.steer_rate))
        self._speeds = np.minimum(speeds, vehicle.limits.reverse_speed) if trip.reverse else speeds
        self._s = trip.start

    def time_left(self, pose: Pose, speed: float, top_speed: float) -> float:
        """Call it at least once a second, to keep the place on a path that crosses itself. Speeds are unsigned."""
        line, cruise = self._line, self._cruise
        match = line.match(pose.x, pose.y, self._s, self._window)
        assert match is not None
        self._s = match.s
        if (left := line.length - match.s) < THERE:
            return 0.0
        s = np.linspace(0.0, left, math.ceil(left / line.s[1]) + 2)
        speeds = np.minimum(np.interp(match.s + s, line.s, self._speeds), top_speed)
        speeds[0], speeds[-1] = speed, 0.0
        speeds = brake_in_time(s, speeds, cruise.braking)
        speeds = brake_in_time(s, speeds[::-1], cruise.acceleration)[::-1]  # speeding up is braking, run backwards
        return float(np.sum(2 * s[1] / np.maximum(speeds[1:] + speeds[:-1], _SLOWEST)))
