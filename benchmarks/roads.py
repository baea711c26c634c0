"""The tree `road` on the `zoe`: `python benchmarks/roads.py {campaign,steering,tick}`.

campaign  seeded random roads with standing and crossing obstacles
steering  lateral error and steering rate with 0.2 s of lag, against plain pure pursuit
tick      the time of a tick with 50 obstacles in sight, on paths of 1 and 10 km
"""

import argparse
import contextlib
import math
import sys
import time
from dataclasses import dataclass
from typing import Any

import numpy as np

from autonomy import load_scenario, load_vehicle
from autonomy.core.path import Path
from autonomy.engine.registry import Registry
from autonomy.platforms.sim.collisions import gap
from autonomy.scenario.run import Run

ZOE, LEAVES = load_vehicle("zoe"), Registry()
CLEARANCE = 2.0
SPARE = 0.15  # m to the lane's edges, and beyond the clearance, for a road to count as having room
SLOPE = 0.1  # of the steepest line that counts as a way past
WAYPOINT_STEP = 4  # m


def winding_line(length: float, sharpest: float, random: np.random.Generator) -> np.ndarray:
    """A point each metre, from the origin along x."""
    s = np.arange(length)
    waves = np.sin(s[:, None] / random.uniform(15, 60, 2) + random.uniform(0, math.tau, 2))
    headings = np.cumsum(sharpest * waves.mean(axis=1))
    return np.cumsum(np.column_stack((np.cos(headings), np.sin(headings))), axis=0) - (1, 0)


def scenario_on(line: np.ndarray, lane: dict[str, float], speed: float, obstacles: list[Any]) -> dict[str, Any]:
    """The tree gets only every fourth point of the line by which it is judged."""
    waypoints, reference = ({"points": each.tolist(), "closed": False} for each in (line[::WAYPOINT_STEP], line))
    world = {"path": reference, "lane": lane, "start": [0, 0, 0], "obstacles": obstacles}
    inputs = {"path": waypoints, "lane": lane, "speed": speed}
    return {"vehicle": "zoe", "tree": "road", "inputs": inputs, "world": world, "time_limit": 90}


def random_road(seed: int) -> tuple[dict[str, Any], float]:
    """A scenario, and the arc length at which its last obstacle is left behind. Half have people who cross."""
    random = np.random.default_rng(seed)
    speed, width = random.uniform(3, 12), random.uniform(3.5, 8)
    left = random.uniform(1.5, width - 1.5)
    lane, run_up = {"left": left, "right": width - left}, speed**2 / (2 * ZOE.cruise.acceleration)
    places = 25 + run_up + random.uniform(0, 6 * speed, random.integers(1, 7))
    line = winding_line(places.max() + 90, random.uniform(0, min(1 / 40, 1.5 / speed**2)), random)
    road, obstacles, crossing_share = Path(line), [], 0.5 * random.integers(2)
    for s in places.tolist():
        radius = random.uniform(0.2, 0.6)
        if random.random() >= crossing_share:
            obstacles.append({"s": s, "offset": random.uniform(left - width - 2.5, left + 2.5), "radius": radius})
            continue
        # They set off 4 to 7 s from the line, to reach it within 2 s of a car that is not held up.
        pace, walk = random.uniform(0.8, 2), random.uniform(4, 7)
        spot = road.pose_at(s)
        course = spot.yaw + random.choice((-1, 1)) * (math.pi / 2 + random.uniform(-0.3, 0.3))
        velocity = pace * np.array((math.cos(course), math.sin(course)))
        begins = max((s + run_up) / speed + random.uniform(-2, 2) - walk, 0.0)
        start = np.array(spot[:2]) - walk * velocity
        obstacles.append({"at": start.tolist(), "velocity": velocity.tolist(), "from": begins, "radius": radius})
    return scenario_on(line, lane, speed, obstacles), places.max() + 8 + speed


def has_room(world: dict[str, Any]) -> bool:
    """Whether some line of a gentle slope leads past the standing obstacles. It shares nothing with the planner."""
    lane, edge = world["lane"], ZOE.width / 2 + SPARE
    offsets = np.arange(edge - lane["right"], lane["left"] - edge, SLOPE / 4)
    reached = np.abs(offsets) < SLOPE
    for s in np.arange(0, len(world["path"]["points"]), 0.25):
        reached = np.convolve(reached, (1, 1, 1), "same") > 0
        for each in (each for each in world["obstacles"] if "s" in each and abs(each["s"] - s) < 6):
            along, across = max(abs(each["s"] - s) - ZOE.length / 2, 0), np.abs(offsets - each["offset"])
            reached &= np.hypot(along, np.maximum(across - ZOE.width / 2, 0)) >= each["radius"] + CLEARANCE + SPARE
    return bool(reached.any())


@dataclass
class Drive:
    room: bool
    crossed: bool  # whether anybody crosses this road
    passed: bool = False
    stopped: bool = False
    emergency: bool = False
    collided: bool = False
    left_lane: bool = False
    to_standing: float = math.inf
    to_crossing: float = math.inf


def drive_road(seed: int) -> Drive:
    """Until the obstacles are behind, or the car has come to rest in an emergency stop."""
    written, goal = random_road(seed)
    standing = ["s" in each for each in written["world"]["obstacles"]]
    drive, under_way = Drive(has_room(written["world"]), not all(standing)), False
    with Run(load_scenario(written, seed=seed, plugins=LEAVES)) as run:
        while not run.finished and not drive.passed:
            stop, state = run.step().decision.stop, run.simulator.state
            for each in run.simulator.obstacles:
                distance = gap(ZOE, state.x, state.y, state.yaw, each)
                if standing[each.id]:
                    drive.to_standing = min(drive.to_standing, distance)
                else:
                    drive.to_crossing = min(drive.to_crossing, distance)
            under_way |= state.speed > 0.5
            drive.stopped |= under_way and state.speed < 0.1
            drive.passed = state.rolled > goal
            if stop and stop.emergency and state.speed < 0.01:
                break
        metrics = run.finish().metrics
    drive.emergency, drive.collided = metrics.emergency_stops > 0, metrics.collisions > 0
    drive.left_lane = metrics.lane_violations > 0
    return drive


def campaign(first: int, count: int) -> None:
    """Ctrl-C ends it early, with the table for the roads driven so far."""
    drives = []
    with contextlib.suppress(KeyboardInterrupt):
        for seed in range(first, first + count):
            drives.append(drive := drive_road(seed))
            unsafe = drive.collided or drive.left_lane or min(drive.to_standing, drive.to_crossing) < CLEARANCE
            if unsafe or (drive.room and (drive.emergency or not drive.passed)):
                print(f"seed {seed}: {drive}", file=sys.stderr, flush=True)
    roomy = [each for each in drives if each.room]
    quiet = [each for each in roomy if not each.crossed]
    rows = {
        "roads": len(drives),
        "collisions": sum(each.collided for each in drives),
        "roads with a lane violation": sum(each.left_lane for each in drives),
        "least clearance to a standing obstacle, m": f"{min(each.to_standing for each in drives):.2f}",
        "least clearance to a crossing one, m": f"{min(each.to_crossing for each in drives):.2f}",
        "room to pass, nobody crosses: passed without stopping": (
            f"{sum(each.passed and not (each.stopped or each.emergency) for each in quiet)} of {len(quiet)}"
        ),
        "room to pass, all: passed without an emergency stop": (
            f"{sum(each.passed and not each.emergency for each in roomy)} of {len(roomy)}"
        ),
        "room to pass, all: passed without a standstill, even to yield": (
            f"{sum(each.passed and not each.stopped for each in roomy)} of {len(roomy)}"
        ),
    }
    print("| | |\n|---|---|", *(f"| {name} | {value} |" for name, value in rows.items()), sep="\n")


def steering() -> None:
    followers = {
        "follow_path": {},
        "plain pure pursuit, looking 0.6 s ahead": {"anticipate": False, "look_ahead_time": 0.6},
        "plain pure pursuit, looking 0.85 s ahead": {"anticipate": False, "look_ahead_time": 0.85},
    }
    print("| | mean lateral error, m | in a detour: commanded rate, rms, rad/s | the wheel's rate, rms | its peak |")
    print("|---|---|---|---|---|")
    for name, options in followers.items():
        leaves = ["localize", "avoid_obstacle", {"follow_path": {"path": "$detour", "speed": "$speed", **options}}]
        inputs = {"path": {"type": "path"}, "lane": {"type": "lane"}, "speed": {"type": "float"}}
        tree, errors, angles = {"inputs": inputs, "root": {"reactive_sequence": leaves}}, [], []
        for seed in range(5):
            line, lane = winding_line(240, 1 / 30, np.random.default_rng(seed)), {"left": 5.25, "right": 1.75}
            for obstacles in ([], [{"s": 120, "radius": 0.4}]):
                written = scenario_on(line, lane, 8, obstacles) | {"tree": tree}
                with Run(load_scenario(written, seed=seed, plugins=LEAVES)) as run:
                    rows = []
                    while not run.finished:
                        rows.append((run.step().command.steer, run.simulator.state.steer, run.simulator.state.rolled))
                    table, metrics = np.array(rows), run.finish().metrics
                if obstacles:
                    angles.append(np.diff(table[np.abs(table[:, 2] - 120) < 40, :2], axis=0) * ZOE.rate)
                else:
                    errors.append(metrics.lateral_error_mean)
        rates = np.concatenate(angles)
        commanded, wheel = np.sqrt(np.mean(rates**2, axis=0))
        print(f"| {name} | {np.mean(errors):.3f} | {commanded:.3f} | {wheel:.3f} | {np.abs(rates[:, 1]).max():.3f} |")


def tick_times(length: int) -> np.ndarray:
    """CPU milliseconds of each tick. About fifty obstacles are in sight at a time; one is passed every 70 m."""
    random = np.random.default_rng(0)
    line = winding_line(length, 1 / 80, random)
    obstacles = [{"s": s, "radius": 0.4} for s in range(60, 410, 70)]
    for s in np.arange(0, 520, 1.9).tolist():
        obstacles.append({"s": s, "offset": random.choice((-1, 1)) * random.uniform(5.5, 9) + 1.75, "radius": 0.3})
    written = scenario_on(line, {"left": 5.25, "right": 1.75}, 8, obstacles) | {"time_limit": 55}
    written["inputs"]["path"] = written["world"]["path"]
    times = []
    with Run(load_scenario(written, plugins=LEAVES)) as run:
        while not run.finished:
            observation, began = run.stage.observe(()), time.thread_time()
            tick = run.runtime.tick(observation)
            times.append(time.thread_time() - began)
            run.stage.step(tick.command, tick)
        assert run.finish().metrics.distance > 400, "the car was held up, so the ticks are not those of a drive"
    return 1e3 * np.array(times)


def tick() -> None:
    print("| path | median tick, ms | p99 | p99 of each tick's best of three runs |\n|---|---|---|---|")
    for length in (1_000, 10_000):
        runs = np.array([tick_times(length) for _ in range(3)])  # alike but for what else the machine does
        (median, p99), best = np.percentile(runs, (50, 99)), np.percentile(runs.min(axis=0), 99)
        print(f"| {length // 1000} km | {median:.2f} | {p99:.2f} | {best:.2f} |")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("part", choices=("campaign", "steering", "tick"))
    parser.add_argument("--first", type=int, default=0, help="the first road's seed")
    parser.add_argument("--roads", type=int, default=1000)
    options = parser.parse_args()
    {"campaign": lambda: campaign(options.first, options.roads), "steering": steering, "tick": tick}[options.part]()


if __name__ == "__main__":
    main()
