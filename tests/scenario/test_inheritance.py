import pytest

from autonomy import InputError, load_scenario
from autonomy.formats.yaml_file import read_yaml
from autonomy.scenario.checking import kind_of

BASE = """\
vehicle: explorer
tree: follow_path
inputs: {path: line.csv, speed: 1}
world: {path: line.csv, obstacles: [{at: [1, 5], radius: 1}, {at: [2, 5], radius: 1}]}
time_limit: 1
expect: {distance: {min: 0.1}, max_speed: {max: 1}}
"""


@pytest.fixture
def base(write):
    write("common/line.csv", "0,0\n4,0\n8,0\n")
    return write("common/base.yaml", BASE)


def test_sections_merge_key_by_key_lists_are_replaced_and_null_removes(base, write):
    write("middle.yaml", "extends: common/base.yaml\ninputs: {speed: 2}\nworld: {obstacles: [{at: [3, 5], radius: 1}]}")
    scenario = load_scenario(write("deep/top.yaml", "extends: ../middle.yaml\nexpect: {max_speed: null}"), ["seed=3"])
    assert (scenario.name, scenario.seed, scenario.tree.initial["speed"]) == ("top", 3, 2)
    assert (scenario.world.path.length, [each.at for each in scenario.world.obstacles]) == (8, [(3, 5)])
    assert (scenario.expect.distance.min, scenario.expect.max_speed) == (0.1, None)
    assert base in scenario.files


def test_a_tree_written_in_place_is_replaced_whole(write):
    write("base.yaml", "vehicle: explorer\ntree: {root: {drive: {speed: 1}}}")
    assert load_scenario(write("top.yaml", "extends: base\ntree: {root: {wait: 1}}")).tree.root.kind == "wait"


def test_a_run_with_inherited_inputs_replays_without_its_files(base, write, cli):
    write("top.yaml", "extends: common/base.yaml\ninputs: {speed: 0.5}")
    assert cli("run", "top.yaml", "--out", "out").returncode == 0
    (base.parent / "line.csv").unlink()
    assert cli("replay", "out/run.mcap").returncode == 0


def test_a_fault_in_the_base_is_reported_there_and_a_circle_is_refused(base, write):
    base.write_text(BASE + "seed: -1\n")
    with pytest.raises(InputError, match=r"base\.yaml:7: `seed`"):
        load_scenario(write("top.yaml", "extends: common/base.yaml"))
    base.write_text("extends: ../top.yaml")
    with pytest.raises(InputError, match="extending itself"):
        load_scenario(base)


@pytest.mark.parametrize(("name", "kind"), [("demo", "scenario"), ("common/base.yaml", "scenario"), ("zoe", "vehicle")])
def test_a_file_that_only_extends_is_of_the_kind_that_it_extends(base, write, name, kind):
    assert kind_of(read_yaml(write("top.yaml", f"extends: {name}"))) == kind
