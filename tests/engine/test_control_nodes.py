import pytest


def leaves(**scripts):
    return "[" + ", ".join(f"script: {{results: {results}, name: {name}}}" for name, results in scripts.items()) + "]"


@pytest.mark.parametrize(
    ("kind", "scripts", "statuses", "updates"),
    [
        ("sequence", {"a": "S", "b": "RRS"}, "RRS", "a b b b"),
        ("sequence", {"a": "RF", "b": "S"}, "RF", "a a"),
        ("reactive_sequence", {"a": "S", "b": "RRS"}, "RRS", "a b a b a b"),
        ("fallback", {"a": "FS", "b": "RRF"}, "RRF", "a b b b"),
        ("reactive_fallback", {"a": "FFS", "b": "R"}, "RRS", "a b a b a"),
    ],
)
def test_ordered_composites_tick_the_right_children(bench, kind, scripts, statuses, updates):
    assert bench.statuses(f"{{{kind}: {leaves(**scripts)}}}") == statuses
    assert bench.updates() == updates


@pytest.mark.parametrize(
    ("kind", "first"), [("reactive_sequence", "SF"), ("reactive_sequence", "SR"), ("reactive_fallback", "FR")]
)
def test_a_child_that_is_no_longer_reached_is_halted_once(bench, kind, first):
    bench.statuses(f"{{{kind}: {leaves(a=first, b='R', c='R')}}}", limit=4)
    assert [entry for entry in bench.log if entry.startswith("halt")] == ["halt b"]


@pytest.mark.parametrize(
    ("success", "statuses", "halted"), [("all", "RF", ["halt c"]), ("any", "RS", ["halt b", "halt c"]), (2, "RRS", [])]
)
def test_parallel_counts_results_and_halts_the_rest(bench, success, statuses, halted):
    children = leaves(a="RSF", b="RF", c="RRS")
    assert bench.statuses(f"{{parallel: {{success: {success}, children: {children}}}}}") == statuses
    assert [entry for entry in bench.log if entry.startswith("halt")] == halted


def test_parallel_keeps_a_limit_in_force_after_its_success(bench):
    bench.start("{parallel: [limit_speed: 1, go: 3]}")
    assert [bench.tick().command.speed for _ in range(3)] == [1, 1, 1]


@pytest.mark.parametrize(
    ("tree", "statuses"),
    [
        ("{invert: {do: {script: RS}}}", "RF"),
        ("{invert: {do: fail}}", "S"),
        ("{force_success: {do: {script: RF}}}", "RS"),
        ("{force_failure: {do: succeed}}", "F"),
        ("{repeat: {times: 3, do: succeed}}", "RRS"),
        ("{repeat: {times: 3, do: {script: SF}}}", "RF"),
        ("{repeat: {do: succeed}}", "R" * 12),
        ("{repeat: {times: 3, do: {wait: 0.2}}}", "RRRRRRS"),
        ("{retry: {times: 3, do: fail}}", "RRF"),
        ("{retry: {do: {script: FFFFS}}}", "RRRRS"),
        ("{timeout: {seconds: 0.3, do: wait}}", "RRRF"),
        ("{timeout: {seconds: 0.3, do: {wait: 0.2}}}", "RRS"),
        ("{wait: {seconds: 0}}", "S"),
        ("{sequence: [set: {a: 2}, set: {b: $a}, condition: b * 2 == 4]}", "S"),
        ("{reactive_sequence: [condition: time < 0.25, wait]}", "RRRF"),
    ],
)
def test_a_node_answers_tick_by_tick_as_documented(bench, tree, statuses):
    assert bench.statuses(tree) == statuses


def test_every_runs_its_child_once_a_period_and_repeats_the_result_between(bench):
    bench.statuses("{reactive_sequence: [every: {seconds: 0.3, do: {script: {results: S, name: a}}}, wait]}", limit=7)
    assert bench.updates() == "a a a"


def test_a_repeated_drive_leaves_no_tick_without_a_command(bench):
    bench.start("{repeat: {do: {parallel: {success: any, children: [go: 1, wait: 0.2]}}}}")
    assert [bench.tick().command.speed for _ in range(7)] == [1] * 7


def test_a_subtree_has_its_own_keys_and_shares_those_bound_to_it(bench, write):
    write(
        "inner.yaml",
        "inputs: {result: {type: int}, step: {type: int, default: 1}}\n"
        "root: {sequence: [set: {own: 5}, set: {result: $step}]}",
    )
    tree = """{sequence: [set: {own: 1, a: 0, b: 0}, subtree: {tree: inner.yaml, inputs: {result: $a, step: 7}},
        subtree: {tree: inner, inputs: {result: $b}}, condition: own == 1 and a == 7 and b == 1]}"""
    assert bench.statuses(tree) == "S"
