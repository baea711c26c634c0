"""Hostile trees against the guard: random speeds, curvatures, turns on the spot and lying paths among walls and discs.

    python benchmarks/guard.py [--runs 100] [--seconds 20] [--vehicles f1tenth ...]

Prints, for each vehicle, the collisions, the distance driven and the guard's time a tick.
"""

import argparse
import math
import time
from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from autonomy.core.command import Decision, Drive, Limit, Stop
from autonomy.core.geometry import Pose
from autonomy.core.grid import FREE, OCCUPIED, Grid
from autonomy.core.vehicle import Vehicle
from autonomy.formats.vehicle_file import load_vehicle
from autonomy.platforms.sim.faults import Fault
from autonomy.platforms.sim.simulator import Simulator
from autonomy.platforms.sim.world import Disc, World
from autonomy.safety.guard import Guard

CELLS = 300


@dataclass
class Run:
    collision: str | None = None
    backwards: bool = False
    distance: float = 0.0
    top_speed: float = 0.0
    tick_times: list[float] = field(default_factory=list)


def room(vehicle: Vehicle, random: np.random.Generator) -> World:
    """A walled square with blocks and discs in it, large enough to reach top speed in."""
    size = 10 * vehicle.length + 2.5 * vehicle.limits.speed
    cells = np.full((CELLS, CELLS), OCCUPIED)
    cells[2:-2, 2:-2] = FREE
    for _ in range(random.integers(8)):
        (row, column), (height, width) = random.integers(CELLS, size=2), random.integers(2, CELLS // 4, size=2)
        cells[row : row + height, column : column + width] = OCCUPIED
    clear = math.ceil(2 * vehicle.length / size * CELLS)
    cells[CELLS // 2 - clear : CELLS // 2 + clear, CELLS // 2 - clear : CELLS // 2 + clear] = FREE
    places = random.uniform(-size / 2, size / 2, (random.integers(20), 2))
    discs = [
        Disc(at=(x, y), radius=random.uniform(0.2, 1) * vehicle.length)
        for x, y in places.tolist()
        if math.hypot(x, y) > 3 * vehicle.length
    ]
    walls = Grid(cells, size / CELLS, Pose(-size / 2, -size / 2, 0.0))
    return World(walls, start=Pose(0.0, 0.0, random.uniform(-math.pi, math.pi)), obstacles=tuple(discs))


def hostile_tree(vehicle: Vehicle, random: np.random.Generator) -> Iterator[Decision]:
    """Holds each whim for anything from one tick to a few seconds."""
    sharpest = min(vehicle.max_curvature, 3 / vehicle.length)
    while True:
        speed = vehicle.limits.speed * random.choice([1.5, 1, random.uniform(), random.uniform(), -random.uniform()])
        curvature = sharpest * random.uniform(-1.1, 1.1) ** 3
        # The lie: a path that sets off as commanded, or nearly, and then goes anywhere.
        bends = np.repeat(np.append(curvature, sharpest * random.uniform(-2, 2, 5) ** 3), random.integers(1, 12))
        headings = random.normal(0, 0.2) + np.cumsum(bends) * math.copysign(vehicle.length / 4, speed)
        steps = np.column_stack((np.cos(headings), np.sin(headings))) * math.copysign(vehicle.length / 4, speed)
        path = np.cumsum(steps, axis=0) - steps[0] if random.random() < 0.5 else None
        drive = Drive("hostile", float(speed), float(curvature), path=path)
        if vehicle.differential and random.random() < 0.2:
            drive = Drive("hostile", 0.0, spin=vehicle.limits.steer * random.uniform(-1.2, 1.2))
        limit = Limit("hostile", vehicle.limits.speed * random.uniform(), "") if random.random() < 0.1 else None
        stop = Stop("hostile", "", random.choice([None, 0.3, 2.0])) if random.random() < 0.1 else None
        yield from [Decision(drive, limit, stop)] * math.ceil(vehicle.rate * 3 * random.uniform() ** 3)


def attack(vehicle: Vehicle, seed: int, seconds: float) -> Run:
    """One run, in which a sensor also falls silent now and then."""
    random = np.random.default_rng(seed)
    simulator, guard, run = Simulator(vehicle, room(vehicle, random), seed), Guard(vehicle, True), Run()
    for decision in hostile_tree(vehicle, random):
        if simulator.collision or simulator.time >= seconds:
            break
        if random.random() < vehicle.period / 10:
            simulator.inject(Fault(sensor=random.choice(list(vehicle.sensors)), kind="dropout", duration=1.0))
        observation = simulator.observe()
        began = time.thread_time()
        guard.observe(observation)
        verdict = guard.judge(decision, None)
        run.tick_times.append(time.thread_time() - began)
        simulator.step(verdict.command)
        run.distance += abs(simulator.state.speed) * vehicle.period
        run.top_speed = max(run.top_speed, simulator.state.speed)
    run.collision, run.backwards = simulator.collision, simulator.state.speed < 0
    return run


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--runs", type=int, default=100)
    parser.add_argument("--seconds", type=float, default=20.0)
    parser.add_argument("--vehicles", nargs="+", default=["f1tenth", "f1tenth_vesc", "turtlebot3", "explorer"])
    options = parser.parse_args()
    print("| vehicle | runs | driven, m | top speed, m/s | tick, µs (median, p99) | seeds that collided |")
    print("|---|---|---|---|---|---|")
    for name in options.vehicles:
        vehicle = load_vehicle(name)
        runs = [attack(vehicle, seed, options.seconds) for seed in range(options.runs)]
        hits = [f"{seed}{' (in reverse)' * run.backwards}" for seed, run in enumerate(runs) if run.collision]
        median, p99 = np.percentile(np.concatenate([run.tick_times for run in runs]), (50, 99)) * 1e6
        driven, top = sum(run.distance for run in runs), max(run.top_speed for run in runs)
        seeds = ", ".join(hits) or "none"
        print(f"| `{name}` | {len(runs)} | {driven:.0f} | {top:.1f} | {median:.0f}, {p99:.0f} | {seeds} |")


if __name__ == "__main__":
    main()
