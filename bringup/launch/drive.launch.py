"""ros2 launch autonomy_bringup drive.launch.py tree:=follow_gap options:="--set inputs.speed=1 --view" """

import shlex
from pathlib import Path

from launch import LaunchContext, LaunchDescription
from launch.actions import DeclareLaunchArgument, ExecuteProcess, OpaqueFunction, Shutdown

ARGUMENTS = {
    "tree": ("follow_gap", "A bundled name or a file."),
    "vehicle": (str(Path(__file__).parents[1] / "config/car.yaml"), "A bundled name or a file."),
    "options": ("", "Further options of `autonomy drive`."),
    "namespace": ("/", "The node's namespace."),
    "use_sim_time": ("false", "Whether time comes from /clock."),
    "executable": ("~/autonomy-env/bin/autonomy", "The command, in the environment that it was installed into."),
}


def drive(context: LaunchContext) -> list[ExecuteProcess]:
    given = context.launch_configurations
    command = [str(Path(given["executable"]).expanduser()), "drive", given["tree"], "--vehicle", given["vehicle"]]
    ros = [
        "--ros-args",
        "-r",
        f"__ns:=/{given['namespace'].strip('/')}",
        "-p",
        f"use_sim_time:={given['use_sim_time']}",
    ]
    # It is not respawned: a vehicle must not set off again by itself.
    return [ExecuteProcess(cmd=[*command, *shlex.split(given["options"]), *ros], output="screen", on_exit=Shutdown())]


def generate_launch_description() -> LaunchDescription:
    declared = [
        DeclareLaunchArgument(name, default_value=value, description=doc) for name, (value, doc) in ARGUMENTS.items()
    ]
    return LaunchDescription([*declared, OpaqueFunction(function=drive)])
