import json
import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from autonomy import Grid, InputError, Pose, load_scenario
from autonomy.formats.map_server import write_map
from autonomy.scenario.conditions import Condition

SLOW, FAST = ({"drive": {"name": name, "speed": speed, "seconds": 1.5}} for name, speed in (("slow", 0.5), ("fast", 2)))
TRIP = {"sequence": {"name": "trip", "children": [SLOW, {"set": {"leg": "second"}}, FAST]}}
CRUISE = {"drive": {"speed": 1}}
BLIND = [{"at": at, "fault": {"sensor": "scan", "kind": "dropout", "for": 0.8}} for at in (1, 3)]
RING = [[math.sin(angle), 1 - math.cos(angle)] for angle in np.linspace(0, math.tau, 60, endpoint=False)]


@pytest.mark.parametrize(
    ("expect", "margin"),
    [
        ({"always": "speed <= 2.5"}, 0.5),
        ({"always": "speed < 1.5"}, -0.5),
        ({"always": "not running(slow) or speed < 0.75"}, 0.25),
        ({"never": "speed > 3 or y > 0.25"}, 0.25),
        ({"never": "failed(drive)"}, 1),
        ({"never": "$leg == 'second'"}, -1),
        ({"eventually": "1 < speed < 5"}, 1),
        ({"eventually": "speed > 2.25"}, -0.25),
        ({"eventually": "running('trip/fast') and succeeded(slow)"}, 1),
        ({"in_order": ["running(slow)", "leg == 'second'", "speed > 1.9"]}, 0.1),
        ({"in_order": ["running(fast)", "running(slow)"]}, -1),
        ({"within": {"seconds": 0.5, "of": "running(fast)", "then": "speed > 1.05"}}, 0.3),
        ({"within": {"seconds": 0.1, "of": "running(fast)", "then": "speed > 1.05"}}, -0.1),
        ({"within": {"seconds": 0.5, "of": "speed > 9", "then": "false"}}, 0.5),
        ({"always": "pose_error < 1"}, -1),
        ({"always": "distance / time < 3 and gap > 1"}, pytest.approx(1.9, abs=0.2)),
        ({"max_speed": {"min": 1, "max": 2.25}}, 0.25),
        ({"max_speed": {"max": 1.5}}, -0.5),
        ({"max_speed": 2}, 1),
    ],
)
def test_an_expectation_passes_or_fails_by_a_margin_in_its_own_unit(play, expect, margin):
    report = play(TRIP, expect=expect)
    (judged,) = [each for each in report.expectations if each.name != "collisions"]
    assert round(judged.margin, 6) == margin
    assert report.passed == judged.passed == (judged.margin > 0) == (report.margin > 0)
    assert json.loads(report.as_json(), parse_constant=pytest.fail)["passed"] == report.passed


def test_a_failure_says_when_what_was_measured_and_in_which_branch(play):
    report = play(TRIP, expect={"max_speed": {"max": 1}, "always": "speed < 1", "final_speed": 1})
    assert report.failures == [
        "max_speed is 2, expected at most 1 (at 1.70 s, in trip/fast)",
        "final_speed is 0, expected 1 (at 3.75 s, in trip/fast)",
        "`always speed < 1` was broken: speed is 1.1 (at 1.70 s, in trip/fast)",
    ]


def test_within_is_asked_anew_each_time_and_names_the_cause_that_was_answered_late(play):
    rules = [{"seconds": seconds, "of": "'scan' in faults", "then": "'stale' in guard"} for seconds in (0.1, 0.05)]
    rules.append({"seconds": 0.7, "of": "faults", "then": "speed < 0.01 and time < 2"})
    _, *judged = play(CRUISE, events=BLIND, expect={"within": rules}).expectations
    assert [each.passed for each in judged] == [True, False, False]
    assert "not in time after 3.00 s: speed is 0, time is 3.7 (at 3.70 s, in drive)" in str(judged[2])


@pytest.mark.parametrize("side", [0.5, 0.8])
def test_the_margins_of_collisions_and_of_the_lane_tell_a_near_miss_from_a_wide_one(play, tmp_path, side):
    write_map(
        Grid(np.pad(np.zeros((40, 200)), 1, constant_values=100), 0.05, Pose(-3.05, -side - 0.05)), tmp_path / "m.yaml"
    )
    lane = {"path": [[x, 0] for x in range(9)], "lane": {"left": 2, "right": side}}
    worlds = [{"map": str(tmp_path / "m.yaml")}, {"obstacles": [{"at": [2, side + 1], "radius": 1}]}]
    margins = [play(CRUISE, world=world).margin for world in worlds]
    margins.append(play(CRUISE, world=lane, expect={"lane_violations": 0}).margin)
    assert margins == pytest.approx([side - 0.2] * 3, abs=0.01)


def test_events_happen_once_on_a_lap_or_a_condition_and_a_condition_can_end_the_run(play):
    events = [
        {"when": "distance > 1", "set": {"pace": 2}},
        {"laps": 1, "set": {"pace": 0.5}},
        {"when": "$pace == 0.5", "obstacle": {"at": [0, 1], "radius": 0.1}},
    ]
    tree = {"inputs": {"pace": {"type": "float", "default": 1}}, "root": {"drive": {"speed": "$pace", "curvature": 1}}}
    expect = {"always": ["speed <= 1 or 1 < distance < 7", "gap > 9 or laps == 1"], "max_speed": 2, "final_speed": 0.5}
    keys = {"world": {"path": RING, "start": [0, 0, 0]}, "until": {"when": "clearance < 1 and speed <= 0.5"}}
    report = play(None, tree=tree, events=events, expect=expect, time_limit=9, **keys)
    assert (report.failures, report.ending) == ([], "came to `clearance < 1 and speed <= 0.5`")


@pytest.mark.parametrize(
    ("lines", "words"),
    [
        (
            "expect:\n  always:\n    - x < 1\n    - sped < 1",
            ":6: `sped` is neither a measure nor a key of the tree. Did you",
        ),
        ("expect:\n  never: running(folow_gap)", ":4: the tree has no node `folow_gap`. Did you mean `follow_gap`?"),
        ("expect:\n  never: \"'stail' in guard\"", ":4: `stail` is never in `guard`. Did you mean `stale`?"),
        ("expect:\n  always: x < 1 or 'lidar' not in faults", "`lidar` is never in `faults`. Use one of: odom, pose,"),
        ("expect:\n  never: guard == 'stale'", "Write `'stale' in guard`"),
        ("expect:\n  never: speed = 1", "Compare with `==`"),
        ("expect:\n  never: lateral_error > 1", ":4: `lateral_error` needs `world.path`"),
        ("expect:\n  within: {seconds: 1, of: x > 1}", "then` is missing"),
        ("until: {when: $nothing}", ":3: `nothing` is neither"),
        ("events: [{laps: 1, set: {speed: 1}}]", "`laps` needs `world.path`"),
        ("events: [{at: 1, when: x > 1, set: {speed: 1}}]", "one of `at`, `laps` and `when`"),
    ],
)
def test_a_condition_that_cannot_work_is_refused_before_the_run(write, lines, words):
    with pytest.raises(InputError) as caught:
        load_scenario(write("s.yaml", f"vehicle: explorer\ntree: follow_gap\n{lines}"))
    assert words in str(caught.value)


def test_a_condition_that_cannot_be_worked_out_is_bad_input(play):
    with pytest.raises(InputError, match="`leg > 1` cannot be worked out"):
        play(TRIP, expect={"never": "leg > 1"})


_SIDES = st.sampled_from(["x", "y", "$unknown", "1", "x + y"])
_CONDITIONS = st.recursive(
    st.builds("{} {} {}".format, _SIDES, st.sampled_from(["<", "<=", ">", ">=", "==", "!="]), _SIDES),
    lambda inner: st.builds("({} {} {})".format, inner, st.sampled_from(["and", "or", "and not", "or not"]), inner),
)


@given(_CONDITIONS, st.sampled_from([0, 1, 2.5, math.inf, math.nan]), st.integers(0, 2))
def test_a_margin_has_the_sign_of_its_condition_and_is_unknown_when_that_is(text, x, y):
    condition, lookup = Condition(text), {"x": x, "y": y}.get
    margin = condition.margin(lookup)
    assert (margin and margin > 0) == condition.value(lookup)
