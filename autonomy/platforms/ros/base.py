"""The command topic."""

import time

from autonomy.core.command import Command
from autonomy.core.errors import InputError, Place
from autonomy.core.ros_settings import ACKERMANN
from autonomy.core.vehicle import Vehicle
from autonomy.engine.tick import Tick
from autonomy.platforms.ros.conversions import write_command
from autonomy.platforms.ros.guidance import Guidance
from autonomy.platforms.ros.session import Session, interface, qos

FAREWELLS = 5  # many bases hold the last command for ever, so one lost message must not matter
FAREWELL_SPACING = 0.02


def command_type(vehicle: Vehicle) -> type:
    if vehicle.differential and vehicle.ros.command.type == ACKERMANN:
        remedy = "Set `ros.command.type` to geometry_msgs/msg/Twist or geometry_msgs/msg/TwistStamped."
        raise InputError.at(Place(label=vehicle.name), "a differential drive has no steering angle", remedy)
    return interface(vehicle.ros.command.type)


class Base:
    """Sends commands to the vehicle's base."""

    def __init__(self, session: Session, vehicle: Vehicle, topic: str) -> None:
        self.topic = session.resolve(topic)
        self.rest = Command()  # no speed and no turn rate, with a steered wheel where it was last put
        self._vehicle, self._type = vehicle, command_type(vehicle)
        self._publisher = session.publisher(topic, self._type, qos(reliable=True))
        self._guidance = vehicle.ros.guidance and Guidance(session, vehicle, vehicle.ros.guidance)

    @property
    def is_heard(self) -> bool:
        return self._publisher.get_subscription_count() > 0

    def send(self, command: Command, stamp: float, tick: Tick | None = None) -> None:
        message = self._type()
        write_command(message, command, stamp, self._vehicle)
        self._publisher.publish(message)
        if self._guidance:
            self._guidance.send(command, tick)
        if not self._vehicle.differential:
            self.rest = Command(0.0, command.steer)

    def stop_for_good(self, stamp: float) -> None:
        for count in range(FAREWELLS):
            self.send(self.rest, stamp + count * FAREWELL_SPACING)
            time.sleep(FAREWELL_SPACING)
