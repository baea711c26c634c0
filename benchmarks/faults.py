"""Random sensor faults under every bundled tree: does the vehicle brake in time, and is each command sound?

Runs take turns among the bundled scenarios, and some more for trees that have none. Each has its own seed and up to
ten faults, one after another. Exit 1 if the vehicle braked late, a command was unsound or a leaf raised.
"""

import argparse
import json
import math
import sys
import time
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cache
from itertools import count
from pathlib import Path as FilePath
from typing import Any

import numpy as np

from autonomy import Command, Tick, Vehicle, load_scenario
from autonomy.core.messages import Message
from autonomy.core.objects import ObjectList
from autonomy.formats.bundled import bundled
from autonomy.platforms.sim.faults import Fault
from autonomy.scenario.loader import Scenario
from autonomy.scenario.run import Run

FAULTS_A_RUN = 10
ROUNDING = 1e-9
RESTAMPED = "frozen, new stamps"
# The first five must make the vehicle brake.
KINDS: dict[str, dict[str, Any]] = {
    "dropout": {"kind": "dropout"},
    "frozen": {"kind": "frozen"},
    RESTAMPED: {"kind": "frozen", "restamp": True},
    "garbage, NaN": {"kind": "garbage", "finite": False},
    "garbage, finite": {"kind": "garbage", "finite": True},
    **{kind: {"kind": kind} for kind in ("delay", "noise", "bias", "jump")},
}
STOPPING = list(KINDS)[:5]
MAPS = bundled("scenario")["demo"].with_name("maps")
BLOCK = {
    "nodes": {"a": [0, 0], "b": [80, 0], "c": [80, 60], "d": [200, 60]},
    "lanes": [{"from": start, "to": end, "one_way": True} for start, end in ("ab", "bc", "cd")],
}
ROOM = str(MAPS / "room.yaml")
MORE: dict[str, dict[str, Any]] = {
    "route": {
        "vehicle": "zoe",
        "tree": "route",
        "inputs": {"lanes": BLOCK, "goal": [195, 60]},
        "world": {"start": [3, 0, 0], "obstacles": [{"at": [50, -6], "radius": 0.4}, {"at": [87, 40], "radius": 0.4}]},
        "time_limit": 30,
    },
    "road_live": {"extends": "road_pass", "tree": "road_live", "inputs": {"path": None}},
    "explore": {
        "vehicle": "turtlebot3",
        "tree": "explore",
        "world": {"map": ROOM, "start": [1.5, 0.7, 0]},
        "time_limit": 20,
    },
    "go_to": {
        "vehicle": "turtlebot3",
        "tree": "go_to",
        "inputs": {
            "map": ROOM,
            "start": [1.5, 0.7, 0],
            "stations": [{"id": 1, "name": "far", "x": 3.5, "y": 3.3}],
            "to": "far",
        },
        "world": {"map": ROOM, "start": [1.5, 0.7, 0]},
        "time_limit": 20,
    },
}
BASES = {name: {"extends": name} for name in bundled("scenario")} | MORE


@dataclass
class Tally:
    by_kind: dict[str, Counter[str]] = field(default_factory=lambda: defaultdict(Counter))
    by_tree: dict[str, Counter[str]] = field(default_factory=lambda: defaultdict(Counter))
    reached: set[str] = field(default_factory=set)

    def total(self, column: str) -> int:
        return sum(row[column] for row in self.by_tree.values())


def random_faults(base: Scenario, random: np.random.Generator, number: int) -> Iterator[tuple[str, dict[str, Any]]]:
    """Events, each with its kind's name. Between two, the vehicle has time to get going again."""
    vehicle = base.vehicle
    at = random.uniform(1, min(base.time_limit, 60) / 4)
    while number:
        label, (name, sensor) = str(random.choice(list(KINDS))), random.choice(list(vehicle.sensors.items()))
        seconds = sensor.timeout + random.uniform(0.2, 1.0)
        sizes = {
            "delay": random.uniform(0.02, 0.3),
            "noise": random.uniform(0.01, 0.2),
            "bias": random.uniform(-0.2, 0.2),
            "jump": (random.uniform(-1, 1, 3) * (2, 2, 0.5)).tolist(),
        }
        fault = {"sensor": name, "for": seconds, **KINDS[label], **({"by": sizes[label]} if label in sizes else {})}
        if Fault(**fault).targets(vehicle):
            yield label, {"at": at, "fault": fault}
            at += seconds + 0.5 + random.uniform(0.2, 1.2) * vehicle.cruise.speed / vehicle.cruise.acceleration
            number -= 1


def is_sound(command: Command, vehicle: Vehicle) -> bool:
    limits = vehicle.limits
    speed_is = -limits.reverse_speed - ROUNDING <= command.speed <= limits.speed + ROUNDING
    return speed_is and abs(command.steer) <= limits.steer + ROUNDING


def brakes(tick: Tick, before: Tick, vehicle: Vehicle) -> bool:
    """The command is to stand, or is slower than the one before."""
    stands = tick.command.speed == 0 and not (vehicle.differential and tick.command.steer)
    return stands or abs(tick.command.speed) < abs(before.command.speed)


def verdict(label: str, fault: Fault, ticks: list[Tick], speed: float, vehicle: Vehicle) -> str | None:
    """`ticks` are those of the fault, after the one before it. `speed` is the true one at its start."""
    name = str(fault.sensor)
    if label not in STOPPING or not vehicle.sensors[name].required:
        return None
    deadline = ticks[1].observation.time + vehicle.sensors[name].timeout + vehicle.period
    first = max(n for n, tick in enumerate(ticks) if tick.observation.time <= deadline + ROUNDING)
    if ticks[-1].observation.time + vehicle.period < deadline:
        return "cut short"
    if all(brakes(ticks[n], ticks[n - 1], vehicle) for n in range(first, len(ticks))):
        return "in time"
    reading = ticks[1].observation.sensors[name]
    is_empty = not len(reading.discs) if isinstance(reading, ObjectList) else not len(getattr(reading, "points", [0]))
    was_driven = abs(speed) > vehicle.cruise.speed / 20 and all(tick.command.speed for tick in ticks[:first])
    return "cannot be told" if label == RESTAMPED and (is_empty or not was_driven) else "late"


@cache
def unspoilt(name: str) -> Scenario:
    return load_scenario(BASES[name])


def one_run(name: str, seed: int, number: int, tally: Tally, out: FilePath | None) -> None:
    base, written = unspoilt(name), BASES[name]
    faults = list(random_faults(base, np.random.default_rng(seed), number))
    last, own = faults[-1][1], [event.model_dump(by_alias=True, exclude_none=True) for event in base.events]
    events = [event for event in own if "fault" not in event] + [event for _, event in faults]
    written = {**written, "seed": seed, "events": events, "until": None, "expect": None}
    written["time_limit"] = last["at"] + last["fault"]["for"] + 1
    ticks, speeds, vehicle = [], [], base.vehicle
    with Run(load_scenario(written)) as run:
        while not run.finished:
            speeds.append(run.simulator.state.speed)
            ticks.append(run.step(first_messages(run) if not ticks else ()))
        report, tree = run.finish(), run.runtime.tree
    tally.reached |= {node.place.file.stem for node in tree.root.walk() if node.place.file}
    row, label, finds = tally.by_tree[f"`{tree.file.stem if tree.file else name}` on `{vehicle.name}`"], "", []
    for label_, event in faults:
        start = math.ceil(event["at"] * vehicle.rate - ROUNDING)
        if start >= len(ticks):
            break
        label, fault = label_, Fault(**event["fault"])
        during = ticks[start - 1 : start + math.ceil(event["fault"]["for"] * vehicle.rate - ROUNDING)]
        result = verdict(label, fault, during, speeds[start], vehicle)
        counted = ["faults", *["moving"] * (abs(speeds[start]) > 0.05), *filter(None, [result])]
        tally.by_kind[label].update(counted)
        row.update(counted)
        finds += [f"late for {label} of {fault.sensor} at {event['at']:.2f} s"] * (result == "late")
    unsound = sum(not is_sound(tick.command, vehicle) for tick in ticks)
    row.update(runs=1, commands=len(ticks), unsound=unsound, raised=bool(ticks[-1].error))
    row.update({"collisions": report.metrics.collisions, "tree failed": report.outcome == "failure"})
    tally.by_kind[label or "before any fault"].update(collisions=report.metrics.collisions)
    if report.outcome in ("collision", "failure"):
        finds.append(f"{report.ending}, at {report.metrics.time:.2f} s, after {label or 'no fault'}")
    if finds or unsound:
        print(f"seed {seed}, {name}: {'; '.join(finds)}", file=sys.stderr)
        if out:
            (out / f"seed_{seed}.yaml").write_text(json.dumps(written, indent=1))


def first_messages(run: Run) -> list[Message]:
    """The world's path, for a tree that waits for its waypoints on a topic."""
    path = run.scenario.world.path
    topics = [channel.name for channel in run.runtime.channels if channel.type == "nav_msgs/msg/Path"]
    poses = [{"pose": {"position": {"x": x, "y": y}}} for x, y in path.points.tolist()] if path else []
    return [Message(topic, {"header": {"frame_id": "map"}, "poses": poses}) for topic in topics]


def print_table(head: str, rows: dict[str, Counter[str]], columns: list[str]) -> None:
    print(f"| {head} | {' | '.join(columns)} |\n|{'---|' * (len(columns) + 1)}")
    for name, row in {**rows, "all": sum(rows.values(), Counter())}.items():
        print(f"| {name} | {' | '.join(str(row[column]) for column in columns)} |")
    print()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--faults", type=int, default=2000)
    parser.add_argument("--first-seed", type=int, default=0)
    parser.add_argument("--only", nargs="+", metavar="SCENARIO", help="these scenarios alone")
    parser.add_argument("--out", type=FilePath, help="a folder for a scenario file of each run that went wrong")
    options = parser.parse_args()
    if options.out:
        options.out.mkdir(parents=True, exist_ok=True)
    chosen, tally = options.only or list(BASES), Tally()
    for seed in count(options.first_seed):
        if not (left := options.faults - tally.total("faults")):
            break
        name = chosen[seed % len(chosen)]
        one_run(name, seed, min(left, FAULTS_A_RUN), tally, options.out)
    kinds = {label: tally.by_kind[label] for label in (*KINDS, "before any fault")}
    print_table("fault", kinds, ["faults", "moving", "in time", "late", "cannot be told", "cut short", "collisions"])
    columns = ["runs", "faults", "late", "commands", "unsound", "raised", "tree failed", "collisions"]
    print_table("tree", dict(sorted(tally.by_tree.items())), columns)
    print(f"Trees not run: {', '.join(sorted(bundled('tree').keys() - tally.reached)) or 'none'}.")
    print(f"CPU time: {time.process_time():.0f} s.")
    sys.exit(any(map(tally.total, ("late", "unsound", "raised"))))


if __name__ == "__main__":
    main()
