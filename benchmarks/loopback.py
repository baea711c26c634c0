"""Keeps a benchmark's DDS traffic on this machine."""

import os


def stay_on_this_machine(domain: int = 59) -> None:
    """For this process, and those that it starts afterwards."""
    os.environ.update(ROS_DOMAIN_ID=str(domain), ROS_AUTOMATIC_DISCOVERY_RANGE="LOCALHOST")
    os.environ.pop("ROS_STATIC_PEERS", None)
    if os.environ.get("ROS_DISTRO") == "humble":
        os.environ["ROS_LOCALHOST_ONLY"] = "1"
