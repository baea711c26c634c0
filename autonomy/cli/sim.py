"""`autonomy sim`: the simulator on ROS 2 topics."""

from typing import Annotated

import typer

from autonomy.cli._ros import TAKES_ROS_ARGUMENTS, ros_arguments
from autonomy.cli.options import Out, ScenarioName, Sets
from autonomy.cli.terminal import print_report

CONTEXT_SETTINGS = TAKES_ROS_ARGUMENTS


def command(
    context: typer.Context,
    scenario: ScenarioName,
    sets: Sets = None,
    out: Out = None,
    pace: Annotated[
        float, typer.Option(metavar="X", min=0.1, max=10, help="X times real time. The driver needs use_sim_time.")
    ] = 1.0,
) -> None:
    """Serve a scenario's world on the vehicle's ROS 2 topics, for `drive` or any other node. Takes --ros-args."""
    from autonomy.scenario.loader import load_scenario

    loaded = load_scenario(scenario, sets or (), with_tree=False)
    arguments = ros_arguments(context)

    from autonomy.scenario.served import serve_scenario

    report = serve_scenario(loaded, out, pace, arguments)
    print_report(report)
    raise typer.Exit(0 if report.passed else 1)
