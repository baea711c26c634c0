"""The fastest line round a circuit, and its speeds.

The unknowns are a sideways offset and a speed at each point of a reference line. The lap time of a point mass, with
steep penalties on grip, steering and the walls, is a sum of squares that Levenberg-Marquardt minimises. Each round
takes the last result as its reference, so the offsets stay small and the room is measured across the line itself.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
import scipy

from autonomy.core.arrays import Array
from autonomy.core.geometry import Pose, normals
from autonomy.core.grid import FREE, OCCUPIED, Grid
from autonomy.core.path import Path
from autonomy.core.vehicle import Vehicle
from autonomy.planning.circuit import Circuit, NoCircuit, find_circuit
from autonomy.planning.grip import Grip
from autonomy.planning.spline import smooth_path

_MARGIN = 0.6  # the usual distance from the line to a wall, in vehicle lengths
_LEAST_MARGIN = 0.7  # in vehicle widths
_PASSING_MARGIN = 0.85  # of that, for a pass
_TAPER, _TAPER_POINTS = 0.8, 12  # the steepest that the room for a pass narrows, and over how many points
_ROUNDS = ((1.0, 2, 12), (1.0, 4, 12), (0.7, 6, 15), (0.45, 8, 20))  # spacing in vehicle lengths, steepness, steps
_SPAN = 4  # a point's residuals depend on itself, the point before and the two after
_INSIDE = 0.6  # of a bend's radius: points that move further inward would crowd together
_GRIP_COST = 0.04  # of the time, where all of the grip is used
_JERK_TIME = 0.08  # s; swinging through all of the lateral grip this quickly would double the cost of a moment
_STIFFNESS = 6.0  # of the hinges on the walls and the steering lock
_NUDGE = 1e-6


@dataclass(frozen=True, eq=False)
class RacePlan:
    """The `widths` of both lines reach the walls. `room` is how far a pass may leave `line`, (n, 2: left, right)."""

    centre: Path
    line: Path
    room: Array
    grip: Grip


def plan_race(
    grid: Grid, vehicle: Vehicle, grip: Grip, start: Pose | None = None, margin: float | None = None
) -> RacePlan:
    """The line that runs the way of `start`, and keeps `margin` from the walls. Raises `NoCircuit`."""
    return _plan(find_circuit(grid, vehicle, start), vehicle, grip, margin)


def plan_both_ways(grid: Grid, vehicle: Vehicle, grip: Grip, margin: float | None = None) -> list[RacePlan]:
    """For a vehicle that does not know yet which way it faces."""
    circuit = find_circuit(grid, vehicle)
    centre = circuit.centre
    assert centre.widths is not None
    back = replace(circuit, centre=Path(centre.points[::-1], closed=True, widths=centre.widths[::-1, ::-1]))
    return [_plan(each, vehicle, grip, margin) for each in (circuit, back)]


def warm_up(vehicle: Vehicle, grip: Grip) -> RacePlan:
    """Plan a small ring, so that a later plan has nothing left to compile or import."""
    radii = np.hypot(*np.mgrid[-30:31, -30:31])
    ring = Grid(np.where((radii > 14) & (radii < 28), FREE, OCCUPIED), max(vehicle.length, 1 / grip.curvature) / 4)
    return plan_race(ring, vehicle, grip)


def _plan(circuit: Circuit, vehicle: Vehicle, grip: Grip, margin: float | None) -> RacePlan:
    margin = margin or max(_MARGIN * vehicle.length, _LEAST_MARGIN * vehicle.width)
    if margin < _LEAST_MARGIN * vehicle.width:
        cause = f"a margin of {margin:g} m leaves no room beside a vehicle that is {vehicle.width:g} m wide"
        raise NoCircuit(cause, f"It is measured from the centre: give at least {_LEAST_MARGIN * vehicle.width:.2f}.")
    line = _optimise(circuit, vehicle, grip, margin)
    line = Path(line.points, True, grip.lap_speeds(np.diff(line.s), line.curvatures), circuit.room(line, 0.0))
    return RacePlan(circuit.centre, line, _tapered(circuit.room(line, _PASSING_MARGIN * margin), line), grip)


def _tapered(room: Array, line: Path) -> Array:
    """Narrowing gradually toward a cone or a corner, so that a pass with few points cannot step over one."""
    slope = _TAPER * line.length / len(room)
    return np.min(
        [np.roll(room, shift, axis=0) + slope * abs(shift) for shift in range(-_TAPER_POINTS, _TAPER_POINTS + 1)],
        axis=0,
    )


def _optimise(circuit: Circuit, vehicle: Vehicle, grip: Grip, margin: float) -> Path:
    line = circuit.centre
    for spacing, steepness, steps in _ROUNDS:
        count = _SPAN * max(round(line.length / (spacing * vehicle.length * _SPAN)), 3)
        line = smooth_path(line, line.length / count, 0.0)
        line = Path(line.points_at(np.arange(count) * line.length / count), closed=True)
        bend = line.curvatures[:, None] * (1, -1)
        room = np.minimum(circuit.room(line, margin), _INSIDE / np.maximum(bend, 1e-9))
        residuals = partial(
            _residuals, line.points @ (1, 1j), normals(line.headings) @ (1, 1j), room, grip, vehicle.length, steepness
        )
        guess = np.column_stack((np.zeros(count), np.log(grip.lap_speeds(np.diff(line.s), line.curvatures))))
        line = Path(line.points + _minimise(residuals, guess, steps)[:, :1] * normals(line.headings), closed=True)
    line = smooth_path(line, vehicle.length / 6, vehicle.length / 6)
    faults = (np.abs(line.curvatures) > vehicle.max_curvature) | (circuit.clearance(line.points) < vehicle.width / 2)
    if faults.any():
        x, y = line.points[faults.argmax()]
        raise NoCircuit(
            f"the vehicle cannot steer round the bend at ({x:.1f}, {y:.1f})", "Clear the map there, or widen the track."
        )
    return line


def lap_time(line: Path) -> float:
    """Of a flying lap at the line's own speeds."""
    assert line.speeds is not None
    return float(np.sum(2 * np.diff(line.s) / (line.speeds + np.roll(line.speeds, -1))))


def _residuals(
    reference: Array, left: Array, room: Array, grip: Grip, size: float, steepness: int, unknowns: Array
) -> Array:
    """A row for each point, in √s. Points are complex numbers; `unknowns` are offsets and logarithms of speeds."""
    offset, speed = unknowns[:, 0], np.exp(unknowns[:, 1])
    points = reference + offset * left
    chord = np.roll(points, -1) - points
    step = np.abs(chord)
    curvature = 2 * np.angle(chord / np.roll(chord, 1)) / (step + np.roll(step, 1))
    seconds = 2 * step / (speed + np.roll(speed, -1))
    across = speed**2 * curvature / grip.lateral
    along = (np.roll(speed, -1) - speed) / seconds
    along /= np.where(along > 0, grip.acceleration, grip.braking)
    strain = np.sqrt(_GRIP_COST) * np.hypot(along, across) ** (steepness - 1)
    columns = (
        chord.real / step,
        chord.imag / step,
        strain * across,
        strain * along,
        _JERK_TIME * (np.roll(across, -1) - across) / seconds,
        _STIFFNESS * np.maximum(speed / grip.speed - 1, 0),
        _STIFFNESS * np.maximum(np.abs(curvature) / grip.curvature - 1, 0),
        _STIFFNESS * steepness * (offset - np.clip(offset, -room[:, 1], room[:, 0])) / size,
    )
    return np.column_stack(columns) * np.sqrt(seconds)[:, None]


def _minimise(residuals: Callable[[Array], Array], unknowns: Array, steps: int) -> Array:
    errors, damping = residuals(unknowns), 0.1
    for _ in range(steps):
        jacobian = _jacobian(residuals, unknowns, errors)
        normal, slope = (jacobian.T @ jacobian).tocsc(), jacobian.T @ errors.ravel()
        for _ in range(8):
            system = normal + damping * scipy.sparse.identity(unknowns.size, format="csc")
            trial = unknowns - scipy.sparse.linalg.spsolve(system, slope, "NATURAL").reshape(unknowns.shape)
            trial_errors = residuals(trial)
            if np.sum(trial_errors**2) < np.sum(errors**2):
                unknowns, errors, damping = trial, trial_errors, damping / 3
                break
            damping *= 5
    return unknowns


def _jacobian(residuals: Callable[[Array], Array], unknowns: Array, errors: Array) -> "scipy.sparse.csr_matrix":
    """By differences. Points that are `_SPAN` apart share no residual, so they are nudged together."""
    (count, kinds), point = unknowns.shape, np.arange(len(unknowns))
    slopes = np.empty((*errors.shape, _SPAN, kinds))
    columns = np.empty(slopes.shape, np.int32)
    for first in range(_SPAN):
        for kind in range(kinds):
            nudged = unknowns.copy()
            nudged[first::_SPAN, kind] += _NUDGE
            slopes[:, :, first, kind] = (residuals(nudged) - errors) / _NUDGE
            columns[:, :, first, kind] = ((point - 1 + (first - point + 1) % _SPAN) % count * kinds + kind)[:, None]
    rows = np.arange(errors.size + 1) * _SPAN * kinds
    jacobian = scipy.sparse.csr_matrix((slopes.ravel(), columns.ravel(), rows), (errors.size, unknowns.size))
    jacobian.eliminate_zeros()
    return jacobian
