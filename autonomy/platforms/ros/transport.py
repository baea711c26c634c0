"""Keeps Fast DDS off shared memory.

When it first writes to another process that way, it may sleep for 333 ms in a health check, and every `publish` waits
meanwhile (https://github.com/eProsima/Fast-DDS/issues/6535). That is long enough to put a racing car into a wall, and
any node that joins the graph can cause it.
"""

import os
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path as FilePath

from autonomy.core.vehicle import Vehicle

_RANGE, _PROFILES = "ROS_AUTOMATIC_DISCOVERY_RANGE", "FASTRTPS_DEFAULT_PROFILES_FILE"
_USERS_OWN = ("FASTDDS_BUILTIN_TRANSPORTS", _PROFILES, "FASTDDS_DEFAULT_PROFILES_FILE", "ROS_DISCOVERY_SERVER")
_LOCALHOST_UDP = FilePath(__file__).with_name("localhost_udp.xml")


def needs_shared_memory(vehicle: Vehicle) -> bool:
    """Pictures and clouds overflow the default buffers of UDP, and are then lost."""
    return vehicle.has("camera") or vehicle.has("cloud")


def udp_settings(middleware: str, environment: Mapping[str, str]) -> dict[str, str]:
    """The variables to set. There are none where the user has configured Fast DDS, or uses something else."""
    configured = any(map(environment.get, _USERS_OWN)) or os.path.exists("DEFAULT_FASTRTPS_PROFILES.xml")
    if configured or not middleware.startswith("rmw_fastrtps"):
        return {}
    if environment.get(_RANGE) != "LOCALHOST":
        return {"FASTDDS_BUILTIN_TRANSPORTS": "UDPv4"}
    # That range adds shared memory whatever else is set, so a profile stands in for it where the two agree.
    plain = environment.get("ROS_DISTRO", "jazzy") == "jazzy" and not environment.get("ROS_STATIC_PEERS")
    return {_RANGE: "SYSTEM_DEFAULT", _PROFILES: str(_LOCALHOST_UDP)} if plain and _LOCALHOST_UDP.is_file() else {}


@contextmanager
def with_variables(settings: Mapping[str, str]) -> Iterator[None]:
    """Only meanwhile, so that the processes which we start inherit the user's own."""
    before = {name: os.environ[name] for name in settings if name in os.environ}
    os.environ.update(settings)
    try:
        yield
    finally:
        for name in settings:
            del os.environ[name]
        os.environ.update(before)
