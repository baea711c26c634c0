"""The vehicle's side of its topics, for a simulator to stand in for it: sensors and /clock out, the command in."""

import logging
import math
import time
from typing import Any

from rosgraph_msgs.msg import Clock

from autonomy.core.command import Command
from autonomy.core.observation import Observation
from autonomy.core.vehicle import Vehicle
from autonomy.platforms.image_messages import CAMERA_INFO, write_info
from autonomy.platforms.ros.base import command_type
from autonomy.platforms.ros.conversions import WRITERS, read_command, write_time
from autonomy.platforms.ros.session import Session, interface, qos

_log = logging.getLogger(__name__)


class StandIn:
    """Like many a real base, it holds the last command for ever. ROS time passes at `pace` times real time."""

    def __init__(self, session: Session, vehicle: Vehicle, pace: float) -> None:
        self.command = Command()
        self._session, self._vehicle, self._pace = session, vehicle, pace
        self._commanded = False
        self._began, self._epoch, self._due = time.monotonic(), time.time(), 0.0
        self._sent: dict[str, tuple[bool, float]] = {}
        self._clock = session.publisher("/clock", Clock, qos(reliable=True))
        # Scans go last: a driver ticks on them, and should have the rest by then.
        sensors = sorted(vehicle.sensors.items(), key=lambda item: item[1].kind == "scan")
        self._publishers = {
            name: session.publisher(sensor.topic, interface(sensor.type), qos(reliable=True, depth=5))
            for name, sensor in sensors
        }
        self._infos = {
            name: session.publisher(sensor.info_topic, interface(CAMERA_INFO), qos(reliable=True))
            for name, sensor in sensors
            if sensor.kind == "camera" and sensor.info_topic
        }
        session.subscribe(vehicle.ros.command.topic, command_type(vehicle), self._hear, qos(reliable=False))

    @property
    def has_driver(self) -> bool:
        """Whether somebody commands a move, or commands rest and listens to the sensors, as a tree that waits does."""
        listening = all(publisher.get_subscription_count() for publisher in self._publishers.values())
        return self.command != Command() or (self._commanded and listening)

    def publish(self, observation: Observation, *, again: bool = False) -> None:
        """The readings that are new. With `again`, the others too at their sensors' rates, as if just measured."""
        now, clock = self._epoch + (time.monotonic() - self._began) * self._pace, Clock()
        write_time(clock.clock, now)
        self._clock.publish(clock)
        for name, publisher in self._publishers.items():
            sensor, reading = self._vehicle.sensors[name], observation.sensors.get(name)
            if reading is None:
                continue
            edition = (again, math.floor(self._due * self._pace * sensor.rate + 1e-3) if again else reading.stamp)
            if edition != self._sent.get(name):
                self._sent[name], message = edition, publisher.msg_type()
                WRITERS[sensor.kind](message, reading, sensor, self._vehicle)
                for part in (message,) if hasattr(message, "header") else getattr(message, "markers", ()):
                    write_time(part.header.stamp, now - (observation.time - reading.stamp))
                if name in self._infos:
                    info = self._infos[name].msg_type(header=message.header)
                    write_info(info, reading.lens)  # type: ignore[attr-defined]
                    self._infos[name].publish(info)
                publisher.publish(message)

    def listen_for_a_period(self) -> None:
        """When behind, it catches up gently: the driver always gets half a period to answer."""
        period = self._vehicle.period / self._pace
        self._due = max(self._due + period, time.monotonic() - self._began + period / 2)
        while (left := self._began + self._due - time.monotonic()) > 0:
            self._session.serve(left)
        self._session.serve(0)

    def _hear(self, message: Any) -> None:
        command = read_command(message, self.command, self._vehicle)
        if math.isfinite(command.speed + command.steer):
            self.command, self._commanded = command, True
        else:
            _log.warning("a command that is not finite is ignored")
