"""The simulator: a vehicle in a world, a tick at a time."""

import math
import zlib
from collections.abc import Iterable

import numpy as np

from autonomy.core.arrays import frozen
from autonomy.core.box import Box
from autonomy.core.command import Command
from autonomy.core.messages import Message
from autonomy.core.observation import Observation, Reading
from autonomy.core.obstacle import Obstacle
from autonomy.core.raycast import shorten_by_discs
from autonomy.core.sensors import AnySensor
from autonomy.core.vehicle import Vehicle
from autonomy.platforms.sim.body import INSTANT, Body
from autonomy.platforms.sim.collisions import gap, touches, wall_contact
from autonomy.platforms.sim.faults import Fault
from autonomy.platforms.sim.scene import Scene
from autonomy.platforms.sim.sensors import MODELS
from autonomy.platforms.sim.spoiling import ActuatorFault, SensorFault
from autonomy.platforms.sim.state import State
from autonomy.platforms.sim.world import Placement, World

MEMORY = 0.5  # s for which states are kept, at least: another vehicle's sensors may be late, too


class Simulator:
    """Call `observe` and `step` in turn. One seed and the same commands give the same run."""

    obeys = True  # a log that is played in its place follows no command,
    exhausted = False  # and has an end

    def __init__(self, vehicle: Vehicle, world: World = World(), seed: int = 0) -> None:  # noqa: B008
        self.vehicle, self.world = vehicle, world
        self._scene = Scene(world, vehicle)
        self._body = Body(vehicle, world.start, max(MEMORY, *(sensor.delay for sensor in vehicle.sensors.values())))
        self._command = Command()
        self._actuator_faults: list[ActuatorFault] = []
        self._feeds = {name: _Feed(name, sensor, seed) for name, sensor in vehicle.sensors.items()}
        self.obstacles: list[Obstacle] = self._scene.obstacles_at(0.0)
        """Those that exist now, where they truly are."""
        self.collision: str | None = self._contact([])
        """What the footprint first touched, in words."""
        # Compile now, or a simulator that runs in real time would stall when the first obstacle appears.
        far = Obstacle(math.inf, 0.0, 1.0)
        touches(vehicle, self._body.trail, far, far)
        gap(vehicle, 0.0, 0.0, 0.0, far)
        shorten_by_discs(np.ones(1), world.start, frozen([(1.0, 0.0)]), np.ones((1, 3)))

    @property
    def time(self) -> float:
        return self._body.time

    @property
    def state(self) -> State:
        return self._body.state

    @property
    def faulty(self) -> tuple[str, ...]:
        """The names of the sensors and the actuators with a fault in force."""
        sensors = (name for name, feed in self._feeds.items() if any(each.lasts(self.time) for each in feed.faults))
        return (*sensors, *(str(each.fault.actuator) for each in self._actuator_faults if each.lasts(self.time)))

    def observe(self, messages: Iterable[Message] = ()) -> Observation:
        """The newest reading that has arrived from each sensor, and `messages`."""
        body, scene = self._body, self._scene
        readings = {name: reading for name, feed in self._feeds.items() if (reading := feed.newest(body, scene))}
        return Observation(body.time, readings, tuple(messages))

    def step(self, command: Command) -> None:
        """Follow `command` for one period."""
        self._command = command
        for fault in self._actuator_faults:
            if fault.lasts(self.time):
                command = fault.spoil(command, self.vehicle.period)
        self._body.advance(command)
        before, self.obstacles = self.obstacles, self._scene.obstacles_at(self.time)
        self.collision = self.collision or self._contact(before)

    def inject(self, fault: Fault) -> None:
        """Start a fault now."""
        if fault.actuator:
            self._actuator_faults.append(ActuatorFault(fault, self.time, self._command))
        for name in fault.targets(self.vehicle):
            self._feeds[name].inject(fault, self.time)

    def add_obstacle(self, obstacle: Placement) -> None:
        """Put an obstacle into the world now; its `from` and `until` count from now. Call it between ticks."""
        until = None if obstacle.until is None else self.time + obstacle.until
        self._scene.add(obstacle.model_copy(update={"since": self.time + obstacle.since, "until": until}))
        self.obstacles = self._scene.obstacles_at(self.time)

    def add_vehicle(self, other: "Simulator", kind: str) -> None:
        """Have another simulator's vehicle in this world. Whoever steps them keeps their clocks together."""
        self._scene.add_vehicle(lambda time, number: other._footprint(time, kind, number))
        self.obstacles = self._scene.obstacles_at(self.time)
        self.collision = self.collision or self._contact([])

    def _footprint(self, time: float, kind: str, number: int) -> Box:
        state = self._body.state_at(time)
        speed, course = 0.0 if self.collision else state.speed, state.yaw + state.slip
        velocity = speed * math.cos(course), speed * math.sin(course)
        return Box.at(state.pose, (self.vehicle.length, self.vehicle.width), velocity, kind, number)

    def _contact(self, obstacles_before: list[Obstacle]) -> str | None:
        trail = self._body.trail
        earlier = {obstacle.id: obstacle for obstacle in obstacles_before}
        for obstacle in self.obstacles:
            # One that has just appeared cannot have been hit on the way here.
            swept = trail if obstacle.id in earlier else trail[[-1, -1]]
            if touches(self.vehicle, swept, earlier.get(obstacle.id, obstacle), obstacle):
                return f"obstacle {obstacle.id}" + ("" if obstacle.kind == "unknown" else f" ({obstacle.kind})")
        return wall_contact(self.vehicle, trail, self.world.walls) if self.world.walls else None


class _Feed:
    """A sensor's readings as they arrive: one at time zero and one each period, each measured `delay` earlier."""

    def __init__(self, name: str, sensor: AnySensor, seed: int) -> None:
        self.faults: list[SensorFault] = []
        self._sensor = sensor
        # A stream of its own, so that adding a sensor does not change the noise of the others.
        self._seeds = np.random.SeedSequence([seed, zlib.crc32(f"@{name}".encode())])
        self._model = MODELS[sensor.kind](sensor, np.random.default_rng(self._seeds))
        self._count = -1
        self._newest: Reading | None = None

    def newest(self, body: Body, scene: Scene) -> Reading | None:
        count = math.floor((body.time + INSTANT) * self._sensor.rate)
        reading = None
        if count > self._count:
            self._count = count
            stamp = min(count / self._sensor.rate, body.time) - self._sensor.delay
            reading = self._model.measure(stamp, body.state_at(stamp), scene)
        return self.deliver(reading, body.time)

    def inject(self, fault: Fault, time: float) -> None:
        self.faults.append(SensorFault(fault, time, self._newest, np.random.default_rng(self._seeds.spawn(1)[0])))

    def deliver(self, reading: Reading | None, time: float) -> Reading | None:
        """Pass a reading, if there is one, through the faults, and give the newest that has arrived."""
        if self.faults:
            self.faults = [fault for fault in self.faults if fault.matters(time)]
        for fault in self.faults:
            reading = fault.spoil(reading, time)
        self._newest = reading or self._newest
        return self._newest
