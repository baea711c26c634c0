"""Which columns of a waypoint table hold x, y, the speed and the track's widths.

Names settle it. Without names, a column is judged by how it goes with the points. A heading is recognised only so as
to be left out, since headings are derived from the points.
"""

from dataclasses import replace
from pathlib import Path as FilePath

import numpy as np

from autonomy.core.arrays import Array
from autonomy.core.errors import InputError, Problem
from autonomy.core.geometry import step_lengths
from autonomy.core.georeference import Georeference
from autonomy.core.path import looks_closed
from autonomy.formats.fixes import LATITUDES, fixes_in
from autonomy.formats.headings import heading_columns, is_heading, may_be_heading
from autonomy.formats.sheet import Sheet, read_sheet
from autonomy.formats.trace import MAX_COORDINATE, PathOptions, Trace
from autonomy.formats.units import LENGTH, SPEED

_POSITIONS = ("{}", "pos_{}", "{}_pos", "position_{}", "{}_position", "pose_{}", "{}_ref", "ref_{}", "{}_coord", "p{}")
_ROS_POSITIONS = tuple(f"{field}{pose}position_{{}}" for field in ("", "field_") for pose in ("pose_", "pose_pose_"))
X_NAMES = (*(name.format("x") for name in _POSITIONS + _ROS_POSITIONS), "east", "easting")
Y_NAMES = (*(name.format("y") for name in _POSITIONS + _ROS_POSITIONS), "north", "northing")
_SPEEDS = ("speed", "v", "velocity", "vel", "target_speed", "v_ref", "ref_v", "vx", "v_x", "linear_vel_x")
_WIDTHS = ("w_tr_{}", "width_{}", "{}_width", "w_{}", "d_{}", "d_{}_iqp", "{}")
_KNOWN = {*X_NAMES, *Y_NAMES, *LATITUDES}

_NAME_THEM = "Add a header, or name the columns where the path is given, as in {file: NAME, columns: [x, y, speed]}."
_TOP_SPEED = 100.0  # m/s; a column without a name that goes beyond is something else
_STANDSTILL = 0.1  # m/s; odometry reads a little below zero at rest
_WIDTH_RATIO = 3.0  # two columns are a pair of widths only if their medians are within this factor
_RACELINE_SPEED = 5  # in s, x, y, heading, curvature, speed, acceleration
_LEAST_ROWS_FOR_INDEX = 20
_EPOCH = 1e9  # s since 1970; no coordinate is this large
_HUGE = 1e20  # more than any stamp in nanoseconds


def read_table_trace(file: FilePath, options: PathOptions) -> Trace:
    sheet = read_sheet(file, _KNOWN, options.columns)
    if not sheet.names:
        return _by_content(sheet)
    if is_in_degrees(sheet, options.origin):
        points, frame = fixes_in(sheet).projected(options.origin)
        return replace(_by_name(sheet, points), projected_by=frame)
    columns = [sheet.require(*names, remedy=_NAME_THEM) for names in (X_NAMES, Y_NAMES)]
    return _by_name(sheet, np.column_stack([sheet.numbers(column, LENGTH) for column in columns]))


def is_in_degrees(sheet: Sheet, origin: Georeference | None) -> bool:
    """A table with both kinds of position is read by x and y, unless an origin says where to put its degrees."""
    return sheet.find(*LATITUDES) is not None and (origin is not None or sheet.find(*X_NAMES) is None)


def _by_name(sheet: Sheet, points: Array) -> Trace:
    left, right = (sheet.find(*(name.format(side) for name in _WIDTHS)) for side in ("left", "right"))
    widths = None
    if left is not None and right is not None and any(sheet.texts(left)) and any(sheet.texts(right)):
        widths = np.abs(np.column_stack((sheet.numbers(left, LENGTH), sheet.numbers(right, LENGTH))))
    speeds = _named_speeds(sheet)
    if speeds is None or speeds.max() <= 0:
        return Trace(points, sheet.place, widths=widths)
    if speeds.min() < -_STANDSTILL:
        cause = f"the speed is {speeds.min():g} m/s, backwards, so the file's speeds are not used"
        doubt = Problem(sheet.place(int(speeds.argmin())), cause, "Delete the lines that reverse.", warning=True)
        return Trace(points, sheet.place, widths=widths, doubts=(doubt,))
    return Trace(points, sheet.place, np.maximum(speeds, 0.0), widths)


def _named_speeds(sheet: Sheet) -> Array | None:
    column = sheet.find(*_SPEEDS)
    if column is None or not any(sheet.texts(column)):
        return None
    speeds = sheet.numbers(column, SPEED)
    if sheet.names[column] in ("vx", "v_x") and (sideways := sheet.find("vy", "v_y")) is not None:
        speeds = np.hypot(speeds, sheet.numbers(sideways, SPEED))
    if "change_flag" in sheet.names and not sheet.units[column]:  # Autoware's waypoint saver writes km/h
        speeds = speeds * SPEED["km/h"]
    return speeds


def _by_content(sheet: Sheet) -> Trace:
    if sheet.width < 2:
        raise InputError.at(sheet.place(0), "there is only one column", "Write x and y on each line.")
    if any(";" in cell for cell in sheet.rows[0]):
        raise InputError.at(sheet.place(0), "the line has several points", "Write one point a line.")
    _check_decimal_commas(sheet)
    values = [sheet.loose_numbers(column) for column in range(sheet.width)]
    values = [np.where(np.abs(column) < _HUGE, column, np.nan) for column in values]
    first = 0
    while sheet.width - first > 2 and _precedes_position(sheet, values, first):
        first += 1
    points = np.column_stack((sheet.numbers(first), sheet.numbers(first + 1)))
    if np.abs(points).max() > MAX_COORDINATE:  # refused with its line once it becomes a path
        return Trace(points, sheet.place)
    if 0 < np.ptp(points, axis=0).max() < 0.1 and 1 < np.abs(points).max() <= 180:
        remedy = "Say which is which with a header or `columns: [lat, lon]`; for metres, with `columns: [x, y]`."
        raise InputError.at(sheet.place(0), "the points look like latitudes and longitudes", remedy)
    rest = range(first + 2, sheet.width)
    headings = heading_columns(points, {column: values[column] for column in rest})
    amounts = [column for column in rest if column not in headings and _is_amount(values[column], points)]
    if first == 1 and _RACELINE_SPEED in amounts and _is_arc_length(values[0], points):
        amounts = [_RACELINE_SPEED]
    if len(amounts) == 1 and not may_be_heading(points, values[amounts[0]]):
        return Trace(points, sheet.place, speeds=np.maximum(sheet.numbers(amounts[0]), 0.0))
    if len(amounts) == len(rest) == 2:
        right, left = (sheet.numbers(column) for column in amounts)
        if min(left.min(), right.min()) >= 0 and 1 / _WIDTH_RATIO < np.median(left) / np.median(right) < _WIDTH_RATIO:
            return Trace(points, sheet.place, widths=np.column_stack((left, right)))
    if not amounts:
        return Trace(points, sheet.place)
    which = " or ".join(str(column + 1) for column in amounts)
    cause = f"column {which} may be a speed or something else, so only x and y are read"
    return Trace(points, sheet.place, doubts=(Problem(sheet.place(0), cause, _NAME_THEM, warning=True),))


def _check_decimal_commas(sheet: Sheet) -> None:
    """`1,05,2,5` reads as four whole numbers. A leading zero gives it away."""
    if sheet.width >= 4 and all(cell.lstrip("-").isdecimal() for cells in sheet.rows for cell in cells):
        for row, cells in enumerate(sheet.rows):
            if any(len(cell) > 1 and cell[0] == "0" for cell in cells[1::2]):
                cause = "commas seem to part both the columns and the decimals"
                raise InputError.at(sheet.place(row), cause, "Use decimal points, or semicolons between columns.")


def _precedes_position(sheet: Sheet, values: list[Array], column: int) -> bool:
    """Whether a column is a label, a row number, a time or the arc length, and so not yet x."""
    own, after = values[column], np.column_stack(values[column + 1 : column + 3])
    if np.isnan(own).all():
        return True
    if len(own) < 3 or not (np.diff(own) >= 0).all():
        return False
    after = after[np.isfinite(after).all(axis=1)]  # a bad cell is reported once the columns are known
    if len(after) < len(own) - 1 or not np.ptp(after, axis=0).any():
        return False
    if len(after) < len(own):
        own = own[np.isfinite(values[column + 1] + values[column + 2])]
    if own[0] > _EPOCH or _is_arc_length(own, after):
        return True
    if not np.ptp(own) or not np.ptp(after, axis=0).all():
        return False
    if is_heading(np.column_stack((own, after[:, 0])), after[:, 1]):
        return False
    counts = own[0] in (0, 1) and (np.diff(own) == 1).all() and all(map(str.isdecimal, sheet.texts(column)))
    if len(own) >= _LEAST_ROWS_FOR_INDEX and counts:
        return True
    if counts or (len(own) >= _LEAST_ROWS_FOR_INDEX and after[:, 1].min() < 0 and looks_closed(after)):
        cause = f"column {column + 1} only counts up, so it may be x, a row number or a time"
        raise InputError.at(sheet.place(0), cause, _NAME_THEM)
    return False


def _is_arc_length(values: Array, points: Array) -> bool:
    steps = step_lengths(points)
    return bool(steps.sum() > 0 and np.abs(np.diff(values) - steps).sum() < 0.02 * steps.sum())


def _is_amount(values: Array, points: Array) -> bool:
    """Whether a column could be a speed or a width: positive, of a sane size, and not a running total."""
    known = values[np.isfinite(values)]
    if len(known) <= len(values) / 2 or _is_arc_length(values, points):
        return False
    return bool(known.min() >= -_STANDSTILL and np.median(known) > _STANDSTILL / 2 and known.max() <= _TOP_SPEED)
