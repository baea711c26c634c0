import re
from pathlib import Path

import pytest

from autonomy.scenario.loader import load_scenario
from autonomy.scenario.run import run_scenario
from autonomy.scenario.situation import MEASURES

MANUAL = (Path(__file__).parents[2] / "docs/scenarios.md").read_text(encoding="utf-8")
EXAMPLES = re.findall(r"^```yaml\n(extends: .*?)^```", MANUAL, re.M | re.S)


@pytest.mark.parametrize("example", EXAMPLES, ids=lambda example: example.split()[1])
def test_the_examples_pass(example, write):
    assert run_scenario(load_scenario(write("example.yaml", example))).failures == []


def test_every_name_that_a_condition_knows_is_listed():
    listed = set(re.findall(r"`(\w+)`", MANUAL.split("### Conditions")[1].split("\n## ")[0]))
    assert {name for name in MEASURES if not name.endswith("error_max")} - listed == set()
