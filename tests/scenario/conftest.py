import pytest

from autonomy import load_scenario, run_scenario
from autonomy.engine.registry import Registry


@pytest.fixture(scope="session")
def play():
    """Run an `explorer` for four seconds under a root node, with further keys of the scenario."""
    registry = Registry()

    def play(root, out=None, **keys):
        written = {"vehicle": "explorer", "tree": {"root": root}, "time_limit": 4, **keys}
        return run_scenario(load_scenario(written, plugins=registry), out)

    return play
