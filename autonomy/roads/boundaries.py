"""Whether a line, and the vehicle itself, keep inside a lane; and when it is time to stop if not."""

import numpy as np

from autonomy.core.arrays import Array
from autonomy.core.geometry import Pose, normals
from autonomy.core.lane import Lane
from autonomy.core.path import Path
from autonomy.core.vehicle import Vehicle
from autonomy.roads.detour import POINTS_PER_LENGTH, Blockage, Cursor, Detour, LaidLane
from autonomy.roads.sweep import overhangs

_FOREWARNING = 1.0  # s before braking must begin
_TOLERANCE = 0.02  # of the vehicle's width, by which it may seem to be over an edge: the pose is not exact
_OVER_LOCK = 1.15  # times full lock; a detour in a tight bend may ask for a little more than there is
_EDGE_STRIDE = POINTS_PER_LENGTH // 2  # points of the line to one segment of a drawn edge


class Boundaries:
    """After `watch`, `edges` (n, 4) are the lane's, and `violations` (n, 2) the footprint's points beyond them."""

    def __init__(self, vehicle: Vehicle, standoff: float, braking: float) -> None:
        self._vehicle, self._standoff, self._braking = vehicle, standoff, braking
        self._cursor, self._laid = Cursor(vehicle), LaidLane(vehicle)
        self._swept: tuple[Path, Path] | None = None
        self._outside: Array = np.empty(0)  # the arc lengths of the line at which the footprint is over an edge
        self._stopping = False
        self.edges: Array = np.empty((0, 4))
        self.violations: Array = np.empty((0, 2))
        overhangs(np.zeros((1, 3)), Path(np.eye(2), widths=np.ones((2, 2))), 0.0, vehicle)

    def watch(self, path: Path, lane: Lane | None, pose: Pose, speed: float) -> Blockage | None:
        """What to stop for, once it is time to. `speed` is unsigned."""
        cursor, vehicle = self._cursor, self._vehicle
        given = path.centre if isinstance(path, Detour) else path
        if isinstance(path, Detour) and lane == path.lane:
            lane = None  # its centre has these widths already
        if lane and (misfit := lane.misfit(given)):
            return Blockage(misfit, 0.0)
        centre = self._laid(given, lane)
        cursor.advance(path if isinstance(path, Detour) else centre, pose)
        line = cursor.line
        centre, start = (centre, path.start) if isinstance(path, Detour) else (line, 0.0)
        if self._swept is None or self._swept[1] is not centre:
            self.edges = _edges(centre)
        if self._swept is None or self._swept[0] is not line or self._swept[1] is not centre:
            self._sweep(line, centre, start)
        if centre.widths is not None:
            beyond = overhangs(np.array([pose]), centre, start + cursor.s, vehicle)[0, 0]
            if beyond > _TOLERANCE * vehicle.width:
                return Blockage(f"the vehicle is {beyond:.2f} m over the lane's edge", 0.0)
        ends = [(float(s), "the lane is too tight ahead") for s in self._outside[self._outside > cursor.s][:1]]
        if isinstance(line, Detour) and line.impasse:
            ends.append((line.impasse.s, line.impasse.reason))
        if not ends:
            self._stopping = False
            return None
        end, reason = min(ends)
        room = max(end - self._standoff - cursor.s, 0.0)
        self._stopping |= room <= speed**2 / (2 * self._braking) + _FOREWARNING * speed
        return Blockage(reason, room, cursor.way(pose, room + 2 * vehicle.length)) if self._stopping else None

    def _sweep(self, line: Path, centre: Path, start: float) -> None:
        self._swept = line, centre
        if centre.widths is None:
            self._outside, self.violations = np.empty(0), np.empty((0, 2))
            return
        worst = overhangs(np.column_stack((line.points, line.headings)), centre, start, self._vehicle)
        self._outside = line.s[(worst[:, 0] > 0) | _unsteerable(line, self._vehicle)]
        if isinstance(line, Detour) and line.impasse:
            worst = np.concatenate((worst, overhangs(line.impasse.attempt, centre, start, self._vehicle)))
        self.violations = worst[worst[:, 0] > 0, 1:]


def _unsteerable(line: Path, vehicle: Vehicle) -> Array:
    """The points from which the line turns so far within a vehicle length that the vehicle would run wide."""
    headings = np.unwrap(line.headings)
    turns = np.interp(line.s + vehicle.length, line.s, headings) - headings
    return np.abs(turns) > _OVER_LOCK * vehicle.max_curvature * vehicle.length


def _edges(centre: Path) -> Array:
    if centre.widths is None:
        return np.empty((0, 4))
    points, widths, headings = (each[::_EDGE_STRIDE] for each in (centre.points, centre.widths, centre.headings))
    leftward = normals(headings)
    sides = (points + widths[:, :1] * leftward, points - widths[:, 1:] * leftward)
    return np.concatenate([np.hstack((side[:-1], side[1:])) for side in sides])
