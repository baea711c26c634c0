"""A log as the world of a scenario, with virtual obstacles drawn into its scans."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from autonomy.core.command import Command
from autonomy.core.geometry import Pose
from autonomy.core.messages import Message
from autonomy.core.observation import Observation
from autonomy.core.obstacle import Obstacle
from autonomy.core.scan import Scan
from autonomy.platforms.log.log import Log
from autonomy.platforms.sim.collisions import gap
from autonomy.platforms.sim.scene import shorten_by_obstacles
from autonomy.platforms.sim.simulator import Simulator
from autonomy.platforms.sim.state import State
from autonomy.platforms.sim.world import World


class LogPlayer(Simulator):
    """Moves as the logged vehicle did, a scan a tick, whatever is commanded.

    Its state is the log's odometry, laid into the world so that it begins at the world's start. Since nothing can stop
    it, running into a virtual obstacle is a collision only if that tick's command would have led into it as well.
    """

    obeys = False

    def __init__(self, log: Log, world: World) -> None:
        self._log, self._poses = log, log.way_from(world.start)
        self._observations = iter(log)
        self._row, self._logged = 0, next(self._observations)
        super().__init__(log.vehicle, replace(world, walls=None))  # the log's scans have their own walls
        self.world, self.collision = world, None
        self._touched = {obstacle.id for obstacle in self._touching()}

    @property
    def time(self) -> float:
        return self._logged.time

    @property
    def state(self) -> State:
        speed, yaw_rate = self._log.twists[self._row].tolist()
        turning = self.vehicle.command_for(speed, yaw_rate / speed if speed else 0.0)
        steer = yaw_rate if self.vehicle.differential else turning.steer
        x, y, yaw = self._poses[self._row].tolist()
        return State(x, y, yaw, speed, steer, yaw_rate)

    def observe(self, messages: Iterable[Message] = ()) -> Observation:
        readings = {}
        for name, logged in self._logged.sensors.items():
            seen = with_obstacles(logged, self.state.pose, self.obstacles) if isinstance(logged, Scan) else logged
            if reading := self._feeds[name].deliver(seen, self.time):
                readings[name] = reading
        return Observation(self.time, readings, tuple(messages))

    def step(self, command: Command) -> None:
        """Go on to the next scan, if there is one."""
        following = next(self._observations, None)
        if following is None:
            self.exhausted = True
            return
        seconds = following.time - self.time
        commanded = self.state.pose.advance(command.speed * seconds, self.vehicle.turn_rate_of(command) * seconds)
        self._row, self._logged = self._row + 1, following
        self.obstacles = self._scene.obstacles_at(self.time)
        for obstacle in self._touching():
            if obstacle.id not in self._touched and command.speed and gap(self.vehicle, *commanded, obstacle) <= 0:
                self.collision = self.collision or f"virtual obstacle {obstacle.id}"
            self._touched.add(obstacle.id)

    def _touching(self) -> list[Obstacle]:
        return [obstacle for obstacle in self.obstacles if gap(self.vehicle, *self.state.pose, obstacle) <= 0]


def with_obstacles(scan: Scan, pose: Pose, obstacles: Sequence[Obstacle]) -> Scan:
    """The scan of a vehicle at `pose`, had these obstacles been there too. A scan that says nothing stays so."""
    if not obstacles or not scan.valid:
        return scan
    hits = np.full(len(scan.ranges), np.inf)
    shorten_by_obstacles(hits, pose.compose(Pose(*scan.origin)), scan.directions, obstacles)
    in_front = (hits < scan.range_max) & ~(scan.ranges <= hits)
    return replace(scan, ranges=np.where(in_front, np.where(hits > scan.range_min, hits, -np.inf), scan.ranges))
