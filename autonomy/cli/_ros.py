"""What the commands that are ROS 2 nodes share: they take `--ros-args` last, like any node."""

import logging
from collections.abc import Sequence

import typer

from autonomy.core.errors import InputError, Place, suggest
from autonomy.formats.overrides import Override, parsed, split
from autonomy.platforms.ros import require_ros

TAKES_ROS_ARGUMENTS = {"allow_extra_args": True, "ignore_unknown_options": True}


def ros_arguments(context: typer.Context) -> list[str]:
    """The rest of the command line. Call it after the user's files are checked, which needs no ROS."""
    if context.args and context.args[0] != "--ros-args":
        options = [name for each in context.command.params for name in each.opts if name.startswith("-")]
        remedy = suggest(context.args[0], [*options, "--ros-args"], "Put arguments for ROS 2 last, after `--ros-args`.")
        raise InputError.at(Place(), f"`{context.args[0]}` is not an option of this command", remedy)
    require_ros()
    logging.getLogger("autonomy").setLevel(logging.INFO)
    return context.args


def sections(sets: Sequence[str] | None, *names: str) -> list[list[Override]]:
    """Each section's `--set`s, relative to it. There may be no others."""
    found, rest = [], parsed(sets or ())
    for name in names:
        inside, rest = split(rest, name)
        found.append(inside)
    if rest:
        remedy = "Write " + " or ".join(f"`{name}.{'.'.join(rest[0].keys)}`" for name in names) + "."
        raise InputError.at(rest[0].place, f"the key is not inside `{'` or `'.join(names)}`", remedy)
    return found
