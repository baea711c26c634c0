import pytest

pytestmark = pytest.mark.ros


def doctor(ros, *arguments):
    ros.tell("listen", "ready", "std_msgs/msg/Empty")
    ros.tell("publish", "ready", "std_msgs/msg/Empty", {})
    ros.until(lambda: ros.on("ready"))
    process = ros.autonomy("doctor", "--vehicle", "turtlebot3", *arguments)
    return ros.end(process), process.output()


def test_it_names_the_setting_for_each_mismatch_and_those_settings_cure_it(ros):
    ros.scan("lidar", rate=5)
    ros.odometry("odom", rate=10, reliable=False)
    ros.tell("listen", "cmd_vel", "geometry_msgs/msg/Twist")
    code, said = doctor(ros, "--set", "vehicle.sensors.odom.reliable=true")
    assert code == 1
    assert "nobody publishes /scan. Set `sensors.scan.topic` to /lidar." in said
    assert "Set `sensors.odom.reliable` to false." in said
    assert "Set `ros.command.type` to geometry_msgs/msg/Twist." in said

    cures = ["vehicle.sensors.scan.topic=/lidar", "vehicle.ros.command.type=geometry_msgs/msg/Twist"]
    code, said = doctor(ros, *(f"--set={cure}" for cure in cures))
    assert code == 0
    assert "set `sensors.scan.frame` to `laser`" in said


def test_it_waits_to_find_the_topics_however_briefly_it_listens(ros):
    ros.scan(rate=5)
    ros.odometry("odom", rate=10)
    ros.tell("listen", "cmd_vel", "geometry_msgs/msg/TwistStamped")
    _, said = doctor(ros, "--seconds", "0")
    assert "/cmd_vel takes geometry_msgs/msg/TwistStamped" in said
    assert "nobody" not in said


def test_it_finds_a_slow_sensor_a_repeated_stamp_a_wrong_type_and_a_missing_base(ros):
    ros.scan(skew=None)
    ros.odometry("odom", rate=4)
    ros.odometry("fix")
    code, said = doctor(ros, "--set", "vehicle.sensors.fix={kind: pose, topic: fix, rate: 25}")
    assert code == 1
    assert "/scan repeats one stamp" in said
    assert "Hz, not 10. Set `sensors.odom.rate` to" in said
    assert "Set `sensors.fix.type` to nav_msgs/msg/Odometry." in said
    assert "nobody listens to /cmd_vel" in said
