"""The topics, services and actions that leaves ask for. Only set-up and the end wait.

A call is a `Message` with {"request": fields} or {"cancel": True}. Its replies have the same topic and `call`, and
{"feedback": fields or None} once an action's goal is accepted, then {"response": fields} or {"error": words}.
"""

import logging
import time
from abc import ABC, abstractmethod
from collections.abc import Iterable
from functools import partial
from typing import Any

from action_msgs.msg import GoalStatus
from rclpy.action import ActionClient
from rclpy.duration import Duration

from autonomy.core import messages
from autonomy.core.errors import InputError, Place
from autonomy.core.messages import Channel, Message
from autonomy.platforms.ros import controls
from autonomy.platforms.ros.controls import Post
from autonomy.platforms.ros.conversions import write_time
from autonomy.platforms.ros.plain_data import from_plain, to_plain
from autonomy.platforms.ros.session import DISCOVERY, Session, interface, qos

_log = logging.getLogger(__name__)

_DEPTH = 10
_MATCHING = 1.5  # seconds
_DELIVERY = 4.0  # seconds; Fast DDS may take three to ask a subscriber what it has missed
_BETWEEN_SIGNALS = Duration(seconds=0.05)  # Python hears no signal while it waits in rclpy
_ENDINGS = {GoalStatus.STATUS_ABORTED: "the goal was aborted", GoalStatus.STATUS_CANCELED: "the goal was cancelled"}


class _Calls(ABC):
    """The calls to one server. A request is kept until the server is there or the call is cancelled."""

    def __init__(self, name: str, request_type: type, post: Post) -> None:
        self._name, self._request_type, self._post = name, request_type, post
        self._unsent: dict[int, Any] = {}
        self._open: set[int] = set()

    def take(self, call: int, data: Any) -> None:
        if "request" not in data:
            self._unsent.pop(call, None)
            self._open.discard(call)
            self._cancel(call)
            return
        self._open.add(call)
        try:
            self._unsent[call] = from_plain(self._request_type, data["request"])
        except ValueError as error:
            self._reply(call, error=str(error))

    def flush(self) -> None:
        if self._unsent and self._server_is_there():
            for call in list(self._unsent):
                self._send(call, self._unsent.pop(call))

    def _reply(self, call: int, **data: Any) -> None:
        if call in self._open:
            self._post(Message(self._name, data, call))
            if "feedback" not in data:
                self._open.remove(call)

    @abstractmethod
    def _server_is_there(self) -> bool: ...

    @abstractmethod
    def _send(self, call: int, request: Any) -> None: ...

    @abstractmethod
    def _cancel(self, call: int) -> None: ...


class _ServiceCalls(_Calls):
    def __init__(self, session: Session, name: str, kind: Any, post: Post) -> None:
        super().__init__(name, kind.Request, post)
        self._client = session.node.create_client(kind, name)
        self._futures: dict[int, Any] = {}

    def _server_is_there(self) -> bool:
        return self._client.service_is_ready()

    def _send(self, call: int, request: Any) -> None:
        self._futures[call] = self._client.call_async(request)
        self._futures[call].add_done_callback(partial(self._answered, call))

    def _answered(self, call: int, future: Any) -> None:
        self._futures.pop(call, None)
        self._reply(call, response=to_plain(future.result()))

    def _cancel(self, call: int) -> None:
        if call in self._futures:
            self._client.remove_pending_request(self._futures.pop(call))


class _ActionCalls(_Calls):
    def __init__(self, session: Session, name: str, kind: Any, post: Post) -> None:
        super().__init__(name, kind.Goal, post)
        self._client = ActionClient(session.node, kind, name)
        self._goals: dict[int, Any] = {}

    def _server_is_there(self) -> bool:
        return self._client.server_is_ready()

    def _send(self, call: int, request: Any) -> None:
        sent = self._client.send_goal_async(request, lambda news: self._reply(call, feedback=to_plain(news.feedback)))
        sent.add_done_callback(partial(self._decided, call))

    def _decided(self, call: int, future: Any) -> None:
        goal = future.result()
        if not goal.accepted:
            self._reply(call, error="the goal was rejected")
        elif call not in self._open:  # it was cancelled before there was a goal to cancel
            goal.cancel_goal_async()
        else:
            self._goals[call] = goal
            self._reply(call, feedback=None)
            goal.get_result_async().add_done_callback(partial(self._ended, call))

    def _ended(self, call: int, future: Any) -> None:
        self._goals.pop(call, None)
        ending = future.result()
        if ending.status == GoalStatus.STATUS_SUCCEEDED:
            self._reply(call, response=to_plain(ending.result))
        else:
            self._reply(call, error=_ENDINGS.get(ending.status, "the server lost the goal"))

    def _cancel(self, call: int) -> None:
        if call in self._goals:
            self._goals.pop(call).cancel_goal_async()


class Channels:
    def __init__(self, session: Session, channels: Iterable[Channel], command_topic: str, post: Post) -> None:
        self._session, self._post, self._command_topic = session, post, command_topic
        self._publishers: dict[str, Any] = {}
        self._calls: dict[str, _Calls] = {}
        for channel in channels:
            self._refuse_if_ours(channel)
            self._connect(channel)
        if self._publishers:
            self._await_subscribers()

    def send(self, outbox: Iterable[Message]) -> None:
        for message in outbox:
            if message.call is not None and message.topic in self._calls:
                self._calls[message.topic].take(message.call, message.data)
            elif message.topic in self._publishers:
                self._publish(message)
        for calls in self._calls.values():
            calls.flush()

    def await_delivery(self) -> None:
        """What a subscriber has not acknowledged when the node ends may be lost."""
        until = time.monotonic() + _DELIVERY
        for publisher in self._publishers.values():
            while not publisher.wait_for_all_acked(_BETWEEN_SIGNALS):
                if time.monotonic() > until:
                    _log.warning("a subscriber of %s may have missed the last message", publisher.topic_name)
                    break

    def _await_subscribers(self) -> None:
        """What is published before DDS has matched the two sides is lost, and a tree may publish on its first tick."""
        time.sleep(DISCOVERY)
        until, count = time.monotonic() + _MATCHING, self._session.node.count_subscribers
        for publisher in self._publishers.values():
            while publisher.get_subscription_count() < count(publisher.topic_name) and time.monotonic() < until:
                time.sleep(_MATCHING / 50)

    def _refuse_if_ours(self, channel: Channel) -> None:
        node, name = self._session.node, self._session.resolve(channel.name)
        if channel.kind == "publisher":
            ours = [self._command_topic, node.resolve_topic_name(controls.RELEASE)]
        elif channel.kind == "service":
            name = node.resolve_service_name(channel.name)
            ours = [node.resolve_service_name(each) for each in (controls.ARM, controls.RELEASE)]
        else:
            return
        if name in ours:
            cause = f"the tree sends to `{channel.name}`, which is {name}: that would bypass the guard"
            raise InputError.at(Place(), cause, "Drive with a driving leaf, and leave arming and release to people.")

    def _connect(self, channel: Channel) -> None:
        session, kind, name = self._session, interface(channel.type), channel.name
        if channel.kind == "subscription":
            profile = qos(reliable=channel.latched, latched=channel.latched, depth=_DEPTH)
            session.subscribe(name, kind, lambda message: self._post(Message(name, to_plain(message))), profile)
        elif channel.kind == "publisher":
            profile = qos(reliable=True, latched=channel.latched, depth=1 if channel.latched else _DEPTH)
            self._publishers[name] = session.publisher(name, kind, profile)
        elif name in self._calls:
            raise InputError.at(Place(), f"the tree calls `{name}` with two different types", "Give it one.")
        else:
            calls = _ServiceCalls if channel.kind == "service" else _ActionCalls
            self._calls[name] = calls(session, name, kind, self._post)

    def _publish(self, message: Message) -> None:
        publisher = self._publishers[message.topic]
        try:
            filled = from_plain(publisher.msg_type, message.data)
        except ValueError as error:
            # The tree believes that it was sent, and may act on that.
            self._post(Message(messages.STOP, f"the tree's message for `{message.topic}` cannot be sent: {error}"))
            return
        if hasattr(filled, "header") and "stamp" not in message.data.get("header", ()):
            write_time(filled.header.stamp, self._session.now())
        publisher.publish(filled)
