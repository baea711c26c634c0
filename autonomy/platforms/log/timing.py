"""A clock that only runs forward, and odometry at the scans' times, from stamps as real logs have them."""

from typing import NamedTuple

import numpy as np

from autonomy.core.arrays import Array
from autonomy.core.geometry import wrap_angle

RESET = 2.0  # s; a stamp further back than this starts a new clock, and one less far is jitter
OTHER_CLOCK = 1.0  # s by which two topics' delays may differ before their stamps count as from different clocks
LONGEST_GAP = 1.0  # s of silent odometry that is bridged
_LEAP = 3600.0  # s; a clock that was set, and not a pause
_JITTERY_SHARE = 0.01
_SMOOTHED_SCANS = 15
_LEAST_STEP = 0.1  # of the usual one
_FALLBACK_PERIOD = 0.1  # s, for a log with no two stamps in order


class Series(NamedTuple):
    """Messages in the order of their arrival: when each came, its own stamp, and a row of numbers."""

    arrivals: Array
    stamps: Array
    values: Array


def steady_clock(stamps: Array) -> Array:
    """Seconds from the first scan, strictly rising. Stamps that are in order are only shifted."""
    steps = np.diff(stamps)
    sound = (steps > -RESET) & (steps < _LEAP)
    period = float(steps[sound].mean()) if steps[sound].sum() > 0 else _FALLBACK_PERIOD
    times = np.append(0.0, np.cumsum(np.where(sound, steps, period)))
    if (steps[sound] <= 0).sum() > max(1, _JITTERY_SHARE * len(steps)):
        # Such stamps were put on at arrival, in bursts, while the lidar itself turned evenly.
        padded = np.pad(times, _SMOOTHED_SCANS // 2, mode="reflect", reflect_type="odd")
        times = np.convolve(padded, np.full(_SMOOTHED_SCANS, 1 / _SMOOTHED_SCANS), mode="valid")
    least = _LEAST_STEP * period * np.arange(len(times))
    times = np.maximum.accumulate(times - least) + least
    return times - times[0]


def odometry_at(odometry: Series, arrivals: Array, stamps: Array) -> tuple[Array, Array]:
    """Rows of x, y, yaw and more at the scans that came at `arrivals` with `stamps`, and each row's age.

    The age is zero except after odometry has fallen silent, where its last row is held.
    """
    after = np.minimum(np.searchsorted(odometry.arrivals, arrivals), len(odometry.arrivals) - 1)
    before = np.maximum(after - 1, 0)
    apart = np.abs(odometry.stamps[[before, after]] - stamps)
    beside = np.where(apart[0] <= apart[1], before, after)
    delays = (arrivals - stamps) - (odometry.arrivals - odometry.stamps)[beside]
    if abs(np.median(delays)) > OTHER_CLOCK or not np.ptp(odometry.stamps):
        return _sampled(odometry.arrivals, odometry.values, arrivals)
    clocks = np.append(0, np.cumsum(np.diff(odometry.stamps) < -RESET))
    rows, ages = np.empty((len(stamps), odometry.values.shape[1])), np.empty(len(stamps))
    for clock in np.unique(clocks[beside]):
        own, scans = clocks == clock, clocks[beside] == clock
        rows[scans], ages[scans] = _sampled(odometry.stamps[own], odometry.values[own], stamps[scans])
    return rows, ages


def twists_of(poses: Array, times: Array) -> Array:
    """Signed speed and yaw rate at each pose, from the poses before and after it."""
    if len(times) < 2:
        return np.zeros((len(times), 2))
    vx, vy, yaw_rate = (np.gradient(values, times) for values in (*poses.T[:2], np.unwrap(poses[:, 2])))
    return np.column_stack((vx * np.cos(poses[:, 2]) + vy * np.sin(poses[:, 2]), yaw_rate))


def _sampled(known: Array, values: Array, times: Array) -> tuple[Array, Array]:
    known, order = np.unique(known, return_index=True)
    values = values[order]
    values[:, 2] = np.unwrap(values[:, 2])
    last = np.maximum(np.searchsorted(known, times, side="right") - 1, 0)
    gaps = np.append(np.diff(known), np.inf)[last]
    ages = np.where(gaps > LONGEST_GAP, np.maximum(times - known[last], 0.0), 0.0)
    rows = np.column_stack([np.interp(times - ages, known, column) for column in values.T])
    rows[:, 2] = wrap_angle(rows[:, 2])
    return rows, ages
