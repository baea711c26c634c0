"""Any ROS 2 topic, service or action. Plain data passes through the observation and the outbox, so it replays."""

import re
import zlib
from collections.abc import Iterator, Mapping
from typing import Any, ClassVar, Literal

from py_trees.common import Status
from pydantic_core import to_jsonable_python

from autonomy.core.errors import Problem, suggest
from autonomy.core.messages import Channel, Message
from autonomy.core.vehicle import Vehicle
from autonomy.engine.leaf import Leaf
from autonomy.engine.node import FAILURE, RUNNING, SUCCESS
from autonomy.engine.ports import param, writes
from autonomy.engine.spec import NodeSpec

_NAME = re.compile(r"(~?/)?[A-Za-z_]\w*(/[A-Za-z_]\w*)*", re.ASCII)
_CALLS_A_LEAF = 2**20


class _Connected(Leaf):
    """A leaf with one channel, named by the parameter `address`."""

    channel_kind: ClassVar[Literal["subscription", "publisher", "service", "action"]]
    address: ClassVar[str]
    example: ClassVar[str]  # of a type

    @classmethod
    def check(cls, spec: NodeSpec, known: Mapping[str, Any], vehicle: Vehicle | None) -> Iterator[Problem]:
        name, kind = known.get(cls.address), known.get("type")
        if name is not None and not _NAME.fullmatch(str(name)):
            remedy = "Use letters, digits and `_`, with `/` between the parts."
            yield Problem(spec.place, f"`{name}` is not a ROS 2 name", remedy)
        if kind is not None and not re.fullmatch(rf"\w+/{cls.example.split('/')[1]}/\w+", str(kind)):
            yield Problem(spec.place, f"`{kind}` is not a type for `{spec.kind}`", f"Write it like {cls.example}.")

    def prepare(self) -> None:
        name, kind = getattr(self, self.address), self.read_port(self.ports["type"])
        self.channel = Channel(self.channel_kind, name, kind, getattr(self, "latched", False))
        self.connect(self.channel)


class ReadTopic(_Connected):
    """Write the newest message of a topic, or one field of it, to a key.

    SUCCESS while there is one, RUNNING before the first, and FAILURE when it is older than `max_age`. Nobody
    publishes in the simulator, so give a `default` to a tree that is to run there.
    """

    channel_kind, address, example = "subscription", "topic", "std_msgs/msg/Bool"
    continuous = True

    topic: str = param(doc="The topic's name.")
    type: str = param(doc="Its type, such as std_msgs/msg/Bool.")
    field: str = param("", "The part to take, such as `data` or `poses.0.position.x`. Without it, the whole message.")
    latched: bool = param(False, "Also get what a transient local publisher sent earlier. Hears no other kind.")
    max_age: float | None = param(None, "How long a message holds, s. For ever without it.", gt=0)
    default: Any = param(None, "The value before the first message, with which the leaf succeeds at once.")
    into: Any = writes(None, "The key to write.")

    def prepare(self) -> None:
        super().prepare()
        self._taken: Message | None = None

    def update(self) -> Status:
        came, message = self.context.heard.get((self.channel.name, None), (0.0, None))
        if message is None:
            self.feedback_message = f"nothing has come on `{self.topic}` yet"
            if self.default is None:
                return RUNNING
            self.into = self.default
        elif self.max_age is not None and (age := self.observation.time - came) > self.max_age:
            self.feedback_message = f"`{self.topic}` has been silent for {age:.1f} s"
            return FAILURE
        elif message is not self._taken:
            self._taken, self.into = message, _part(message.data, self.field)
        return SUCCESS


class Publish(_Connected):
    """Publish one message and succeed. The command topic is refused, since that would bypass the guard."""

    channel_kind, address, example = "publisher", "topic", "std_msgs/msg/Bool"

    topic: str = param(doc="The topic's name.")
    type: str = param(doc="Its type, such as std_msgs/msg/Bool.")
    message: Any = param(doc="A mapping of the fields, or a single value for `data`. A header is stamped when sent.")
    field: str = param("", "Put `message` in this part, such as `linear.x`.")
    latched: bool = param(False, "Keep the last message for subscribers that come later.")

    @classmethod
    def check(cls, spec: NodeSpec, known: Mapping[str, Any], vehicle: Vehicle | None) -> Iterator[Problem]:
        yield from super().check(spec, known, vehicle)
        if vehicle and str(known.get("topic")).lstrip("/") == vehicle.ros.command.topic.lstrip("/"):
            cause = f"`{known['topic']}` is the vehicle's command topic, and publishing there would bypass the guard"
            yield Problem(spec.place, cause, "Use `drive` or another driving leaf.")

    def update(self) -> Status:
        self.send(Message(self.channel.name, _fields(self.message, self.field)))
        return SUCCESS


class _Call(_Connected):
    """One request for each run of the leaf. It is cancelled if the leaf ends before the answer."""

    field: str = param("", "The part of the answer to write, such as `success`. Without it, the whole answer.")

    def prepare(self) -> None:
        super().prepare()
        self._call = zlib.crc32(self.spec.path.encode()) * _CALLS_A_LEAF
        self._open = False

    def _ask(self, request: Any) -> None:
        self._call, self._open = self._call + 1, True
        self.send(Message(self.channel.name, {"request": _fields(request)}, self._call))

    def _reply(self) -> Mapping[str, Any] | None:
        """The newest reply since the last look."""
        _, message = self.context.heard.pop((self.channel.name, self._call), (0.0, None))
        if message is None:
            return None
        self._open = "feedback" in message.data
        self.feedback_message = message.data.get("error", "")
        return message.data

    def _wait(self, seconds: float | None, awaited: str) -> Status:
        if seconds is not None and self.has_run_for(seconds):
            self.feedback_message = f"no {awaited} from `{self.channel.name}` within {seconds:g} s"
            return FAILURE
        self.feedback_message = f"waiting for the {awaited} from `{self.channel.name}`"
        return RUNNING

    def terminate(self, new_status: Status) -> None:
        if self._open:
            self._open = False
            self.send(Message(self.channel.name, {"cancel": True}, self._call))


class CallService(_Call):
    """Call a service: RUNNING until it answers, then SUCCESS.

    FAILURE if the response has a field `success` that is false, or after `timeout`. Nobody answers in the simulator.
    """

    channel_kind, address, example = "service", "service", "std_srvs/srv/Trigger"

    service: str = param(doc="The service's name.")
    type: str = param(doc="Its type, such as std_srvs/srv/Trigger.")
    request: Any = param(None, "A mapping of the request's fields, or a single value for `data`.")
    timeout: float = param(5.0, "How long to wait for the server and its answer, s.", gt=0)
    into: Any = writes("response", "The response.")

    def initialise(self) -> None:
        self._ask(self.request)

    def update(self) -> Status:
        if (reply := self._reply()) is None:
            return self._wait(self.timeout, "answer")
        if "error" in reply:
            return FAILURE
        self.into = _part(reply["response"], self.field)
        self.feedback_message = str(reply["response"].get("message", ""))
        return FAILURE if reply["response"].get("success") is False else SUCCESS


class CallAction(_Call):
    """Send an action a goal: RUNNING until it ends, then SUCCESS if it succeeded.

    FAILURE if it is rejected or aborted, or at a timeout. A timeout or a halt cancels the goal. Nobody answers in
    the simulator.
    """

    channel_kind, address, example = "action", "action", "nav2_msgs/action/Wait"

    action: str = param(doc="The action's name.")
    type: str = param(doc="Its type, such as nav2_msgs/action/Wait.")
    goal: Any = param(None, "A mapping of the goal's fields.")
    accept_timeout: float = param(5.0, "How long to wait for the server to accept the goal, s.", gt=0)
    timeout: float | None = param(None, "How long to wait for the result, s. For ever without it.", gt=0)
    into: Any = writes("result", "The result.")
    feedback: Any = writes("feedback", "The newest feedback.")

    def initialise(self) -> None:
        self._accepted = False
        self._ask(self.goal)

    def update(self) -> Status:
        reply = self._reply() or {}
        if "error" in reply:
            return FAILURE
        if "response" in reply:
            self.into = _part(reply["response"], self.field)
            return SUCCESS
        if reply.get("feedback") is not None:
            self.feedback = reply["feedback"]
        self._accepted |= "feedback" in reply
        if self._accepted:
            return self._wait(self.timeout, "result")
        return self._wait(min(self.accept_timeout, self.timeout or self.accept_timeout), "acceptance")


def _part(data: Any, field: str) -> Any:
    for step in filter(None, field.split(".")):
        if isinstance(data, list) and step.isdecimal():
            data = data[int(step)] if int(step) < len(data) else None  # a list may well be short at times
        elif isinstance(data, Mapping) and step in data:
            data = data[step]
        elif data is not None:
            raise LookupError(
                f"the message has no `{field}`. {suggest(step, data if isinstance(data, Mapping) else ())}"
            )
    return data


def _fields(value: Any, field: str = "") -> dict[str, Any]:
    if value is None:
        return {}
    data = to_jsonable_python(value, inf_nan_mode="constants", fallback=lambda array: array.tolist())
    for step in reversed(field.split(".") if field else [] if isinstance(data, dict) else ["data"]):
        data = {step: data}
    return data
