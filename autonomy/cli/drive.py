"""`autonomy drive`: a tree on a vehicle, over ROS 2."""

import sys
from typing import Annotated

import typer

from autonomy.cli._ros import TAKES_ROS_ARGUMENTS, ros_arguments, sections
from autonomy.cli.options import Out, Plugins, Sets, VehicleName

CONTEXT_SETTINGS = TAKES_ROS_ARGUMENTS


def command(
    context: typer.Context,
    tree: Annotated[str, typer.Argument(metavar="TREE", help="A bundled tree or a file.")],
    vehicle: VehicleName,
    sets: Sets = None,
    out: Out = None,
    plugins: Plugins = None,
) -> None:
    """Tick a tree against ROS 2 topics, until it ends or Ctrl-C, and record it. Takes --ros-args."""
    from autonomy.engine.loader import load_tree
    from autonomy.engine.runtime import Runtime
    from autonomy.engine.tick import Observer
    from autonomy.formats.files import keeping_files
    from autonomy.formats.overrides import apply
    from autonomy.formats.vehicle_file import load_vehicle
    from autonomy.recording.recorder import Recorder, new_run_folder

    vehicle_changes, inputs = sections(sets, "vehicle", "inputs")
    with keeping_files() as kept:
        described = load_vehicle(vehicle, vehicle_changes)
        checked = load_tree(tree, apply(None, inputs), vehicle=described, plugins=plugins or ())
        for warning in checked.warnings:
            print(warning, file=sys.stderr)
        arguments = ros_arguments(context)

        from autonomy.platforms.ros.drive import drive

        folder = out or new_run_folder()
        print(f"Recording in {folder}", file=sys.stderr)

        def observers(runtime: Runtime) -> list[Observer]:
            return [Recorder(folder / "run.mcap", runtime, files=kept, live=True)]

        terminal = sys.stdin.fileno() if sys.stdin and sys.stdin.isatty() else None
        passed = drive(checked, described, ros_arguments=arguments, out=folder, observers=observers, terminal=terminal)
    raise typer.Exit(0 if passed else 1)
