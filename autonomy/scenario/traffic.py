"""The other vehicles of a scenario, each with its own tree, guard and sensors."""

from collections.abc import Sequence
from contextlib import ExitStack
from dataclasses import dataclass, replace
from itertools import permutations

import numpy as np

from autonomy.core.geometry import Pose
from autonomy.core.vehicle import Vehicle
from autonomy.engine.runtime import Runtime
from autonomy.engine.spec import Tree
from autonomy.platforms.sim.body import INSTANT
from autonomy.platforms.sim.simulator import Simulator
from autonomy.platforms.sim.world import Placement

OWN_CLASS = "car"  # what the others take the scenario's own vehicle for


@dataclass(frozen=True, eq=False)
class Other:
    vehicle: Vehicle
    tree: Tree
    start: Pose
    kind: str


class Traffic:
    """To `own` and to one another they are boxes. One that has hit something stays where it is."""

    def __init__(self, others: Sequence[Other], own: Simulator, seed: int) -> None:
        self._own = own
        self._driven: list[tuple[Simulator, Runtime]] = []
        kinds = {own: OWN_CLASS}
        with ExitStack() as closing:
            for other, state in zip(others, np.random.SeedSequence(seed).generate_state(len(others)), strict=True):
                simulator = Simulator(other.vehicle, replace(own.world, start=other.start), int(state))
                runtime = closing.enter_context(Runtime(other.tree, other.vehicle, seed=int(state)))
                self._driven.append((simulator, runtime))
                kinds[simulator] = other.kind
            self.close = closing.pop_all().close
        for seeing, seen in permutations(kinds, 2):
            seeing.add_vehicle(seen, kinds[seen])

    def add_obstacle(self, obstacle: Placement) -> None:
        """Put it into everyone's world."""
        for simulator in (self._own, *(simulator for simulator, _ in self._driven)):
            simulator.add_obstacle(obstacle)

    def lead(self) -> None:
        """Drive them at least as far in time as the scenario's own vehicle is about to go."""
        until = self._own.time + self._own.vehicle.period - INSTANT
        for simulator, runtime in self._driven:
            while simulator.time < until and not simulator.collision:
                simulator.step(runtime.tick(simulator.observe()).command)
