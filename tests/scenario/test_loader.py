from dataclasses import fields

import pytest

from autonomy.core.errors import InputError
from autonomy.core.geometry import Pose
from autonomy.formats.bundled import locate
from autonomy.scenario.expectations import Expect
from autonomy.scenario.loader import load_scenario
from autonomy.scenario.metrics import Metrics

STANDING = {"vehicle": "explorer", "tree": {"root": {"drive": {"speed": 0}}}}
LINE = [[1, 2], [1, 5], [1, 9]]
CIRCUIT = str(locate("scenario", "demo").parent / "maps/circuit.yaml")


def problems(source, *overrides):
    with pytest.raises(InputError) as caught:
        load_scenario(source, overrides)
    return caught.value.problems


def test_the_problems_of_the_file_its_vehicle_its_tree_and_its_world_come_at_once_with_their_lines(write):
    text = """\
vehicle: f1tent
tree:
  root:
    driv: {speed: 1}
world:
  map: nowhere.yaml
  obstacles:
    - {radius: 1}
time_limit: -1
expect:
  best_laps: 3
"""
    found = problems(write("bad.yaml", text))
    assert [problem.place.line for problem in found] == [1, 4, 6, 8, 9, 11]
    assert [found[n].remedy for n in (0, 1, 5)] == [
        f"Did you mean `{name}`?" for name in ("f1tenth", "drive", "best_lap")
    ]


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"until": {"laps": 1}}, "`until.laps` needs `world.path`"),
        ({"until": {"laps": 1}, "world": {"path": LINE}}, "is open"),
        ({"expect": {"lane_violations": 0}, "world": {"path": LINE}}, "needs `world.lane`"),
        ({"expect": {"time": {"min": 3, "max": 2}}}, "`min` is above `max`"),
        ({"expect": {"time": {}}}, "give a number"),
        ({"expect": {"time": "soon"}}, "give a number"),
        ({"expect": {"outcome": "win"}}, "'success'"),
        ({"world": {"obstacles": [{"s": 1, "radius": 1}]}}, "needs `world.path`"),
        ({"world": {"obstacles": [{"at": [1, 1], "speed": 1, "radius": 1}]}}, "`speed` go with `s`"),
        ({"world": {"obstacles": [{"at": [1, 1], "from": 2, "until": 1, "radius": 1}]}}, "later than `from`"),
        ({"world": {"map": CIRCUIT, "start": [0, 3, 0]}}, "in a wall"),
        ({"events": [{"at": 1}]}, "needs `set`, `fault`, `send` or"),
        ({"events": [{"at": 1, "fault": {"sensor": "scans", "kind": "dropout"}}]}, "Did you mean `scan`?"),
        ({"events": [{"at": 1, "set": {"pace": 1}}]}, "no key `pace`"),
        ({"tree": "follow_gap", "events": [{"at": 1, "set": {"speed": "fast"}}]}, "should be a number"),
        ({"version": 2}, "version 2"),
    ],
)
def test_what_cannot_work_is_refused_with_the_cause(keys, words):
    (problem,) = problems({**STANDING, **keys})
    assert words in str(problem)


def test_set_reaches_into_the_scenario_its_vehicle_and_its_tree_file():
    changes = ["inputs.speed=3", "vehicle.rate=50", "tree.root.reactive_sequence.1.follow_path.name=chase"]
    scenario = load_scenario("demo", changes, seed=7)
    assert (scenario.tree.initial["speed"], scenario.vehicle.rate, scenario.seed) == (3, 50, 7)
    assert (scenario.tree.root.children[1].name, scenario.tree.file.name) == ("chase", "follow_path.yaml")


def test_a_wrong_set_is_named():
    (problem,) = problems("demo", "vehicle.rat=50")
    assert str(problem) == "--set vehicle.rat=50: `rat` is not a known key. Did you mean `rate`?"


def test_a_file_is_found_beside_the_scenario_that_names_it_and_from_the_current_folder_in_set(write, monkeypatch):
    text = "{vehicle: explorer, tree: follow_path, inputs: {path: a.csv}, world: {path: a.csv}, events: [{at: 1, set: {path: b.csv}}]}"  # noqa: E501
    file = write("inner/run.yaml", text)
    beside, later, here = (
        write(name, f"0,0\n{n},0\n") for n, name in enumerate(["inner/a.csv", "inner/b.csv", "a.csv"], 1)
    )
    monkeypatch.chdir(here.parent)
    scenario = load_scenario(file, ["world.path=a.csv"])
    assert (scenario.tree.initial["path"].length, scenario.world.path.length) == (1, 3)
    assert scenario.events[0].set == {"path": str(later)}
    assert {file, beside, later, here} <= scenario.files.keys()


def test_with_no_start_the_vehicle_stands_at_the_start_of_the_path():
    assert load_scenario({**STANDING, "world": {"path": LINE}}).world.start == pytest.approx((1, 2, 1.5708), abs=1e-4)
    assert load_scenario(STANDING).world.start == Pose()


def test_closed_overrules_the_look_of_the_path():
    corner = [[0, 0], [5, 0], [5, 5]]
    loaded = [load_scenario({**STANDING, "world": {"path": corner, "closed": closed}}) for closed in (True, False)]
    assert [scenario.world.path.closed for scenario in loaded] == [True, False]


def test_a_section_left_empty_is_as_good_as_none(write):
    scenario = load_scenario(write("s.yaml", "vehicle: explorer\ntree: follow_gap\nworld:\n  obstacles:\nevents:\n"))
    assert (scenario.events, scenario.world.obstacles) == ((), ())


def test_a_world_loads_without_a_tree_that_is_not_there():
    assert load_scenario({**STANDING, "tree": "elsewhere.yaml"}, with_tree=False).tree is None


def test_every_metric_can_be_expected():
    assert set(Expect.model_fields) >= {field.name for field in fields(Metrics)}
