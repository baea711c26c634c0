"""CARMEN's text logs, plain or compressed, with their scans in FLASER or ROBOTLASER1 lines."""

import bz2
import codecs
import gzip
import logging
import math
import zlib
from collections.abc import Callable, Iterator
from itertools import islice
from pathlib import Path as FilePath
from typing import IO, Any, NamedTuple

import numpy as np

from autonomy.core.errors import InputError, Place
from autonomy.core.geometry import Pose
from autonomy.platforms.log.no_return import NoReturn
from autonomy.platforms.log.source import Mounting, RawScan, Source

_log = logging.getLogger(__name__)

MAX_LINE_LENGTH = 1_000_000
_OPENERS: dict[bytes, Callable[..., IO[Any]]] = {b"BZ": bz2.open, b"\x1f\x8b": gzip.open}  # type: ignore[dict-item]
_MESSAGES = {"PARAM", "SYNC", "ODOM", "FLASER", "RLASER", "ROBOTLASER1", "RAWLASER1", "TRUEPOS"}
_SNIFFED_LINES = 1000


class _Entry(NamedTuple):
    stamp: float
    odometry: Pose
    mounting: Pose
    scan: RawScan
    range_max: float = math.inf


def is_carmen(file: FilePath) -> bool:
    try:
        return any(words[0] in _MESSAGES for _, words in islice(_lines(file), _SNIFFED_LINES))
    except InputError:
        return False


def read_carmen(file: FilePath) -> Source:
    """The front lidar, and the odometry that each of its lines carries."""
    rows, no_return, first, kind = [], NoReturn(), None, ""
    for kind, entry in _entries(file, _log.warning):  # noqa: B007 (every entry is of one kind)
        rows.append((entry.stamp, *entry.odometry))
        no_return.add(entry.scan.ranges)
        first = first or entry
    if first is None:
        raise InputError.at(Place(file), "the log has no FLASER or ROBOTLASER1 line", "Give a log with a front lidar.")

    def scans() -> Iterator[RawScan]:
        return (entry.scan for _, entry in _entries(file, _log.debug))

    table = np.array(rows)
    range_max = min(no_return.range_max, first.range_max)  # the stated range is often above the code for no return
    return Source("CARMEN", kind, kind, table[:, 0], table[:, 1:], Mounting(first.mounting), scans, range_max)


def _lines(file: FilePath, report: Callable[..., None] = _log.debug) -> Iterator[tuple[int, list[str]]]:
    with file.open("rb") as stream:
        mark = stream.read(2)
    encoding = "utf-16" if mark in (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE) else "utf-8-sig"
    with _OPENERS.get(mark, open)(file, "rt", encoding=encoding, errors="replace") as stream:
        line = 0
        try:
            for line, text in enumerate(iter(lambda: stream.readline(MAX_LINE_LENGTH), ""), 1):
                if len(text) == MAX_LINE_LENGTH:
                    cause = f"the line has over {MAX_LINE_LENGTH:,} characters"
                    raise InputError.at(Place(file, line), cause, "A CARMEN log has one message a line.")
                if words := text.strip("\0").split():
                    yield line, words
        except EOFError:
            report("%s: the compressed file ends early; what came before is read.", Place(file, line))
        except (OSError, zlib.error) as error:
            raise InputError.at(Place(file, line), f"the file is damaged ({error})", "Copy it again.") from None


def _entries(file: FilePath, report: Callable[..., None]) -> Iterator[tuple[str, _Entry]]:
    """A log that has both kinds of line has each scan twice, so only the kind that comes first is read."""
    parameters: dict[str, str] = {}
    kinds = {"FLASER": _front_laser, "ROBOTLASER1": _robot_laser}
    damaged: Place | None = None
    for line, words in _lines(file, report):
        if words[0] == "PARAM" and len(words) > 2:
            parameters[words[1]] = words[2]
        elif words[0] in kinds:
            if damaged:
                cause = f"the {words[0]} line does not have the numbers that its count of readings calls for"
                raise InputError.at(damaged, cause, "Correct the line, or delete it.")
            kinds = {words[0]: kinds[words[0]]}
            try:
                entry = kinds[words[0]](words, parameters)
            except (ValueError, IndexError):
                damaged = Place(file, line)
            else:
                yield words[0], entry
    if damaged:
        report("%s: the last scan is cut short, and is left out.", damaged)


def _front_laser(words: list[str], parameters: dict[str, str]) -> _Entry:
    """FLASER n r1…rn x y θ odom_x odom_y odom_θ time host logger_time"""
    count = int(words[1])
    if count < 2 or not count + 9 <= len(words) <= count + 11:
        raise ValueError
    *odometry, stamp = _finite(words[count + 5 : count + 9])
    # Over the usual half turn, 180 and 360 beams lack the last one of 181 and 361.
    step = math.radians(float(parameters.get("laser_front_laser_resolution", 0))) or math.pi / (count - count % 2)
    if step * (count - 1) > math.tau:
        step = math.pi / (count - count % 2)
    scan = RawScan(np.array(words[2 : count + 2], float), -step * (count // 2), step)
    names = ("robot_frontlaser_offset", "robot_frontlaser_side_offset", "robot_frontlaser_angular_offset")
    return _Entry(stamp, Pose(*odometry), Pose(*_finite([parameters.get(name, "0") for name in names])), scan)


def _robot_laser(words: list[str], _: dict[str, str]) -> _Entry:
    """ROBOTLASER1 type start fov step range accuracy mode n r1…rn m e1…em laser_pose robot_pose 5 more time host …"""
    start, step, range_max = _finite([words[2], words[4], words[5]])
    count = int(words[8])
    rest = words[count + 10 + int(words[count + 9]) :]
    if count < 2 or len(rest) < 13:
        raise ValueError
    laser, robot = Pose(*_finite(rest[:3])), Pose(*_finite(rest[3:6]))
    # Writers differ in how many numbers follow the poses, so the time is counted from the end.
    (stamp,) = _finite([rest[-3]])
    scan = RawScan(np.array(words[9 : count + 9], float), start, step)
    return _Entry(stamp, robot, laser.relative_to(robot), scan, range_max if range_max > 0 else math.inf)


def _finite(words: list[str]) -> list[float]:
    numbers = [float(word) for word in words]
    if not math.isfinite(sum(numbers)):
        raise ValueError
    return numbers
