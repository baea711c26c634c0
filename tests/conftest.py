import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

settings.register_profile(
    "seeded", derandomize=True, deadline=None, max_examples=60, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")

# A shell starts a background job with Ctrl-C ignored, and the processes that tests interrupt would inherit that.
signal.signal(signal.SIGINT, signal.default_int_handler)

SHARED = Path(__file__).resolve().parents[2] / "shared"


@pytest.fixture(scope="session")
def lacking():
    """Call it with a reason when something that the test needs is absent: a skip for a user, a failure in CI."""
    return pytest.fail if os.environ.get("CI") else pytest.skip


@pytest.fixture(scope="session")
def shared(lacking):
    """The folder of real maps, logs and acceptance scenarios beside the checkout."""
    if not SHARED.is_dir():
        lacking("there is no folder ../shared with real data")
    return SHARED


@pytest.fixture
def write(tmp_path):
    """Write a text file in the test's folder, and return its path."""

    def write(name, text):
        file = tmp_path / name
        file.parent.mkdir(parents=True, exist_ok=True)
        file.write_text(text, encoding="utf-8")
        return file

    return write


@pytest.fixture
def cli(tmp_path):
    """Run the `autonomy` command as a user would, in the test's folder."""

    def cli(*arguments, timeout=300):
        command = [sys.executable, "-m", "autonomy", *map(str, arguments)]
        return subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, timeout=timeout)

    return cli
