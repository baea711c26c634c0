"""Where a local frame lies on the Earth, from a drive's positions in it and its GNSS fixes.

The fit is a rotation and a shift, made in UTM. Least median of squares (Rousseeuw, 1984) finds the fixes that agree,
and least squares over those gives the result. Points are complex numbers here, so a rotation is a product.
"""

import math
from dataclasses import dataclass

import numpy as np

from autonomy.core.arrays import Array
from autonomy.core.georeference import Georeference

FEWEST_PAIRS = 10
SPACING = 0.25  # m driven between two pairs that count, so that a long wait does not outvote the drive
MOST_OUTLIERS = 0.4
MOST_SCALE_ERROR = 0.03
MOST_YAW_ERROR = math.radians(1)

_TRIALS = 200
_REFITS = 3
_OUTLIER = 3.0  # medians of the residuals; normal noise goes beyond that once in 500 fixes
_NEVER_OUTLIER = 0.05  # m
_INDEPENDENT = 20  # a receiver's error drifts slowly, so more fixes than this do not average it further
_PROBE = 100.0  # m


class Unfixed(Exception):
    """The data does not fix the frame. The arguments are the cause and the remedy."""


@dataclass(frozen=True)
class Fit:
    georeference: Georeference
    residual: float  # m, the root mean square over the pairs that were used
    yaw_error: float  # rad, one standard deviation
    used: int
    outliers: int


def fit_georeference(points: Array, degrees: Array, max_residual: float) -> Fit:
    """From local `points` (n, 2) in metres on the ground, and the latitude and longitude measured at each."""
    moved = _moved(points)
    if len(moved) < FEWEST_PAIRS:
        cause = f"there are fixes at only {len(moved)} distinct places, and a fit needs {FEWEST_PAIRS}"
        raise Unfixed(cause, "Record a longer drive.")
    # Both medians must be of one fix, or a drive across the date line would be anchored half a world away.
    anchor = degrees[moved[np.argmin(np.abs(degrees[moved] - np.median(degrees[moved], axis=0)).sum(axis=1))]].tolist()
    ground, grid = Georeference(*anchor), Georeference(anchor[0], anchor[1], utm=True)
    to_grid = complex(_complex(grid.to_local(ground.to_degrees((_PROBE, 0.0))))) / _PROBE  # UTM's scale and turn here
    local = _complex(points[moved])
    measured = _complex(np.nan_to_num(grid.to_local(degrees[moved]), nan=1e8, posinf=1e8, neginf=-1e8)) / to_grid

    errors = _least_median(local, measured)
    for _ in range(_REFITS):
        used = errors <= max(_OUTLIER * float(np.median(errors)), _NEVER_OUTLIER)
        centre, target = local[used].mean(), measured[used].mean()
        arms = local[used] - centre
        similarity = np.vdot(arms, measured[used] - target) / np.vdot(arms, arms)
        errors = np.abs(np.exp(1j * np.angle(similarity)) * (local - centre) + target - measured)

    residual, spread, count = _rms(errors[used]), _rms(arms), int(used.sum())
    yaw_error = residual / spread / math.sqrt(2 * min(count, _INDEPENDENT))
    latitude, longitude = ground.to_degrees((target.real, target.imag)).tolist()
    # North at the centre is not quite north at the anchor.
    ahead = target + _PROBE * np.exp(1j * np.angle(similarity))
    east, north = Georeference(latitude, longitude).to_local(ground.to_degrees((ahead.real, ahead.imag)))
    frame = Georeference(latitude, longitude, math.atan2(north, east), float(centre.real), float(centre.imag))
    fit = Fit(frame, residual, yaw_error, count, len(local) - count)
    _check(fit, float(abs(similarity)), max_residual)
    return fit


def _check(fit: Fit, scale: float, max_residual: float) -> None:
    same_drive = "Check that both are of one drive and on one clock, and that x and y are in metres, y left of x."
    if abs(scale - 1) > MOST_SCALE_ERROR + 3 * fit.yaw_error:
        raise Unfixed(f"the fixes cover {scale:.3g} times the distance that the poses do", same_drive)
    if fit.residual > max_residual:
        raise Unfixed(f"the residual is {fit.residual:.2f} m, and the limit is {max_residual:g} m", same_drive)
    if fit.outliers > MOST_OUTLIERS * (fit.used + fit.outliers):
        raise Unfixed(f"{fit.outliers} of {fit.used + fit.outliers} fixes disagree with the others", same_drive)
    if fit.yaw_error > MOST_YAW_ERROR:
        cause = (
            f"the heading is only known to {math.degrees(fit.yaw_error):.1f}°, at a residual of {fit.residual:.2f} m"
        )
        raise Unfixed(cause, "Record a drive that goes further from its start.")


def _least_median(local: Array, measured: Array) -> Array:
    """The residuals of the best among fits to two pairs each."""
    best = np.full(len(local), np.inf)
    for a, b in np.random.default_rng(0).integers(len(local), size=(_TRIALS, 2)):
        turn = np.exp(1j * (np.angle(measured[b] - measured[a]) - np.angle(local[b] - local[a])))
        errors = np.abs(turn * (local - (local[a] + local[b]) / 2) + (measured[a] + measured[b]) / 2 - measured)
        best = min(best, errors, key=lambda each: float(np.median(each)))
    return best


def _moved(points: Array) -> list[int]:
    rows: list[int] = []
    for row, point in enumerate(points):
        if not rows or math.dist(point, points[rows[-1]]) >= SPACING:
            rows.append(row)
    return rows


def _complex(points: Array) -> Array:
    return points[..., 0] + 1j * points[..., 1]


def _rms(values: Array) -> float:
    return float(np.sqrt(np.mean(np.abs(values) ** 2)))
