import json

import jsonschema
import pytest
from hypothesis import given
from hypothesis import strategies as st

from autonomy import InputError, load_tree
from autonomy.engine.registry import Registry
from autonomy.engine.schema import tree_schema
from autonomy.formats.bundled import bundled
from autonomy.formats.overrides import Override
from autonomy.formats.vehicle_file import load_vehicle
from autonomy.formats.yaml_file import read_yaml

BROKEN = """version: 1
inputs:
  fast: {type: bool, default: false}
root:
  sequence:
    - wiat: {seconds: 1}
    - wait: {secnds: 1}
    - wait: {seconds: -1}
    - wait: {seconds: soon}
    - condition: laps > 2
    - subtree: {tree: nowhere.yaml}
    - subtree: {tree: tree.yaml}
    - pose_reached: {goal: $fast}
    - timeout: {do: succeed}
    - obstacle_ahead
"""


def test_every_problem_is_found_at_once_with_its_line(bench):
    bench.vehicle = load_vehicle("f1tenth", [Override.parse("sensors.scan=null")])
    found = bench.problems(BROKEN)
    expected = [
        (6, "there is no node `wiat`. Did you mean `wait`?"),
        (7, "`wait` has no parameter `secnds`. Did you mean `seconds`?"),
        (8, "`seconds` is -1. It should be greater than or equal to 0."),
        (9, "`seconds` is 'soon'. It should be a number."),
        (10, "the key `laps` is read and never written"),
        (11, "there is no file `nowhere.yaml`"),
        (12, "the subtrees form a cycle: tree.yaml → tree.yaml"),
        (13, "`$fast` is of type bool (line 3)"),
        (13, "the key `pose` is read and never written"),
        (14, "`timeout` needs `seconds`"),
        (15, "`obstacle_ahead` needs a sensor of kind `scan`"),
    ]
    assert [(line, text[: len(start)]) for (line, text), (_, start) in zip(found, expected, strict=True)] == expected


@pytest.mark.parametrize(
    ("inputs", "message"),
    [
        ({}, "the input `speed` (float) is not given"),
        ({"speed": -1}, "`speed` is -1.0. It should be greater than 0"),
        ({"speed": True}, "`speed` is true"),
        ({"speed": float("nan")}, "finite"),
        ({"speed": 1, "sped": 1}, "the tree has no input `sped`. Did you mean `speed`?"),
    ],
)
def test_inputs_are_checked_against_the_leaves_that_read_them(bench, inputs, message):
    [(_, found)] = bench.problems("inputs: {speed: {type: float}}\nroot: {go: $speed}", inputs=inputs)
    assert message in found


def test_a_subtree_cannot_read_its_parents_keys(bench, write):
    write("inner.yaml", "root: {go: $speed}")
    [(_, found)] = bench.problems("{sequence: [set: {speed: 1}, subtree: inner.yaml]}")
    assert found.startswith("the key `speed` is read and never written")


def test_a_limit_that_a_sequence_would_leave_behind_is_warned_of(bench):
    [warning] = bench.load("{sequence: [limit_speed: 1, go: 2]}").warnings
    assert warning.remedy == "Use `reactive_sequence`."


def test_subtrees_that_multiply_past_the_limit_are_refused(bench, write):
    write("t0.yaml", "root: {sequence: [" + "succeed, " * 200 + "]}")
    [(_, found)] = bench.problems("{sequence: [" + "subtree: t0.yaml, " * 200 + "]}")
    assert "over 20,000 nodes" in found


REGISTRY = Registry()
WORDS = st.sampled_from(
    [
        *REGISTRY.nodes,
        *(
            [
                "do",
                "children",
                "name",
                "seconds",
                "times",
                "success",
                "if",
                "tree",
                "inputs",
                "initial",
                "states",
                "transitions",
                "from",
                "to",
            ]
        ),
        *(["when", "after", "final", "run", "laps", "until", "type", "default", "$a", "a", "*"]),
    ]
)
DATA = st.recursive(
    WORDS | st.none() | st.booleans() | st.integers(-2, 3) | st.floats(),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(WORDS, inner, max_size=3),
    max_leaves=12,
)


@given(st.sampled_from(sorted(REGISTRY.nodes)), st.lists(DATA, min_size=5, max_size=5))
def test_any_data_is_a_tree_or_a_clear_error(kind, bodies):
    for body in bodies:
        try:
            assert load_tree({"root": {kind: body}}, plugins=REGISTRY).root.kind == kind
        except InputError as error:
            assert all(problem.cause and problem.remedy for problem in error.problems)


@pytest.mark.parametrize("name", bundled("tree"))
def test_bundled_trees_pass_the_check_and_the_schema(name):
    assert load_tree(name, open_inputs=True, plugins=REGISTRY).warnings == ()
    jsonschema.validate(read_yaml(bundled("tree")[name]), tree_schema(REGISTRY))


@pytest.mark.parametrize("root", ["wiat", {"wait": {"secnds": 1}}, {"wait": -1}, "timeout", {"sequence": []}])
def test_the_schema_refuses_what_the_check_refuses(root):
    assert not jsonschema.Draft202012Validator(tree_schema(REGISTRY)).is_valid({"root": root})


def test_check_exits_with_2_and_names_file_and_line(cli, write):
    write("bad.yaml", "root:\n  sequence:\n    - wiat\n")
    write("good.yaml", "root: wait\n")
    result = cli("check", "good.yaml", "bad.yaml", "f1tenth", "--json")
    assert (result.returncode, result.stderr) == (2, "bad.yaml:3: there is no node `wiat`. Did you mean `wait`?\n")
    assert [problem["line"] for problem in json.loads(result.stdout)] == [3]
