"""A tick of trivial nodes, with the guard, beside the same tree in plain py_trees.

The tree is reactive sequences of nine leaves that succeed, under one more, and ends with a leaf that runs on. Ours
drives `f1tenth` at 2 m/s between walls there, so on every tick the guard takes in a new scan of 1,080 beams and sweeps
a stop through it. The observations are made beforehand.
"""

import statistics
import time
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import py_trees

from autonomy import Observation, Runtime, load_scenario
from autonomy.formats.bundled import locate
from autonomy.scenario.loader import Scenario
from autonomy.scenario.run import Run

GROUP = 10  # nodes in an inner sequence, itself included
SECONDS = 4.0  # of driving: the length of the bundled circuit's first straight
PASSES = 5


def _shape(nodes: int) -> list[int]:
    """The leaves of each inner sequence, so that with the root and the last leaf there are `nodes`."""
    whole, rest = divmod(nodes - 2, GROUP)
    return [GROUP - 1] * whole + [rest - 1] * (rest > 1)


def _scenario(nodes: int) -> Scenario:
    groups: list[Any] = [{"reactive_sequence": ["succeed"] * leaves} for leaves in _shape(nodes)]
    tree = {"root": {"reactive_sequence": [*groups, {"drive": {"speed": 2}}]}}
    world = {"map": str(locate("scenario", "demo").parent / "maps/circuit.yaml"), "start": [0, 0, 0]}
    return load_scenario({"vehicle": "f1tenth", "tree": tree, "world": world, "time_limit": SECONDS})


def _plain(nodes: int) -> py_trees.trees.BehaviourTree:
    sequence, leaves = py_trees.composites.Sequence, py_trees.behaviours
    groups = [sequence("group", False, [leaves.Success("leaf") for _ in range(count)]) for count in _shape(nodes)]
    return py_trees.trees.BehaviourTree(sequence("root", False, [*groups, leaves.Running("last")]))


def _timed(function: Callable[..., object], *arguments: object) -> float:
    began = time.perf_counter()
    function(*arguments)
    return time.perf_counter() - began


def tick_seconds(nodes: int) -> tuple[float, float]:
    """The median tick, ours and py_trees'."""
    scenario, plain, observations = _scenario(nodes), _plain(nodes), list[Observation]()
    with Run(scenario) as run:
        assert len(run.runtime.nodes) == len(list(plain.root.iterate())) == nodes
        while not run.finished:
            tick = run.step()
            assert tick.command.speed and not tick.interventions
            observations.append(tick.observation)
    ours, theirs = [], []
    for _ in range(PASSES):
        with Runtime(scenario.tree, scenario.vehicle) as runtime:
            ours += [_timed(runtime.tick, _fresh(observation)) for observation in observations]
        theirs += [_timed(plain.tick) for _ in observations]
    return statistics.median(ours), statistics.median(theirs)


def _fresh(observation: Observation) -> Observation:
    """A copy, since a reading caches what an earlier pass worked out about it."""
    return replace(observation, sensors={name: replace(reading) for name, reading in observation.sensors.items()})
