import re
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]


def test_every_promise_in_the_manual_names_tests_that_exist():
    table = (ROOT / "docs/safety.md").read_text("utf-8").partition("| promise | test |\n|---|---|\n")[2]
    named = [set(re.findall(r"`(test_\w+)`", row)) for row in table.partition("\n\n")[0].splitlines()]
    sources = "".join(file.read_text("utf-8") for file in (ROOT / "tests").rglob("test_*.py"))
    assert named and all(named)
    assert set().union(*named) - set(re.findall(r"def (test_\w+)", sources)) == set()
