"""What the commands that work on logs share."""

from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING, Annotated

import typer

from autonomy.cli.options import pose_from

if TYPE_CHECKING:
    from autonomy.core.observation import Observation
    from autonomy.platforms.log import Log

LogName = Annotated[str, typer.Argument(metavar="LOG", help="A ROS 2 bag, a ROS 1 bag or a CARMEN log.")]
Body = Annotated[
    str | None, typer.Option("--vehicle", metavar="VEHICLE", help="The vehicle, for its slip and its base frame.")
]
ScanTopic = Annotated[str | None, typer.Option(metavar="TOPIC", help="The LaserScan topic, if a bag has several.")]
OdomTopic = Annotated[str | None, typer.Option(metavar="TOPIC", help="The Odometry topic, or /tf.")]
Mounting = Annotated[str | None, typer.Option(metavar="X,Y,YAW", help="Where the lidar is, if the log does not say.")]
RangeMax = Annotated[float | None, typer.Option(metavar="METRES", help="Readings this long are no return.")]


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


def with_progress(log: "Log", advance: Callable[[float], None]) -> Iterator["Observation"]:
    for number, observation in enumerate(log):
        advance(number / len(log))
        yield observation
