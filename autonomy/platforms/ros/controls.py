"""How people and other nodes stop, release, arm and place the vehicle. It all reaches the guard as messages."""

import contextlib
import logging
import math
import os
import signal
import threading
from collections.abc import Callable
from functools import partial
from typing import Any

from geometry_msgs.msg import PoseWithCovarianceStamped
from std_msgs.msg import Bool
from std_srvs.srv import SetBool, Trigger

from autonomy.core import messages
from autonomy.core.messages import Message
from autonomy.core.vehicle import Vehicle
from autonomy.platforms.ros.conversions import centre_of
from autonomy.platforms.ros.session import Session, qos

try:
    from rclpy.event_handler import SubscriptionEventCallbacks
except ImportError:  # Humble
    from rclpy.qos_event import SubscriptionEventCallbacks

_log = logging.getLogger(__name__)

STOP, RELEASE, ARM = "~/stop", "~/release", "~/arm"
_TERMINAL_HELP = "Enter stops the vehicle. Type `release`, `arm` or `disarm`, then Enter. Ctrl-C ends the run."

_TYPED = {
    "arm": Message(messages.ARM, True),
    "disarm": Message(messages.ARM, False),
    "release": Message(messages.RELEASE),
}

Post = Callable[[Message], None]


def offer_controls(session: Session, vehicle: Vehicle, post: Post) -> None:
    node = session.node

    def if_true(message: Message, flag: Bool) -> None:
        if flag.data:
            post(message)

    def trigger(message: Message, request: Any, response: Any) -> Any:
        post(message)
        response.success = True
        return response

    def arm(request: Any, response: Any) -> Any:
        return trigger(Message(messages.ARM, bool(request.data)), request, response)

    def place(message: PoseWithCovarianceStamped) -> None:
        frame, centre = message.header.frame_id.lstrip("/"), centre_of(message.pose.pose, vehicle)
        if frame in ("", vehicle.ros.frames.map) and math.isfinite(sum(centre)):
            post(Message(messages.INITIAL_POSE, list(centre)))
        else:
            _log.warning("an initial pose is ignored: it must be finite and in the frame `%s`", vehicle.ros.frames.map)

    stop = partial(if_true, Message(messages.STOP, f"asked for on the topic {session.resolve(STOP)}"))
    # No one QoS hears every publisher, loses nothing, and gets a stop that was latched before we started.
    for profile in (qos(reliable=False), qos(reliable=True, depth=10), qos(reliable=True, latched=True)):
        quiet = SubscriptionEventCallbacks(use_default_callbacks=False)
        session.subscribe(STOP, Bool, stop, profile, event_callbacks=quiet)
    session.subscribe(RELEASE, Bool, partial(if_true, Message(messages.RELEASE)), qos(reliable=True))
    session.subscribe("initialpose", PoseWithCovarianceStamped, place, qos(reliable=False))
    node.create_service(Trigger, STOP, partial(trigger, Message(messages.STOP, "asked for by the stop service")))
    node.create_service(Trigger, RELEASE, partial(trigger, Message(messages.RELEASE)))
    node.create_service(SetBool, ARM, arm)


def listen_to_terminal(terminal: int, post: Post) -> None:
    """Any line that is not a known word stops the vehicle, since it may have been typed in a hurry."""

    def listen() -> None:
        with contextlib.suppress(OSError):
            while line := os.read(terminal, 1024):
                word = line.decode(errors="replace").strip().lower()
                post(_TYPED.get(word, Message(messages.STOP, "asked for at the terminal")))

    signal.signal(signal.SIGTTIN, signal.SIG_IGN)  # or reading would suspend a run in the background
    threading.Thread(target=listen, name="autonomy-terminal", daemon=True).start()
    _log.info(_TERMINAL_HELP)
