"""Tables of commands, as in a run's trajectory.csv."""

import os
from dataclasses import dataclass

from autonomy.core.arrays import Array
from autonomy.formats import files
from autonomy.formats.sheet import read_sheet
from autonomy.formats.units import ANGLE, SPEED, TIME, TURN_RATE

COLUMNS = ("cmd_speed", "cmd_steer")
_HEAD = 10_000  # bytes within which a header is looked for


@dataclass(frozen=True, eq=False)
class Commands:
    """A speed and a steering angle (for a differential drive, a turn rate) a row, and their times if given."""

    speeds: Array
    steers: Array
    times: Array | None = None


def read_commands(file: str | os.PathLike[str]) -> Commands:
    sheet = read_sheet(file, COLUMNS)
    speed, steer = (sheet.require(name, remedy="Start the file with `t,cmd_speed,cmd_steer`.") for name in COLUMNS)
    time = sheet.find("t", "time")
    times = None if time is None else sheet.numbers(time, TIME)
    return Commands(sheet.numbers(speed, SPEED), sheet.numbers(steer, {**ANGLE, **TURN_RATE}), times)


def has_only_commands(file: str | os.PathLike[str]) -> bool:
    """Whether a file is a table of commands and not also a path, as a trajectory is."""
    head = files.read_bytes(file)[:_HEAD].lower().replace(b"\0", b"")  # without the zeros of UTF-16
    names = read_sheet(file, COLUMNS).names if b"cmd" in head else ()
    return COLUMNS[0] in names and "x" not in names
