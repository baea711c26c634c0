"""ROS 2: the only package that imports it. Call `require_ros` before importing a module that does."""

import importlib

from autonomy.core.errors import InputError, Place


def require_ros() -> None:
    try:
        importlib.import_module("rclpy.node")
    except ImportError as error:
        raise InputError.at(
            Place(),
            f"this command needs ROS 2, which does not load here ({str(error).splitlines()[0]})",
            "On a car, source /opt/ros/*/setup.bash and use an environment made with --system-site-packages. "
            "Without a system ROS, on Linux x86_64, run `pip install 'autonomy-runtime[ros]'`.",
        ) from None
