import runpy
from pathlib import Path


def test_no_damaged_file_crashes_a_reader(tmp_path):
    crashes = runpy.run_path(str(Path(__file__).parents[1] / "benchmarks/files.py"))["crashes"]
    assert list(crashes(tmp_path, rounds=25, seed=1)) == []
