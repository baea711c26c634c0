"""Compares a vehicle file with what is on the ROS 2 graph. It only listens, so it is safe beside a running vehicle."""

import math
import statistics
import time
from collections.abc import Callable, Iterator, Mapping, Sequence, Sized
from dataclasses import dataclass
from functools import partial
from itertools import pairwise
from typing import Any, get_args

from rclpy.qos import ReliabilityPolicy

from autonomy.core.errors import InputError
from autonomy.core.ros_settings import CommandTopic
from autonomy.core.sensors import AnySensor, Camera
from autonomy.core.vehicle import Vehicle
from autonomy.platforms.image_messages import CAMERA_INFO, read_info
from autonomy.platforms.ros.base import command_type
from autonomy.platforms.ros.conversions import READERS, stamp_of
from autonomy.platforms.ros.session import DISCOVERY, Session, interface, qos
from autonomy.platforms.ros.transport import needs_shared_memory

RATE_TOLERANCE = 0.3  # as a share of the declared rate
LENS_TOLERANCE = 0.02  # as a share of the focal length
ENOUGH_MESSAGES = 8  # to tell a rate


@dataclass(frozen=True)
class Finding:
    """Without a remedy, all is well. A warning does not keep the vehicle from driving."""

    subject: str
    words: str
    remedy: str = ""
    warning: bool = False

    @property
    def fault(self) -> bool:
        return bool(self.remedy) and not self.warning

    def __str__(self) -> str:
        verdict = "FAULT" if self.fault else "warning" if self.remedy else "ok"
        return f"{verdict:<8}{self.subject}: {self.words}. {self.remedy}".rstrip()


def examine(vehicle: Vehicle, seconds: float, ros_arguments: Sequence[str] = ()) -> list[Finding]:
    """Wait to find the topics, listen for `seconds` or twice that if a sensor is slow, and judge each."""
    with Session("autonomy_doctor", ros_arguments, shared_memory=needs_shared_memory(vehicle)) as session:
        heard: dict[str, list[tuple[float, Any]]] = {name: [] for name in vehicle.sensors}

        infos: dict[str, Any] = {}

        def keep(name: str, message: Any) -> None:
            heard[name].append((time.monotonic(), message))

        for name, sensor in vehicle.sensors.items():
            session.subscribe(sensor.topic, interface(sensor.type), partial(keep, name), qos(reliable=False, depth=100))
            if sensor.kind == "camera" and sensor.info_topic:
                note = partial(infos.__setitem__, name)
                session.subscribe(sensor.info_topic, interface(CAMERA_INFO), note, qos(reliable=False))
        _listen(session, vehicle, heard, seconds)
        findings: list[Finding] = []
        for name, sensor in vehicle.sensors.items():
            findings += _sensor(session, vehicle, name, heard[name], infos.get(name))
            if sensor.kind == "camera":
                findings += _calibration(session, name, sensor, infos.get(name))
        findings += _command(session, vehicle)
        if session.simulated_time and not session.now():
            findings.append(Finding("clock", "nothing came on /clock", "Publish it, or leave out `use_sim_time`."))
        return findings


def _listen(session: Session, vehicle: Vehicle, heard: Mapping[str, Sized], seconds: float) -> None:
    def publishers(name: str) -> int:
        return session.node.count_publishers(session.resolve(vehicle.sensors[name].topic))

    def wants_more(name: str) -> bool:
        return len(heard[name]) < ENOUGH_MESSAGES and publishers(name) > 0

    command = session.resolve(vehicle.ros.command.topic)
    session.serve_for(DISCOVERY, until=lambda: all(map(publishers, heard)) and session.node.count_subscribers(command))
    session.serve_for(seconds)
    session.serve_for(seconds, until=lambda: not any(map(wants_more, heard)))


def _sensor(
    session: Session, vehicle: Vehicle, name: str, heard: list[tuple[float, Any]], info: Any
) -> Iterator[Finding]:
    sensor, key = vehicle.sensors[name], f"sensors.{name}"
    topic = session.resolve(sensor.topic)
    publishers = session.node.get_publishers_info_by_topic(topic)
    types = {each.topic_type for each in publishers}
    accepted = get_args(type(sensor).model_fields["type"].annotation) or (sensor.type,)
    if not publishers:
        others = _topics(session, accepted, session.node.count_publishers)
        remedy = f"Set `{key}.topic` to {others}." if others else "Start its driver, and check ROS_DOMAIN_ID."
        yield Finding(name, f"nobody publishes {topic}", remedy)
    elif sensor.type not in types:
        yield Finding(name, f"{topic} carries {min(types)}, not {sensor.type}", _retype(key, types, accepted))
    elif sensor.reliable and all(each.qos_profile.reliability == ReliabilityPolicy.BEST_EFFORT for each in publishers):
        words = f"{topic} is published best effort, which a reliable subscriber does not hear"
        yield Finding(name, words, f"Set `{key}.reliable` to false.")
    elif len(heard) < 3:
        yield Finding(name, f"{topic} has a publisher, but is silent or nearly so", _why_silent(sensor))
    else:
        yield from _timing(name, sensor, topic, heard)
        yield from _content(name, sensor, vehicle, heard[-1][1], info)


def _why_silent(sensor: AnySensor) -> str:
    if sensor.kind == "odometry":
        return "Check its driver. A VESC sends none before its first steering command, which `drive` sends."
    return "Check its driver and its cable."


def _timing(name: str, sensor: AnySensor, topic: str, heard: list[tuple[float, Any]]) -> Iterator[Finding]:
    arrivals = [arrival for (_, last), (arrival, message) in pairwise(heard) if stamp_of(message) != stamp_of(last)]
    if len(arrivals) < 2:
        yield Finding(name, f"{topic} repeats one stamp, so it counts as stale", "Make its driver stamp each message.")
        return
    gaps = [later - earlier for earlier, later in pairwise(arrivals)]
    rate = 1 / statistics.fmean(gaps)
    if abs(rate / sensor.rate - 1) > RATE_TOLERANCE:
        words = f"{topic} comes at {rate:.1f} Hz, not {sensor.rate:g}"
        yield Finding(name, words, f"Set `sensors.{name}.rate` to {rate:.2g}.", warning=rate > sensor.rate)
    elif max(gaps) > sensor.timeout:
        words = f"{topic} paused for {max(gaps):.2f} s, and the guard stops after {sensor.timeout:.2f} s"
        yield Finding(name, words, f"Check the network and the load, or lower `sensors.{name}.rate`.", warning=True)
    else:
        yield Finding(name, f"{topic} carries {sensor.type} at {rate:.1f} Hz")


def _content(name: str, sensor: AnySensor, vehicle: Vehicle, message: Any, info: Any) -> Iterator[Finding]:
    reading = READERS[sensor.kind](message, 0.0, sensor, vehicle, *([info] if info else []))
    if defect := getattr(reading, "defect", ""):
        yield Finding(name, defect, f"Correct `sensors.{name}` in the vehicle file.")
    elif not reading.valid:
        yield Finding(name, "its last message holds nothing valid", "Check that the sensor is on and not covered.")
    if sensor.kind == "objects" or sensor.kind == "signs":  # they may come in several frames, which their reader judges
        return
    frames = vehicle.ros.frames
    if sensor.kind == "odometry":
        expected = [("ros.frames.odom", frames.odom, message.header.frame_id)]
    elif hasattr(sensor, "frame"):
        expected = [(f"sensors.{name}.frame", sensor.frame, message.header.frame_id)]
    else:
        expected = [("ros.frames.map", frames.map, message.header.frame_id)]
    if hasattr(message, "child_frame_id"):
        expected.append(("ros.frames.base", frames.base, message.child_frame_id))
    for key, ours, theirs in expected:
        if theirs.lstrip("/") != ours:
            remedy = f"If that frame lies where the vehicle file says, set `{key}` to `{theirs}`; TF is not read."
            yield Finding(name, f"it names the frame `{theirs}`, not `{ours}`", remedy, warning=True)


def _calibration(session: Session, name: str, camera: Camera, info: Any) -> Iterator[Finding]:
    key = f"sensors.{name}"
    try:
        theirs = info and read_info(info)
    except ValueError:  # the picture's own finding has said it
        return
    if theirs:
        ours = camera.lens.resized(theirs.width, theirs.height)
        numbers = theirs.fx, theirs.fy, theirs.cx, theirs.cy
        apart = math.dist(numbers, (ours.fx, ours.fy, ours.cx, ours.cy)) if ours else math.inf
        if camera.intrinsics and apart > LENS_TOLERANCE * theirs.fx:
            given = f"`intrinsics` to [{', '.join(f'{each:.1f}' for each in numbers)}]"
            remedy = f"For the simulator, set `{key}.size` to [{theirs.width}, {theirs.height}] and {given}."
            yield Finding(name, f"{camera.info_topic} gives another lens than the vehicle file", remedy, warning=True)
        else:
            yield Finding(name, f"{camera.info_topic} gives a calibration for {theirs.width} × {theirs.height}")
    elif camera.info_topic or not camera.intrinsics:
        others = "" if info else _topics(session, (CAMERA_INFO,), session.node.count_publishers)
        remedy = f"Set `{key}.info_topic` to {others}." if others else "Calibrate it, as with camera_calibration."
        words = f"no calibration came on {camera.info_topic}" if camera.info_topic else "its lens is only a guess"
        yield Finding(name, words, remedy, warning=True)


def _command(session: Session, vehicle: Vehicle) -> Iterator[Finding]:
    node, wanted = session.node, vehicle.ros.command.type
    topic, accepted = session.resolve(vehicle.ros.command.topic), get_args(CommandTopic.model_fields["type"].annotation)
    try:
        command_type(vehicle)
    except InputError as error:
        yield Finding("command", error.problems[0].cause, error.problems[0].remedy)
    listeners = node.get_subscriptions_info_by_topic(topic)
    types = {each.topic_type for each in listeners}
    if not listeners:
        others = _topics(session, accepted, node.count_subscribers)
        remedy = f"Set `ros.command.topic` to {others}." if others else "Start the base, and check ROS_DOMAIN_ID."
        yield Finding("command", f"nobody listens to {topic}", remedy)
    elif wanted not in types:
        words = f"the base takes {min(types)} on {topic}, and would ignore {wanted}"
        yield Finding("command", words, _retype("ros.command", types, accepted))
    else:
        yield Finding("command", f"{topic} takes {wanted}")
    if rivals := sorted({each.node_name for each in node.get_publishers_info_by_topic(topic)}):
        remedy = "End that before `drive`, or give `ros.command.topic` an input of a mux."
        yield Finding("command", f"{topic} is already published by {', '.join(rivals)}", remedy, warning=True)


def _retype(key: str, found: set[str], accepted: Sequence[str]) -> str:
    if usable := found.intersection(accepted):
        return f"Set `{key}.type` to {min(usable)}."
    return f"Set `{key}.topic` to a topic of {' or '.join(accepted)}."


def _topics(session: Session, types: Sequence[str], count: Callable[[str], int]) -> str:
    """The topics of these types for which `count` finds somebody, in words."""
    graph = session.node.get_topic_names_and_types()
    return " or ".join(name for name, carried in graph if set(carried) & set(types) and count(name))
