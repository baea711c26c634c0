"""What the reader of any log format hands over."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

from pydantic import PositiveFloat

from autonomy.core.arrays import Array
from autonomy.core.geometry import Pose
from autonomy.core.settings import Settings


class LogOptions(Settings):
    """What settles the reading of a log."""

    scan_topic: str | None = None
    """The LaserScan topic, when a bag has several."""
    odom_topic: str | None = None
    """The Odometry topic, when a bag has several; `/tf` takes odometry from the transforms."""
    mounting: Pose | None = None
    """The lidar's x, y and yaw in the frame that odometry follows, in place of what the log says."""
    upside_down: bool | None = None
    """Whether the lidar hangs upside down, in place of what the log says."""
    range_max: PositiveFloat | None = None
    """Readings this long or longer are no return, m."""


class RawScan(NamedTuple):
    """A scan as its driver reported it. `range_max` is None where the log does not state one."""

    ranges: Array
    angle_min: float
    angle_step: float
    range_min: float = 0.0
    range_max: float | None = None


class Mounting(NamedTuple):
    """The lidar in the frame that odometry follows."""

    pose: Pose = Pose()
    upside_down: bool = False


@dataclass(frozen=True, eq=False)
class Source:
    """What one pass over a log found. Every array has a row for each scan that `scans` yields.

    `poses` is the odometry at each scan, `twists` its speed and yaw rate if the log has them, and `odometry_ages`
    how long it had been silent by then. `mounting` is None when the log does not tell.
    """

    format: str
    scan_topic: str
    odom_topic: str
    stamps: Array
    poses: Array
    mounting: Mounting | None
    scans: Callable[[], Iterator[RawScan]]
    no_return: float
    twists: Array | None = None
    odometry_ages: Array | None = None
