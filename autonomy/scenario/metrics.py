"""What is measured of a run, in SI units and from the true state."""

import math
from dataclasses import dataclass, field

import numpy as np

from autonomy.core.command import Stop
from autonomy.core.geometry import Pose
from autonomy.core.grid import Grid
from autonomy.core.obstacle import Obstacle
from autonomy.core.vehicle import Vehicle
from autonomy.engine.tick import Tick
from autonomy.platforms.sim.collisions import gap, wall_gap
from autonomy.platforms.sim.simulator import Simulator
from autonomy.scenario.coverage import explored_share, placed_in
from autonomy.scenario.marshal import Marshal
from autonomy.scenario.progress import Progress
from autonomy.scenario.series import Series

UNMOVED = 1e-3  # m and rad
WALLS_THAT_COUNT = 1.0  # m; looking further for the nearest would slow every tick


@dataclass(frozen=True)
class Metrics:
    """A metric that the run gives no means to measure is None."""

    time: float
    distance: float
    collisions: int
    laps: int
    lap_times: list[float]
    best_lap: float | None
    max_speed: float
    final_speed: float
    accel_p99: float
    clearance: float | None
    lane_violations: int | None
    lateral_error_mean: float | None
    lateral_error_max: float | None
    pose_error_mean: float | None
    pose_error_max: float | None
    emergency_stops: int | None
    guard_interventions: int | None
    explored: float | None
    broken_rules: int | None = None
    completed: float | None = None


@dataclass
class _Error:
    total: float = 0.0
    count: int = 0
    worst: float | None = None
    last: float | None = None

    def add(self, error: float) -> None:
        self.total, self.count, self.worst = self.total + error, self.count + 1, max(self.worst or 0.0, error)
        self.last = error

    @property
    def mean(self) -> float | None:
        return self.total / self.count if self.count else None


@dataclass
class Episodes:
    """The unbroken runs of ticks in which something held: when and where each began."""

    starts: list[tuple[float, float, float]] = field(default_factory=list)
    _holds: bool = False

    def add(self, holds: bool, simulator: Simulator) -> None:
        if holds and not self._holds:
            self.starts.append((simulator.time, simulator.state.x, simulator.state.y))
        self._holds = holds


class Meter:
    """Takes a run in as it goes."""

    def __init__(self, simulator: Simulator) -> None:
        self._simulator = simulator
        world = simulator.world
        self.progress = Progress(world.path, world.lane, simulator.vehicle, world.start) if world.path else None
        self.marshal = Marshal(world.course, simulator.vehicle, world.start) if world.course else None
        self.distance = 0.0
        self.interventions, self.emergency_stops = Episodes(), Episodes()
        self._position = complex(world.start.x, world.start.y)
        self._stride: complex | None = None
        self._accelerations = Series()
        self.offsets = Series()  # to the left of the world's path, at each state
        self.max_speed, self.clearance = 0.0, math.inf
        self.gap = math.inf  # to the nearest obstacle, now
        self.wall_clearance = WALLS_THAT_COUNT if world.walls and simulator.obeys else math.inf
        self.lateral_error, self.pose_error = _Error(), _Error()
        self._built_map: Grid | None = None
        self._began_at: Pose | None = None  # the true pose at which the tree, told nothing, put its origin
        self._measure_place()

    @property
    def map_frame(self) -> Pose:
        """Where the origin of the map that the tree built lies in the world."""
        return self._began_at if self._began_at and self._built_map else Pose()

    def add_state(self) -> None:
        """Take in the state that the simulator has just stepped to."""
        state = self._simulator.state
        position = complex(state.x, state.y)
        stride = position - self._position
        if self._stride is not None:
            self._accelerations.append(abs(stride - self._stride) * self._simulator.vehicle.rate**2)
        self._position, self._stride = position, stride
        self.distance += abs(stride)
        self.max_speed = max(self.max_speed, abs(state.speed))
        self._measure_place()

    def add_tick(self, tick: Tick) -> None:
        """Take in what the tree made of the simulator's present state."""
        self.interventions.add(bool(tick.interventions), self._simulator)
        emergency = any(isinstance(proposal, Stop) and proposal.emergency for proposal in tick.proposals)
        self.emergency_stops.add(emergency, self._simulator)
        if (pose := tick.pose) and self._began_at:
            pose = self.map_frame.compose(pose)
        if pose and math.isfinite(error := abs(complex(pose.x, pose.y) - self._position)):
            if (
                not (self.pose_error.count or self._began_at)
                and math.hypot(*pose) < UNMOVED
                and not self._simulator.vehicle.has("pose")
            ):
                self._began_at = self._simulator.state.pose
            self.pose_error.add(error)
        if tick.index and tick.writes:  # the first tick writes the inputs, and a map that was given was not built
            frame = self.map_frame
            self._built_map = next((grid for grid in tick.writes.values() if isinstance(grid, Grid)), self._built_map)
            if self.map_frame != frame:  # the errors so far were taken in the wrong frame
                self.pose_error = _Error()

    def metrics(self) -> Metrics:
        simulator, progress = self._simulator, self.progress
        world, lap_times = simulator.world, progress.lap_times if progress else []
        explored = None
        if world.walls and self._built_map:
            built = placed_in(self.map_frame, self._built_map)
            explored = explored_share(world.walls, built, world.start, simulator.vehicle)
        return Metrics(
            time=simulator.time,
            distance=self.distance,
            collisions=int(simulator.collision is not None),
            laps=len(lap_times),
            lap_times=lap_times,
            best_lap=min(lap_times, default=None),
            max_speed=self.max_speed,
            final_speed=abs(simulator.state.speed),
            accel_p99=float(np.percentile(self._accelerations.values(), 99)) if self._accelerations else 0.0,
            clearance=self.clearance if math.isfinite(self.clearance) else None,
            lane_violations=progress.lane_violations if progress and world.lane else None,
            lateral_error_mean=self.lateral_error.mean,
            lateral_error_max=self.lateral_error.worst,
            pose_error_mean=self.pose_error.mean,
            pose_error_max=self.pose_error.worst,
            emergency_stops=len(self.emergency_stops.starts),
            guard_interventions=len(self.interventions.starts),
            explored=explored,
            broken_rules=len(self.marshal.breaches) if self.marshal else None,
            completed=self.marshal.completed if self.marshal else None,
        )

    def _measure_place(self) -> None:
        simulator, state = self._simulator, self._simulator.state
        pose = state.pose
        self.gap = _nearest_gap(simulator.vehicle, pose, simulator.obstacles) if simulator.obstacles else math.inf
        self.clearance = min(self.clearance, self.gap)
        if simulator.world.walls and simulator.obeys:
            self.wall_clearance = wall_gap(simulator.vehicle, pose, simulator.world.walls, self.wall_clearance)
        if self.marshal:
            self.marshal.add(simulator.time, pose, state.speed, simulator.obstacles)
        if self.progress:
            self.progress.add(simulator.time, pose)
            self.lateral_error.add(abs(self.progress.offset))
            self.offsets.append(self.progress.offset)


def _nearest_gap(vehicle: Vehicle, pose: Pose, obstacles: list[Obstacle]) -> float:
    nearest, reach = math.inf, math.hypot(vehicle.length, vehicle.width) / 2
    least = [math.hypot(each.x - pose.x, each.y - pose.y) - each.radius - reach for each in obstacles]
    for number in sorted(range(len(least)), key=least.__getitem__):
        if least[number] < max(nearest, 0.0):  # the exact gap to a box is dear
            nearest = min(nearest, gap(vehicle, *pose, obstacles[number]))
    return nearest
