"""`autonomy doctor`: are the vehicle's topics there?"""

from typing import Annotated

import typer

from autonomy.cli._ros import TAKES_ROS_ARGUMENTS, ros_arguments, sections
from autonomy.cli.options import Sets, VehicleName

CONTEXT_SETTINGS = TAKES_ROS_ARGUMENTS


def command(
    context: typer.Context,
    vehicle: VehicleName,
    sets: Sets = None,
    seconds: Annotated[float, typer.Option(metavar="SECONDS", min=0, max=600, help="How long to listen.")] = 3.0,
) -> None:
    """Check the vehicle's ROS 2 topics: their names, types, QoS, rates and frames. Takes --ros-args."""
    from autonomy.formats.vehicle_file import load_vehicle

    described = load_vehicle(vehicle, sections(sets, "vehicle")[0])
    arguments = ros_arguments(context)

    from autonomy.platforms.ros.doctor import examine

    findings = examine(described, seconds, arguments)
    print(*findings, sep="\n")
    if any(finding.fault for finding in findings):
        print("Change a setting in the vehicle file, or try it with `--set vehicle.SETTING=VALUE`.")
        raise typer.Exit(1)
