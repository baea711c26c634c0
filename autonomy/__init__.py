"""A behaviour-tree and state-machine runtime for ground vehicles.

What this module exports is the public API. Names load on first use, so that the command line starts fast.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from py_trees.common import Status as Status

    from autonomy.core.command import Command as Command
    from autonomy.core.errors import InputError as InputError
    from autonomy.core.geometry import Pose as Pose
    from autonomy.core.grid import Grid as Grid
    from autonomy.core.image import Image as Image
    from autonomy.core.marks import Mark as Mark
    from autonomy.core.messages import Channel as Channel
    from autonomy.core.messages import Message as Message
    from autonomy.core.observation import Observation as Observation
    from autonomy.core.observation import Odometry as Odometry
    from autonomy.core.observation import PoseFix as PoseFix
    from autonomy.core.obstacle import Obstacle as Obstacle
    from autonomy.core.path import Path as Path
    from autonomy.core.scan import Scan as Scan
    from autonomy.core.vehicle import Vehicle as Vehicle
    from autonomy.engine.adopted import adopt as adopt
    from autonomy.engine.leaf import Leaf as Leaf
    from autonomy.engine.loader import load_tree as load_tree
    from autonomy.engine.node import FAILURE as FAILURE
    from autonomy.engine.node import RUNNING as RUNNING
    from autonomy.engine.node import SUCCESS as SUCCESS
    from autonomy.engine.ports import param as param
    from autonomy.engine.ports import reads as reads
    from autonomy.engine.ports import writes as writes
    from autonomy.engine.runtime import Runtime as Runtime
    from autonomy.engine.tick import Tick as Tick
    from autonomy.engine.values import ValueType as ValueType
    from autonomy.formats.vehicle_file import load_vehicle as load_vehicle
    from autonomy.platforms.log import open_log as open_log
    from autonomy.recording.reader import Recording as Recording
    from autonomy.scenario.loader import load_scenario as load_scenario
    from autonomy.scenario.run import run_scenario as run_scenario

_EXPORTS = {
    "core.command": ("Command",),
    "core.errors": ("InputError",),
    "core.geometry": ("Pose",),
    "core.grid": ("Grid",),
    "core.image": ("Image",),
    "core.marks": ("Mark",),
    "core.messages": ("Channel", "Message"),
    "core.observation": ("Observation", "Odometry", "PoseFix"),
    "core.obstacle": ("Obstacle",),
    "core.path": ("Path",),
    "core.scan": ("Scan",),
    "core.vehicle": ("Vehicle",),
    "engine.adopted": ("adopt",),
    "engine.leaf": ("Leaf",),
    "engine.loader": ("load_tree",),
    "engine.node": ("FAILURE", "RUNNING", "SUCCESS", "Status"),
    "engine.ports": ("param", "reads", "writes"),
    "engine.runtime": ("Runtime",),
    "engine.tick": ("Tick",),
    "engine.values": ("ValueType",),
    "formats.vehicle_file": ("load_vehicle",),
    "platforms.log": ("open_log",),
    "recording.reader": ("Recording",),
    "scenario.loader": ("load_scenario",),
    "scenario.run": ("run_scenario",),
}
_HOMES = {name: module for module, names in _EXPORTS.items() for name in names}
__all__ = sorted(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'autonomy' has no attribute {name!r}")
    return getattr(import_module(f"autonomy.{_HOMES[name]}"), name)
