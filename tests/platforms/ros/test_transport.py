import os

import pytest

from autonomy.platforms.ros.transport import udp_settings, with_variables

FAST, LOCAL = "rmw_fastrtps_cpp", {"ROS_AUTOMATIC_DISCOVERY_RANGE": "LOCALHOST"}


def test_by_default_fast_dds_is_told_to_use_udp():
    assert udp_settings(FAST, {"ROS_DISTRO": "humble"}) == {"FASTDDS_BUILTIN_TRANSPORTS": "UDPv4"}


@pytest.mark.parametrize(
    ("middleware", "environment"),
    [
        ("rmw_cyclonedds_cpp", LOCAL),
        (FAST, {"FASTDDS_BUILTIN_TRANSPORTS": "DEFAULT"}),
        (FAST, LOCAL | {"FASTRTPS_DEFAULT_PROFILES_FILE": "mine.xml"}),
        (FAST, LOCAL | {"ROS_STATIC_PEERS": "laptop"}),
        (FAST, LOCAL | {"ROS_DISTRO": "kilted"}),
    ],
)
def test_what_the_user_has_configured_is_left_alone(middleware, environment):
    assert udp_settings(middleware, environment) == {}


def test_a_child_process_does_not_inherit_the_settings(monkeypatch):
    monkeypatch.setenv("KEPT", "the user's")
    with with_variables({"KEPT": "ours", "ADDED": "ours"}):
        assert os.environ["KEPT"] == os.environ["ADDED"] == "ours"
    assert os.environ["KEPT"] == "the user's" and "ADDED" not in os.environ
