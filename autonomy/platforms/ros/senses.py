"""The vehicle's sensors, from their topics."""

from collections.abc import Mapping
from functools import partial
from typing import Any

from autonomy.core.cloud import placed
from autonomy.core.observation import Reading
from autonomy.core.vehicle import Vehicle
from autonomy.platforms.image_messages import CAMERA_INFO
from autonomy.platforms.ros.clock import Clock, Stamps
from autonomy.platforms.ros.conversions import READERS, stamp_of
from autonomy.platforms.ros.pacer import Pacer
from autonomy.platforms.ros.session import Session, interface, qos


class Senses:
    def __init__(self, session: Session, vehicle: Vehicle, clock: Clock, pacer: Pacer) -> None:
        self._vehicle, self._clock, self._pacer = vehicle, clock, pacer
        self._stamps = {name: Stamps(sensor) for name, sensor in vehicle.sensors.items()}
        self._newest: dict[str, Reading] = {}
        self._infos: dict[str, Any] = {}  # the newest CameraInfo of each camera that has sent one
        if vehicle.has("cloud"):
            placed([(1.0, 0.0, 0.0, 0.0)])  # compiles now, and not in a callback
        for name, sensor in vehicle.sensors.items():
            hear = partial(self._hear, name)
            session.subscribe(sensor.topic, interface(sensor.type), hear, qos(reliable=sensor.reliable))
            if sensor.kind == "camera" and sensor.info_topic:
                keep = partial(self._infos.__setitem__, name)
                session.subscribe(sensor.info_topic, interface(CAMERA_INFO), keep, qos(reliable=False))

    @property
    def readings(self) -> Mapping[str, Reading]:
        """The newest of each sensor that has spoken, in the vehicle file's order."""
        return {name: self._newest[name] for name in self._vehicle.sensors if name in self._newest}

    def _hear(self, name: str, message: Any) -> None:
        now, sensor = self._clock.now(), self._vehicle.sensors[name]
        stamp = self._stamps[name].place(stamp_of(message), now)
        if stamp is not None:
            info = [self._infos[name]] if name in self._infos else []
            self._newest[name] = READERS[sensor.kind](message, stamp, sensor, self._vehicle, *info)
            if name == self._pacer.leader:
                self._pacer.arrived(now)
