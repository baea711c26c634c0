import io

import pytest
from rich.console import Console

from autonomy.core import messages
from autonomy.core.messages import Message
from autonomy.viewer.outline import Outline
from autonomy.viewer.terminal import picture
from autonomy.viewer.why import explain

DRIVE = {"drive": {"speed": 0.1}}
STOP = {"emergency_stop": {"reason": "boundary violation"}}
NEVER = {"condition": {"if": "time < 0", "name": "inside"}}
MACHINE = {"state_machine": {"initial": "cruise", "states": {"cruise": {"do": DRIVE}}}}


@pytest.mark.parametrize(
    ("root", "mood", "sentence"),
    [
        (DRIVE, "driving", "Driven at 0.1 m/s by `drive`."),
        (MACHINE, "driving", "Driven at 0.1 m/s by `drive` in the state `cruise`."),
        (STOP, "stopped", "Stopped by `emergency_stop`: boundary violation."),
        (
            {"reactive_fallback": [{"reactive_sequence": ["succeed", NEVER, DRIVE]}, STOP]},
            "stopped",
            "Stopped by `emergency_stop` (boundary violation), because `inside` failed: `time < 0` does not hold.",
        ),
        (
            {"reactive_fallback": [{"invert": {"do": "succeed"}}, "fail", DRIVE]},
            "driving",
            "Driven at 0.1 m/s by `drive`, because `fail` failed, and because `succeed` succeeded.",
        ),
        (
            {"reactive_sequence": [{"limit_speed": {"speed": 0.1, "reason": "school"}}, {"drive": {"speed": 1}}]},
            "held",
            "Driven at 0.1 m/s by `drive`, held to 0.1 m/s by `limit_speed`: school.",
        ),
        ({"reactive_sequence": [{"limit_speed": 1}, DRIVE]}, "driving", "Driven at 0.1 m/s by `drive`."),
        ("wait", "idle", "Stopped, because nothing proposes to drive while `wait` runs."),
        ("succeed", "idle", "Stopped, because the tree `succeed` has succeeded."),
        ({"sequence": ["fail"]}, "idle", "Stopped, because the tree has failed, because `fail` failed."),
    ],
)
def test_the_sentence_names_who_commands_and_why(ticking, root, mood, sentence):
    runtime, tick = ticking(root)
    why = explain(Outline(runtime.tree.root), tick())
    assert (why.mood, str(why)) == (mood, sentence)


def test_the_guard_is_named_when_it_overrules_the_tree(ticking):
    runtime, tick = ticking(DRIVE)
    why = explain(Outline(runtime.tree.root), tick(Message(messages.STOP, "a child on the track")))
    assert str(why).startswith("Stopped by the guard: ")
    assert str(why).endswith("a child on the track, while `drive` asks to drive at 0.1 m/s.")


def test_the_keyboard_is_named_when_it_drives(ticking):
    runtime, tick = ticking("wait")
    why = explain(Outline(runtime.tree.root), tick(Message(messages.TELEOP, {"speed": 0.1})))
    assert str(why) == "Driven at 0.1 m/s by the keyboard."


def test_a_fault_leads_to_the_node_that_raised(ticking):
    runtime, tick = ticking({"sequence": ["succeed", {"condition": "1 / 0 > 0"}]})
    why = explain(Outline(runtime.tree.root), tick())
    assert str(why).startswith("Stopped by a fault in `condition`: ")
    assert [part.node for part in why.parts if part.node is not None] == [2]


def test_a_fallback_that_has_moved_on_still_tells_what_failed(ticking):
    runtime, tick = ticking({"fallback": [{"timeout": {"seconds": 0.04, "do": "wait"}}, STOP]})
    _, failing, later = tick(), tick(), tick()
    why = explain(Outline(runtime.tree.root), later, lambda _: failing)
    assert str(why).endswith("because `timeout` failed: not done in 0.04 s.")


def test_the_terminal_keeps_the_running_leaf_of_a_large_tree_in_view(ticking):
    done = [{"sequence": ["succeed"] * 9}] * 50
    runtime, tick = ticking({"reactive_sequence": [*done, {"drive": {"speed": 0.1, "name": "[red]go\x1b"}}, *done]})
    console = Console(file=io.StringIO(), width=80)
    console.print(picture(Outline(runtime.tree.root), tick(), room=10))
    lines = console.file.getvalue().splitlines()
    assert len(lines) == 11
    assert lines[5].startswith("├─ ▶ [red]go ")
    assert lines[-1].startswith("Driven at 0.1 m/s by `[red]go `")
