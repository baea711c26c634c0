"""`autonomy drive`: a tree on a vehicle, over ROS 2."""

import os
import sys
from dataclasses import replace
from itertools import count
from pathlib import Path as FilePath
from typing import Annotated

import typer

from autonomy.cli._fleet import Asn1, Fleet, State, wiring
from autonomy.cli._ros import TAKES_ROS_ARGUMENTS, ros_arguments, sections
from autonomy.cli._viewing import LOOPBACK, Host, Port, View, Watch, terminal_tree_if, viewer_if
from autonomy.cli.options import Out, Plugins, Sets, TreeName, VehicleName
from autonomy.formats.files import keeping_files, make_folder, writing_to

CONTEXT_SETTINGS = TAKES_ROS_ARGUMENTS


def command(
    context: typer.Context,
    tree: TreeName,
    vehicle: VehicleName,
    sets: Sets = None,
    out: Out = None,
    plugins: Plugins = None,
    view: View = False,
    teleop: Annotated[bool, typer.Option("--teleop", help="Serve the viewer with hold-to-drive keys.")] = False,
    watch: Watch = False,
    port: Port = None,
    host: Host = LOOPBACK,
    fleet: Fleet = None,
    asn1: Asn1 = None,
    state: State = None,
) -> None:
    """Tick a tree against ROS 2 topics, until it ends or Ctrl-C, and record it. Takes --ros-args."""
    from autonomy.engine.loader import load_tree
    from autonomy.engine.runtime import Runtime
    from autonomy.engine.tick import Observer
    from autonomy.fleet.gateway import Gateway
    from autonomy.fleet.memory import StateFile
    from autonomy.formats.overrides import apply
    from autonomy.formats.vehicle_file import load_vehicle
    from autonomy.recording.recorder import Recorder, new_run_folder

    vehicle_changes, inputs = sections(sets, "vehicle", "inputs")
    wired = wiring(fleet, asn1)
    with keeping_files() as kept:
        described = load_vehicle(vehicle, vehicle_changes)
        checked = load_tree(tree, apply(None, inputs), vehicle=described, plugins=plugins or ())
        for warning in checked.warnings:
            print(warning, file=sys.stderr)
        if any(spec.kind == "missions" for spec in checked.root.walk()):
            wired = replace(wired, state=StateFile(state or FilePath("runs", f"{described.name}.missions.json")))
        arguments = ros_arguments(context)

        from autonomy.platforms.ros.drive import drive

        with viewer_if(view or teleop, host, port) as bench:
            folder = _cleared(out) if out else new_run_folder()
            print(f"Recording in {folder}", file=sys.stderr)
            viewers, inboxes = bench.watch_vehicle(checked, described, teleop) if bench else ([], [])
            gateway = Gateway(wired, folder, live=True)

            def observers(runtime: Runtime) -> list[Observer]:
                recorder = Recorder(folder / "run.mcap", runtime, files=kept, live=True)
                return [gateway, recorder, *viewers, *terminal_tree_if(watch, checked)]

            passed = drive(
                checked,
                described,
                ros_arguments=arguments,
                out=folder,
                observers=observers,
                inboxes=[gateway.take, *inboxes],
                terminal=sys.stdin.fileno() if sys.stdin and sys.stdin.isatty() else None,
            )
    raise typer.Exit(0 if passed else 1)


def _cleared(folder: FilePath) -> FilePath:
    """Ready for a new recording. An earlier one is kept under another name, since a real drive cannot be run again."""
    make_folder(folder)
    recording = folder / "run.mcap"
    with writing_to(folder):
        if recording.is_file() and not recording.is_symlink():
            names = (folder / f"run.{number}.mcap" for number in count(1))
            recording.rename(next(name for name in names if not os.path.lexists(name)))
    return folder
