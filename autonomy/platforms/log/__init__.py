"""Other people's logs as observations: ROS 2 bags, ROS 1 bags and CARMEN, with no ROS installed."""

from autonomy.platforms.log.log import Log, open_log
from autonomy.platforms.log.source import LogOptions

__all__ = ["Log", "LogOptions", "open_log"]
