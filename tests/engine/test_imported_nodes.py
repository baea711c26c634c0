"""Each control node of BehaviorTree.CPP and Nav2, imported from XML and pinned tick by tick.

`[a RS]` stands for a leaf `a` that answers RUNNING, then SUCCESS from there on.
"""

import re
from dataclasses import replace

import pytest

from autonomy import Odometry, Pose
from autonomy.engine.btcpp.conversion import convert
from autonomy.engine.registry import Registry


@pytest.fixture
def start(bench, write):
    def start(body, trees="", version=4):
        leaves = re.sub(r"\[(\w+) (\w+)\]", r'<script name="\1" results="\2"/>', f"{body}</BehaviorTree>{trees}")
        text = f'<root BTCPP_format="{version}" main_tree_to_execute="Main"><BehaviorTree ID="Main">{leaves}</root>'
        written, problems = convert(write("in.xml", text), bench.folder / "out.yaml", Registry(bench.plugins))
        assert problems == []
        return bench.start(written[0].read_text())

    return start


def story(bench, ticks):
    """For each tick, the leaves that were ticked or (with a minus) halted, and the root's status."""
    told = []
    while len(told) < ticks and not bench.runtime.finished:
        bench.log.clear()
        status = bench.tick().status.name[0]
        entries = [each.replace("halt ", "-") for each in bench.log if not each.startswith(("start ", "end "))]
        told.append("".join(entries) + status)
    assert bench.runtime.error is None
    return " ".join(told)


def around(tag, children):
    return f"<{tag}>{children}</{tag.split()[0]}>"


TWICE = 'RetryUntilSuccessful num_attempts="2"'


@pytest.mark.parametrize(
    ("xml", "expected"),
    [
        (around("Sequence", "[a S][b RS][c S]"), "abR bcS"),
        (around(TWICE, around("Sequence", "[a S][b RFS]")), "abR babS"),
        (around(TWICE, around("SequenceWithMemory", "[a S][b RFS]")), "abR bbS"),
        (around(TWICE, around("SequenceStar", "[a S][b RFS]")), "abR bbS"),
        (around("ReactiveSequence", "[g SRS]" + around("Sequence", "[a S][b RS]")), "gabR g-bR gabS"),
        (around("ReactiveSequence", "[g SRS]" + around("SequenceWithMemory", "[a S][b RS]")), "gabR g-bR gbS"),
        (around("Fallback", "[a F][b RF][c S]"), "abR bcS"),
        (around("ReactiveFallback", "[a FFS][b R]"), "abR abR a-bS"),
        (around("Parallel", "[a S][b RS]"), "abR bS"),
        (around("Parallel", "[a R][b RF][c R]"), "abcR ab-a-cF"),
        (around('Parallel success_count="1" failure_count="-1"', "[a F][b RS][c R]"), "abcR b-cS"),
        (around('Parallel success_count="1"', "[a RF][b R]"), "abR a-bF"),
        (around('Parallel success_threshold="2" failure_threshold="2"', "[a F][b S][c RS]"), "abcR cS"),
        (around('RetryUntilSuccessful num_attempts="3"', "[a RFRFRFS]"), "aR aaR aaR aF"),
        (around('RetryUntilSuccessful num_attempts="-1"', "[a RFRFRFRS]"), "aR aaR aaR aaR aS"),
        (around('Repeat num_cycles="2"', "[a RSRS]"), "aR aaR aS"),
        (around("KeepRunningUntilFailure", "[a RSRF]"), "aR aaR aF"),
        (around("Inverter", "[a RS]"), "aR aF"),
        (around("ForceSuccess", "[a RF]"), "aR aS"),
        (around("ForceFailure", "[a RS]"), "aR aF"),
        (around('Timeout msec="200"', "[a R]"), "aR aR -aF"),
        (around('Delay delay_msec="200"', "[a S]"), "R R aS"),
        (around("IfThenElse", "[q SF][a RS][b S]"), "qaR aS"),
        (around("IfThenElse", "[q F][a S]"), "qF"),
        (around("WhileDoElse", "[q SF][a R][b RS]"), "qaR q-abR qbS"),
        (around("PipelineSequence", "[a RSR][b RRS]"), "aR abR abR ab-aS"),
        (around("PipelineSequence", "[a SF][b R]"), "abR a-bF"),
        (around('RecoveryNode number_of_retries="2"', "[a F][b S]"), "ababaF"),
        (around('RecoveryNode number_of_retries="2"', "[a FS][b RS]"), "abR baS"),
        (around("RecoveryNode", "[a F][b F]"), "abF"),
        (
            around('RecoveryNode number_of_retries="4"', "[x F]" + around("RoundRobin", "[a S][b FS][c S]")),
            "xaxbcxaxbxF",
        ),
        (around("RoundRobin", "[a F][b RF]"), "abR bF"),
        (around("PipelineSequence", around('RateController hz="3.4"', "[a RS]") + "[b R]"), "aR abR bR bR abR bR"),
        (
            around("PipelineSequence", around('SpeedController min_rate="5" max_rate="9"', "[a S]") + "[b R]"),
            "abR bR abR bR abR bR",
        ),
    ],
)
def test_a_control_node_does_what_it_does_there(bench, start, xml, expected):
    start(xml)
    assert story(bench, 6) == expected


def test_a_distance_controller_ticks_its_child_again_after_its_distance(bench, start):
    runtime = start(around("PipelineSequence", around('DistanceController distance="1"', "[a S]") + "[b R]"))
    for step, x in enumerate([0, 0.6, 1.1, 1.7, 2.2]):
        seen = bench.observation(step / 10)
        runtime.tick(replace(seen, sensors={**seen.sensors, "odom": Odometry(step / 10, pose=Pose(x, 0, 0))}))
    assert bench.updates() == "a b b a b b a b"


@pytest.mark.parametrize(
    ("call", "version", "outer"),
    [
        ('<SubTree ID="Inner" value="{mine}"/>', 4, {"mine": 7, "value": 1}),
        ('<SubTree ID="Inner" value="{=}"/>', 4, {"mine": 1, "value": 7}),
        ('<SubTree ID="Inner" _autoremap="true"/>', 4, {"mine": 1, "value": 7}),
        ('<SubTree ID="Inner"/>', 4, {"mine": 1, "value": 1}),
        ('<SubTree ID="Inner" value="mine"/>', 4, {"mine": 1, "value": 1}),
        ('<SubTree ID="Inner" value="mine"/>', 3, {"mine": 7, "value": 1}),
        ('<SubTree ID="Inner" __shared_blackboard="true"/>', 3, {"mine": 1, "value": 7}),
    ],
)
def test_a_subtree_writes_only_the_keys_that_are_mapped_to_it(bench, start, call, version, outer):
    inner = '<BehaviorTree ID="Inner"><SetBlackboard output_key="value" value="7"/></BehaviorTree>'
    runtime = start(around("Sequence", f'<Script code="mine := 1; value := 1"/>{call}'), inner, version)
    assert story(bench, 1) == "S"
    assert {key: runtime.blackboard.get(key) for key in outer} == outer


def test_preconditions_and_switches_choose_by_the_blackboard(bench, start):
    skipped = '<script name="x" results="F" _skipIf="n == 2 &amp;&amp; !off"/>'
    switch = around('Switch2 variable="{n}" case_1="1" case_2="2"', "[a S][b S][c S]")
    start(around("Sequence", f'<Script code="n := 2; off := false"/>{skipped}{switch}'))
    assert story(bench, 2) == "bS"
