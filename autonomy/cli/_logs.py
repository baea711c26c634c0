"""What the commands that work on logs share."""

import math
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path as FilePath
from typing import TYPE_CHECKING, Annotated

import typer

from autonomy.core.errors import InputError, Place

if TYPE_CHECKING:
    from autonomy.core.geometry import Pose
    from autonomy.core.observation import Observation
    from autonomy.platforms.log import Log

LogName = Annotated[str, typer.Argument(metavar="LOG", help="A ROS 2 bag, a ROS 1 bag or a CARMEN log.")]
Folder = Annotated[FilePath, typer.Option("--out", metavar="DIR", help="The folder to write to.")]
Body = Annotated[
    str | None, typer.Option("--vehicle", metavar="VEHICLE", help="The vehicle, for its slip and its base frame.")
]
ScanTopic = Annotated[str | None, typer.Option(metavar="TOPIC", help="The LaserScan topic, if a bag has several.")]
OdomTopic = Annotated[str | None, typer.Option(metavar="TOPIC", help="The Odometry topic, or /tf.")]
Mounting = Annotated[str | None, typer.Option(metavar="X,Y,YAW", help="Where the lidar is, if the log does not say.")]
RangeMax = Annotated[float | None, typer.Option(metavar="METRES", help="Readings this long are no return.")]


def pose_from(text: str | None, flag: str) -> "Pose | None":
    from autonomy.core.geometry import Pose

    if text is None:
        return None
    try:
        x, y, yaw = map(float, text.strip("[]() ").split(","))
    except ValueError:
        x = y = yaw = math.nan
    if not math.isfinite(x + y + yaw):
        raise InputError.at(Place(label=flag), f"`{text}` is not a pose", "Give metres and radians, as in 1.5,-2,0.3.")
    return Pose(x, y, yaw)


def opened(
    name: str,
    vehicle: str | None,
    scan_topic: str | None,
    odom_topic: str | None,
    mounting: str | None,
    range_max: float | None,
) -> "Log":
    from autonomy.formats.vehicle_file import load_vehicle
    from autonomy.platforms.log import open_log

    body, lidar = load_vehicle(vehicle) if vehicle else None, pose_from(mounting, "--mounting")
    return open_log(name, body, scan_topic=scan_topic, odom_topic=odom_topic, mounting=lidar, range_max=range_max)


def make_folder(out: FilePath) -> None:
    """Before the work, which may be long, and not after it."""
    try:
        out.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=out).close()
    except OSError as error:
        cause = f"cannot write to {out} ({error.strerror})"
        raise InputError.at(Place(label="--out"), cause, "Name a folder that you may write to.") from None


def with_progress(log: "Log", advance: Callable[[float], None]) -> Iterator["Observation"]:
    for number, observation in enumerate(log):
        advance(number / len(log))
        yield observation
