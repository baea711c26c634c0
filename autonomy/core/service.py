"""The messages between a tree that runs missions and the fleet link, the operator's panel and the state file.

All of them pass through the observation and the outbox, so a run with a fleet manager replays like any other. The
operator's switches are plain inputs of the tree, changed by a `SET` message with the keys below.
"""

from typing import Literal, TypedDict

# In: one decoded frame, which the tree validates. Out: a `vehicle_state` frame, at 2 Hz and at every change.
FLEET = "@fleet"
# In: True when the link comes up, False when it is lost or cannot be made. A run that hears neither has no link.
LINK = "@fleet_link"
# In, with the first observation: the `Memory` that was last sent out. Out: a `Memory`, whenever it changes.
MEMORY = "@fleet_memory"
# Out: why a frame changed nothing, in words. The tree has logged it too.
IGNORED = "@fleet_ignored"

MANUAL_KEY = "manual"  # True while a person drives
SPEED_KEY = "speed"  # the top speed, m/s; a change is ramped over a second
SLOW, FAST = 1.7, 3.4  # the operator's two speeds, m/s

MissionState = Literal["pending", "processing", "completed", "interrupted"]


class Memory(TypedDict):
    """What outlives a restart. A last mission that is not in a final state is one that the restart broke."""

    mission_ids: list[str | int]  # the latest that were accepted, oldest first
    last_state: MissionState | None  # of the last of them
