import signal

import pytest

pytestmark = pytest.mark.ros

FIBONACCI = {"action": "count", "type": "test_msgs/action/Fibonacci"}


def say(message, topic="said"):
    return {"publish": {"topic": topic, "type": "std_msgs/msg/Float64", "message": message, "latched": True}}


def test_a_tree_reads_calls_and_publishes(car):
    car.tell("publish", "goal", "geometry_msgs/msg/Point", {"y": 2.5}, latched=True)
    car.tell("serve", "door", "std_srvs/srv/SetBool", {"success": True})
    car.tell("act", "count")
    car.tell("listen", "said", "std_msgs/msg/Float64", latched=True)
    car.tell("listen", "counted", "std_msgs/msg/Float64", latched=True)
    patient = {"accept_timeout": 100, **FIBONACCI}
    goal = {"topic": "goal", "type": "geometry_msgs/msg/Point", "field": "y", "latched": True, "into": "$y"}
    steps = [
        {"call_service": {"service": "door", "type": "std_srvs/srv/SetBool", "request": True, "timeout": 100}},
        {"invert": {"do": {"call_action": {"goal": {"order": -1}, **patient}}}},
        {"invert": {"do": {"call_action": {"goal": {"order": 0}, **patient}}}},
        {"invert": {"do": {"call_action": {"goal": {"order": "three"}, **patient}}}},
        {"call_action": {"goal": {"order": 5}, "field": "sequence.4", **patient}},
        say("$result", "counted"),
        {"read_topic": goal},
        say("$y"),
        "wait",
    ]
    car.drive({"sequence": steps})
    assert car.until(lambda: car.on("said")) == [{"data": 2.5}]
    assert car.until(lambda: car.on("counted")) == [{"data": 4}]
    assert car.on("door") == [{"data": True}]
    assert car.on("count") == [0, 5]


def test_a_message_from_a_tree_that_ends_on_its_first_tick_arrives(car):
    car.tell("listen", "said", "std_msgs/msg/String")
    car.tell("listen", "scan", "sensor_msgs/msg/LaserScan")
    car.next("scan")  # the listener is up
    drive = car.drive({"publish": {"topic": "said", "type": "std_msgs/msg/String", "message": "hello"}})
    assert car.end(drive) == 0
    assert car.until(lambda: car.on("said")) == [{"data": "hello"}]
    assert "may have missed" not in drive.output()


def test_a_subscriber_that_never_acknowledges_is_named_and_does_not_keep_the_run_from_ending(car):
    car.tell("listen", "said", "std_msgs/msg/Float64", latched=True)
    sensors_heard = {"wait": {"seconds": 0.1}}
    drive = car.drive({"sequence": [sensors_heard, say(1.0), {"wait": {"seconds": 3}}, say(2.0)]})
    car.until(lambda: car.on("said"))
    car.probe.send_signal(signal.SIGSTOP)
    try:
        assert car.end(drive) == 0
    finally:
        car.probe.send_signal(signal.SIGCONT)
    assert "a subscriber of /said may have missed the last message" in drive.output()


def test_a_goal_is_cancelled_when_its_leaf_is_halted_and_when_the_run_ends(car):
    car.tell("act", "count")
    endless = {"call_action": {"goal": {"order": 1}, "accept_timeout": 100, **FIBONACCI}}
    halt = {"read_topic": {"topic": "halt", "type": "std_msgs/msg/Bool", "into": "$halt"}}
    drive = car.drive({"sequence": [{"parallel": {"success": "any", "children": [halt, endless]}}, endless]})
    car.until(lambda: car.on("count") == [1])
    car.tell("publish", "halt", "std_msgs/msg/Bool", {"data": True}, 10)
    car.until(lambda: sorted(map(str, car.on("count"))) == ["1", "1", "cancelled"])
    car.next("diagnostics", lambda message: "for the result" in message["status"][0]["values"][-1]["value"])
    drive.send_signal(signal.SIGINT)
    car.until(lambda: car.on("count").count("cancelled") == 2)


def test_a_message_that_cannot_be_sent_stops_the_vehicle_and_says_why(car):
    car.drive({"reactive_sequence": [say({"date": 1}), "mishap"]})
    car.says("Float64 has no field `date`. Did you mean `data`?")
    car.stands()


@pytest.mark.parametrize(
    ("leaf", "words"),
    [
        (say(1, "sneaky"), "`sneaky`, which is /drive: that would bypass the guard"),
        ({"call_service": {"service": "/autonomy/arm", "type": "std_srvs/srv/SetBool"}}, "would bypass the guard"),
        ({"call_service": {"service": "door", "type": "std_srvs/srv/Triger"}}, "Did you mean `Trigger`?"),
    ],
)
def test_a_channel_that_cannot_or_must_not_be_is_refused_before_the_first_tick(ros, leaf, words):
    drive = ros.drive(leaf, "--ros-args", "-r", "sneaky:=drive")
    assert ros.end(drive) == 2
    assert words in drive.output()
