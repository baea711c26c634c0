from pathlib import Path

import pytest

from autonomy import InputError, load_vehicle
from autonomy.cli.main import build_app

TREE = '<root BTCPP_format="4"><BehaviorTree ID="Main"><AlwaysSuccess/></BehaviorTree></root>'


@pytest.fixture
def refusal(tmp_path, monkeypatch, write):
    monkeypatch.chdir(tmp_path)
    write("tree.xml", TREE)

    def refusal(line):
        with pytest.raises(InputError) as caught:
            build_app()(line.split(), standalone_mode=False)
        return str(caught.value)

    return refusal


@pytest.mark.parametrize(
    "line",
    [
        "export follow_gap --out tree.xml/a.xml",
        "import tree.xml --out tree.xml/a.yaml",
        "render follow_gap --out tree.xml/a.svg",
        "teach bag --out tree.xml/a",
        "run demo --junit tree.xml/a.xml",
        "run demo --junit .",
    ],
)
def test_a_place_that_cannot_be_written_is_laid_to_its_option(line, refusal):
    *_, option, place = line.split()
    assert refusal(line).startswith(f"{option}: cannot write to {Path(place)} (")


@pytest.mark.parametrize(
    "line",
    [
        "raceline map --vehicle zoe --out a.csv --margin inf",
        "georeference poses --time-offset nan",
        "georeference poses --antenna 1",
        "localize log --map map --out a --start 1,2,nan",
    ],
)
def test_what_is_not_a_number_is_laid_to_its_option(line, refusal):
    assert refusal(line).startswith(f"{line.split()[-2]}: ")


def test_a_vehicle_is_changed_from_python_as_with_set():
    assert load_vehicle("f1tenth", ["limits.speed=9"]).limits.speed == 9
