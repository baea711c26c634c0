import pytest

from autonomy.formats.overrides import Override
from autonomy.formats.vehicle_file import load_vehicle
from autonomy.platforms.sim.simulator import Simulator
from autonomy.platforms.sim.world import World


@pytest.fixture
def simulator():
    """A bundled vehicle, changed as by `--set`, in a world given as keywords."""

    def simulator(name, *changes, seed=0, **world):
        return Simulator(load_vehicle(name, map(Override.parse, changes)), World(**world), seed)

    return simulator


@pytest.fixture
def hold():
    """Give a simulator one command for some seconds; returns each observation with the state that it was made in."""

    def hold(simulator, command, seconds):
        seen = []
        for _ in range(round(seconds * simulator.vehicle.rate)):
            simulator.step(command)
            seen.append((simulator.observe(), simulator.state))
        return seen

    return hold
