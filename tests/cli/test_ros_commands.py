import importlib.util

import pytest


@pytest.mark.skipif(importlib.util.find_spec("rclpy") is not None, reason="ROS 2 is installed here")
@pytest.mark.parametrize("line", ["drive follow_gap --vehicle f1tenth", "doctor --vehicle f1tenth", "sim world.yaml"])
def test_without_ros_there_is_one_clear_error_and_nothing_is_written(cli, write, tmp_path, line):
    world = write("world.yaml", "{version: 1, vehicle: f1tenth, tree: follow_gap, time_limit: 1}")
    result = cli(*line.split())
    assert (result.returncode, len(result.stderr.splitlines())) == (2, 1)
    assert "needs ROS 2" in result.stderr
    assert list(tmp_path.iterdir()) == [world]


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("--set inputs.sped=3", "Did you mean `speed`?"),
        ("--set speed=3", "`inputs.speed`"),
        ("--plugn x", "Did you mean `--plugin`?"),
    ],
)
def test_drive_checks_its_input_before_it_needs_ros(cli, arguments, words):
    result = cli("drive", "follow_gap", "--vehicle", "f1tenth", *arguments.split())
    assert result.returncode == 2
    assert words in result.stderr
