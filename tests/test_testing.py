import subprocess
import sys
from pathlib import Path

import pytest

SHORT = {"vehicle": "explorer", "tree": {"root": {"drive": {"speed": 1, "seconds": 1}}}}


def test_one_line_runs_a_scenario_with_changes(run_scenario):
    assert run_scenario("figure_eight", "time_limit=2", inputs={"speed": 0.5}, expect=None).metrics.max_speed == 0.5


def test_a_failed_scenario_fails_the_test_with_its_cause_and_a_recording(run_scenario):
    assert not run_scenario(**SHORT, expect={"never": "x > 0.5"}, check=False).passed
    with pytest.raises(pytest.fail.Exception, match=r"`never x > 0\.5` was broken: x is 0\.5") as caught:
        run_scenario(**SHORT, expect={"never": "x > 0.5"})
    assert Path(str(caught.value).partition("autonomy view ")[2]).is_file()


def test_bad_input_fails_the_test_with_its_remedy(run_scenario):
    with pytest.raises(pytest.fail.Exception, match="Did you mean `demo`"):
        run_scenario("dmeo")


def test_the_plugin_costs_other_projects_no_heavy_import():
    code = "import sys, autonomy.testing; sys.exit(bool({'numpy', 'pydantic', 'py_trees'} & sys.modules.keys()))"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0
