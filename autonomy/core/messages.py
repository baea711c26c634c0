"""Whatever passes between the tree and the outside that is neither a sensor's reading nor the command."""

from dataclasses import dataclass
from typing import Any, Literal

# Topics of the runtime's own. The `@` keeps them apart from every ROS name.
SET = "@set"  # {key: value} for the root tree's blackboard
FORCE = "@force"  # {"node": path, "status": "success" | "failure" | "running" | None}
STOP = "@stop"  # a reason in words; the stop latches
RELEASE = "@release"  # ends a latched stop
ARM = "@arm"  # True or False
TELEOP = "@teleop"  # {"speed", "curvature", "spin"}: a person drives, for a moment, in place of the tree
INITIAL_POSE = "@initial_pose"  # [x, y, yaw] on the map


@dataclass(frozen=True)
class Message:
    """`data` is what JSON can hold, so that it records and replays. `call` ties a reply to its request."""

    topic: str
    data: Any = None
    call: int | None = None


@dataclass(frozen=True)
class Channel:
    """A topic, service or action that a leaf asks the platform to connect, such as `std_msgs/msg/Bool` on `/go`."""

    kind: Literal["subscription", "publisher", "service", "action"]
    name: str
    type: str
    latched: bool = False
