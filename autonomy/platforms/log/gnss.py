"""A drive's GNSS fixes, each paired with where the antenna then was in the local frame."""

from collections.abc import Sequence
from pathlib import Path as FilePath

import numpy as np

from autonomy.core.arrays import Array
from autonomy.core.errors import InputError, Place
from autonomy.formats.fixes import LATITUDES, fixes_in, unix_time
from autonomy.formats.gpx import read_timed_gpx
from autonomy.formats.sheet import Sheet, number, read_sheet
from autonomy.formats.units import ANGLE, LENGTH, TIME
from autonomy.formats.waypoint_columns import X_NAMES, Y_NAMES
from autonomy.platforms.log.bag import is_bag, read_topic
from autonomy.platforms.log.transforms import planar

_TIMES = ("t", "time", "timestamp", "stamp")
_FIX_TYPES = ("sensor_msgs/msg/NavSatFix",)
_POSE_TYPES = ("geometry_msgs/msg/PoseStamped", "geometry_msgs/msg/PoseWithCovarianceStamped", "nav_msgs/msg/Odometry")
_GAP = 3.0  # usual steps between two poses, beyond which a fix between them has no pose


def paired_fixes(
    poses: FilePath,
    fixes: FilePath,
    antenna: tuple[float, float] = (0.0, 0.0),
    time_offset: float = 0.0,
    pose_topic: str | None = None,
    fix_topic: str | None = None,
) -> tuple[Array, Array]:
    """Local points (n, 2), and latitudes and longitudes (n, 2). `time_offset` is added to the fixes' times."""
    if poses == fixes and not is_bag(poses) and not time_offset:
        sheet = _sheet(poses)
        return _antenna(_table_poses(sheet, any(antenna)), antenna), fixes_in(sheet).degrees
    times, local = _poses(poses, pose_topic, any(antenna))
    times, rows = np.unique(times, return_index=True)
    points = _antenna(local[rows], antenna)
    if len(times) < 2:
        raise InputError.at(Place(poses), "there are no two poses at different times", "Record a longer drive.")
    at, degrees = _fixes(fixes, fix_topic)
    at, steps = at + time_offset, np.diff(times)
    within = (at >= times[0]) & (at <= times[-1])
    if not within.any():
        cause = (
            f"the fixes are from {at.min():.1f} to {at.max():.1f} s, the poses from {times[0]:.1f} to {times[-1]:.1f} s"
        )
        raise InputError.at(Place(fixes), cause, "Put them on one clock with --time-offset.")
    within &= steps[np.clip(np.searchsorted(times, at) - 1, 0, len(steps) - 1)] <= _GAP * np.median(steps)
    return np.column_stack([np.interp(at[within], times, axis) for axis in points.T]), degrees[within]


def _antenna(poses: Array, antenna: tuple[float, float]) -> Array:
    arm = complex(*antenna) * np.exp(1j * poses[:, 2])
    return poses[:, :2] + np.column_stack((arm.real, arm.imag))


def _poses(file: FilePath, topic: str | None, with_yaw: bool) -> tuple[Array, Array]:
    if not is_bag(file):
        sheet = _sheet(file)
        return _times(sheet), _table_poses(sheet, with_yaw)
    rows = []
    for stamp, message in read_topic(file, _POSE_TYPES, topic, "pose_topic"):
        pose = getattr(message.pose, "pose", message.pose)
        rows.append((stamp, *planar(pose.position, pose.orientation)))
    return _finite(rows, file, "pose")


def _fixes(file: FilePath, topic: str | None) -> tuple[Array, Array]:
    if is_bag(file):
        messages = read_topic(file, _FIX_TYPES, topic, "fix_topic")
        rows = [(stamp, fix.latitude, fix.longitude) for stamp, fix in messages if fix.status.status >= 0]
        return _finite(rows, file, "fix")
    if file.suffix.lower() == ".gpx":
        times, fixes = read_timed_gpx(file)
        return times, fixes.degrees
    sheet = _sheet(file)
    return _times(sheet), fixes_in(sheet).degrees


def _finite(rows: Sequence[Sequence[float]], file: FilePath, what: str) -> tuple[Array, Array]:
    table = np.array([row for row in rows if np.isfinite(row).all()])
    if not len(table):
        raise InputError.at(Place(file), f"the bag has no valid {what}", "Record the drive again.")
    return table[:, 0], table[:, 1:]


def _sheet(file: FilePath) -> Sheet:
    return read_sheet(file, {*X_NAMES, *LATITUDES})


def _table_poses(sheet: Sheet, with_yaw: bool) -> Array:
    x, y = (sheet.numbers(sheet.require(*names), LENGTH) for names in (X_NAMES, Y_NAMES))
    yaw = sheet.numbers(sheet.require("yaw", remedy="--antenna needs it."), ANGLE) if with_yaw else np.zeros(len(x))
    return np.column_stack((x, y, yaw))


def _times(sheet: Sheet) -> Array:
    column = sheet.require(*_TIMES)
    if number(sheet.rows[0][column]) is not None:
        return sheet.numbers(column, TIME)
    return np.array([unix_time(text, sheet.place(row)) for row, text in enumerate(sheet.texts(column))])
