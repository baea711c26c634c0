"""One ROS 2 node for the life of a command, served from the thread that owns it."""

import importlib
import os
import time
from collections.abc import Callable, Sequence
from typing import Any

import rclpy
from rclpy.exceptions import InvalidTopicNameException
from rclpy.executors import SingleThreadedExecutor, TimeoutException
from rclpy.qos import DurabilityPolicy, QoSProfile, ReliabilityPolicy
from rclpy.signals import SignalHandlerOptions
from rclpy.validate_topic_name import validate_topic_name

from autonomy.core.errors import InputError, Place, suggest
from autonomy.platforms.ros.transport import udp_settings, with_variables

# Seconds to find the other nodes. Fast DDS often needs their next announcement, which comes every three.
DISCOVERY = 3.5
_BETWEEN_LOOKS = 0.03  # seconds


class Session:
    """`arguments` are the command line's `--ros-args …`. For `shared_memory`, see `transport`.

    rclpy's signal handlers are left out: they shut the context before a last command could be sent.
    """

    def __init__(self, name: str, arguments: Sequence[str] = (), *, shared_memory: bool = True, **options: Any) -> None:
        try:
            middleware = rclpy.get_rmw_implementation_identifier()
            with with_variables({} if shared_memory else udp_settings(middleware, os.environ)):
                rclpy.init(args=list(arguments), signal_handler_options=SignalHandlerOptions.NO)
                self.node = rclpy.create_node(name, **options)
        except Exception as error:  # rcl's parse errors have no public class
            cause = f"ROS 2 does not start ({str(error).partition(', at ')[0]})"
            remedy = "Check ROS_DOMAIN_ID, and write arguments like `--ros-args -r scan:=lidar -p use_sim_time:=true`."
            raise InputError.at(Place(label=" ".join(arguments)), cause, remedy) from None
        self._types: dict[str, type] = {}
        self._executor = SingleThreadedExecutor()
        self._executor.add_node(self.node)

    @property
    def simulated_time(self) -> bool:
        return bool(self.node.get_parameter("use_sim_time").value)

    def now(self) -> float:
        """ROS time, for the headers of what we publish."""
        return self.node.get_clock().now().nanoseconds / 1e9

    def resolve(self, name: str) -> str:
        """A topic's full name, after the namespace and remapping."""
        try:
            validate_topic_name(name)
            return self.node.resolve_topic_name(name)
        except (InvalidTopicNameException, RuntimeError):
            remedy = "Use letters, digits and `_`, with `/` between the parts."
            raise InputError.at(Place(), f"`{name}` is not a ROS 2 name", remedy) from None

    def subscribe(self, name: str, kind: Any, hear: Callable[[Any], None], profile: QoSProfile, **options: Any) -> None:
        self._claim(name, kind)
        self.node.create_subscription(kind, name, hear, profile, **options)

    def publisher(self, name: str, kind: Any, profile: QoSProfile) -> Any:
        self._claim(name, kind)
        return self.node.create_publisher(kind, name, profile)

    def serve(self, timeout: float) -> None:
        """Wait that long for work, then do all that is ready, so that no sensor's message is left for later."""
        if timeout > 0 and not self._serve_one(timeout):
            return
        while self._serve_one(0):  # with no timeout, rclpy hands out one batch and then gives up
            pass

    def serve_for(self, seconds: float, until: Callable[[], object] = lambda: False) -> None:
        """Keep serving for that long, or only `until` that holds."""
        end = time.monotonic() + seconds
        while not until() and time.monotonic() < end:
            self.serve(_BETWEEN_LOOKS)

    def __enter__(self) -> "Session":
        return self

    def __exit__(self, *_: object) -> None:
        self._executor.shutdown(timeout_sec=0)
        self.node.destroy_node()
        rclpy.try_shutdown()

    def _claim(self, name: str, kind: type) -> None:
        topic = self.resolve(name)
        if (first := self._types.setdefault(topic, kind)) is not kind:
            cause = f"{topic} is used both as {first.__name__} and as {kind.__name__}"
            raise InputError.at(Place(), cause, "Give it one type in the vehicle file and the tree.")

    def _serve_one(self, timeout: float) -> bool:
        try:
            task, _, _ = self._executor.wait_for_ready_callbacks(timeout_sec=timeout)
        except TimeoutException:
            return False
        task()
        if error := task.exception():
            raise error
        return True


def qos(*, reliable: bool, latched: bool = False, depth: int = 1) -> QoSProfile:
    return QoSProfile(
        depth=depth,
        reliability=ReliabilityPolicy.RELIABLE if reliable else ReliabilityPolicy.BEST_EFFORT,
        durability=DurabilityPolicy.TRANSIENT_LOCAL if latched else DurabilityPolicy.VOLATILE,
    )


def interface(name: str) -> Any:
    """The class of a message, service or action, from a name like `std_msgs/msg/Bool`."""
    module_name, _, kind = name.replace("/", ".").rpartition(".")
    try:
        module = importlib.import_module(module_name)
    except ImportError:
        package = name.partition("/")[0]
        remedy = f"Source the workspace that has it, or `apt install ros-$ROS_DISTRO-{package.replace('_', '-')}`."
        raise InputError.at(Place(), f"the ROS 2 type `{name}` is not installed", remedy) from None
    if not hasattr(module, kind):
        known = [each for each in vars(module) if not each.startswith("_")]
        raise InputError.at(Place(), f"there is no ROS 2 type `{name}`", suggest(kind, known))
    return getattr(module, kind)
