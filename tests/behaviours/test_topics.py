from contextlib import ExitStack

import pytest

from autonomy import FAILURE, RUNNING, SUCCESS, InputError, Message, Observation, Runtime, load_tree, load_vehicle
from autonomy.core.observation import Odometry
from autonomy.formats.overrides import Override

POINT = {"topic": "goal", "type": "geometry_msgs/msg/Point", "into": "$goal"}
DOOR = {"service": "door", "type": "std_srvs/srv/SetBool"}
DOCK = {"action": "dock", "type": "depot/action/Dock"}


@pytest.fixture
def start():
    """A function that ticks the tree, a second further each time, with these messages."""
    vehicle = load_vehicle("f1tenth", [Override.parse("sensors.scan=null")])
    with ExitStack() as closing:

        def start(root):
            runtime = closing.enter_context(Runtime(load_tree({"root": root}, vehicle=vehicle), vehicle))
            seconds = iter(range(1000))

            def tick(*messages):
                now = float(next(seconds))
                return runtime.tick(Observation(now, {"odom": Odometry(now)}, messages))

            return tick

        yield start


def reply(request, **data):
    return Message(request.topic, data, request.call)


def test_read_topic_waits_then_writes_the_newest_field(start):
    tick = start({"read_topic": {**POINT, "field": "points.1.x"}})
    assert tick().status is RUNNING
    done = tick(*(Message("goal", {"points": [{"x": 0}, {"x": x}]}) for x in (1, 2)))
    assert (done.status, done.writes) == (SUCCESS, {"goal": 2})


def test_read_topic_gets_what_came_while_it_was_not_ticked_unless_that_is_too_old(start):
    for max_age, status in [(5, SUCCESS), (1, FAILURE)]:
        tick = start({"sequence": [{"wait": 2}, {"read_topic": {**POINT, "max_age": max_age}}]})
        assert [tick(Message("goal", {"x": 1})).status, tick().status, tick().status] == [RUNNING, RUNNING, status]


def test_read_topic_uses_its_default_where_nobody_publishes(start):
    done = start({"read_topic": {**POINT, "default": False}})()
    assert (done.status, done.writes) == (SUCCESS, {"goal": False})


def test_a_misspelt_field_is_a_fault_that_suggests_the_right_one(start):
    tick = start({"read_topic": {**POINT, "field": "dta"}})
    assert "Did you mean `data`?" in tick(Message("goal", {"data": 1})).error


@pytest.mark.parametrize(
    ("given", "sent"),
    [
        ({"message": False}, {"data": False}),
        ({"message": {"x": [1, 2]}}, {"x": [1, 2]}),
        ({"message": 2, "field": "linear.x"}, {"linear": {"x": 2}}),
    ],
)
def test_publish_puts_plain_data_in_the_outbox(start, given, sent):
    done = start({"publish": {"topic": "out", "type": "some_msgs/msg/Kind", **given}})()
    assert (done.status, done.outbox) == (SUCCESS, (Message("out", sent),))


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"topic": "/drive"}, "would bypass the guard"),
        ({"topic": "@arm"}, "is not a ROS 2 name"),
        ({"type": "Bool"}, "Write it like std_msgs/msg/Bool"),
    ],
)
def test_check_refuses_the_command_topic_and_malformed_names(start, changes, words):
    with pytest.raises(InputError, match=words):
        start({"publish": {"topic": "out", "type": "std_msgs/msg/Bool", "message": True, **changes}})


@pytest.mark.parametrize(("success", "status"), [(True, SUCCESS), (False, FAILURE)])
def test_a_service_call_is_sent_once_and_ends_with_its_own_answer(start, success, status):
    tick = start({"call_service": {**DOOR, "request": True}})
    (request,) = tick().outbox
    assert request.data == {"request": {"data": True}}
    waiting = tick(Message("door", {"response": {}}, request.call + 1))
    assert (waiting.status, waiting.outbox) == (RUNNING, ())
    done = tick(reply(request, response={"success": success}))
    assert (done.status, done.writes, done.outbox) == (status, {"response": {"success": success}}, ())


@pytest.mark.parametrize("leaf", [{"call_service": DOOR}, {"call_action": DOCK}])
def test_a_call_that_nobody_answers_fails_in_time_and_is_cancelled(start, leaf):
    tick = start(leaf)
    ticks = [tick() for _ in range(6)]
    assert [each.status for each in ticks] == [RUNNING] * 5 + [FAILURE]
    assert "within 5 s" in ticks[-1].notes[0]
    assert ticks[-1].outbox == (reply(ticks[0].outbox[0], cancel=True),)


def test_an_accepted_goal_may_take_long_and_writes_its_feedback_and_result(start):
    tick = start({"call_action": DOCK})
    (request,) = tick().outbox
    assert tick(reply(request, feedback={"left": 3})).writes == {"feedback": {"left": 3}}
    assert {tick().status for _ in range(10)} == {RUNNING}
    done = tick(reply(request, response={"bay": 2}))
    assert (done.status, done.writes) == (SUCCESS, {"result": {"bay": 2}})
