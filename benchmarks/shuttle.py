"""The tree `shuttle` on the `ez10`: trips on random lines, and a simulated day of service.

python benchmarks/shuttle.py trips [--lines 20]
python benchmarks/shuttle.py people [--lines 20] [--first 0]
python benchmarks/shuttle.py day ROUTE.csv STATIONS.csv [--hours 8] [--missions 200]
"""

import argparse
import gc
import logging
import math
import resource
import sys
import time
from pathlib import Path as FilePath
from typing import Any

import numpy as np
from roads import winding_line

from autonomy.core import messages, service
from autonomy.core.messages import Message
from autonomy.core.path import Path
from autonomy.core.stations import Station
from autonomy.engine.registry import Registry
from autonomy.engine.runtime import Runtime
from autonomy.engine.tick import Tick
from autonomy.formats.stations import read_stations
from autonomy.formats.waypoints import read_path
from autonomy.missions.trip import match_of
from autonomy.platforms.sim.simulator import Simulator
from autonomy.scenario.loader import load_scenario
from autonomy.scenario.run import Run

SPEEDS = (service.SLOW, service.FAST, service.FAST, 5.0)
CANCEL_EVERY, CANCEL_AFTER = 10, 12.0  # missions, s
REPEAT_AFTER = 5.0  # s after which each order is sent again


def day(route: FilePath, stations_file: FilePath, hours: float, missions: int, seed: int) -> None:
    """The runtime on the simulator, with no recorder and no metrics, both of which keep something of every tick."""
    path = read_path(route)
    stations = read_stations(stations_file).placed(path.georeference)
    start = path.pose_at(path.match(stations[0].x, stations[0].y).s)
    inputs = {"path": str(route), "stations": str(stations_file), "lane": {"left": 1.75, "right": 1.75}}
    written = {"vehicle": "ez10", "tree": "shuttle", "inputs": inputs, "world": {"start": list(start)}, "time_limit": 1}
    scenario, random = load_scenario(written), np.random.default_rng(seed)
    vehicle, simulator = scenario.vehicle, Simulator(scenario.vehicle, scenario.world, seed)
    slot = round(hours * 3600 * vehicle.rate / missions)
    ends, misses, eta_errors, offset, interventions, station = [], [], [], 0.0, 0, stations[0]
    began = time.process_time()
    with Runtime(scenario.tree, vehicle, seed=seed) as runtime:
        for number in range(missions):
            others = [each for each in stations if each != station]
            station = others[random.integers(len(others))]
            due, story = _orders(number, station.id, float(random.choice(SPEEDS)), vehicle.rate), {}
            for count in range(slot):
                tick = runtime.tick(simulator.observe(due.get(count, ())))
                simulator.step(tick.command)
                interventions += bool(tick.interventions)
                _note(story, tick, f"m{number}")
                if tick.command.speed and any(each.topic == service.FLEET for each in tick.outbox):
                    offset = max(offset, path.match(*simulator.state.pose[:2]).distance)
            ends.append((number % CANCEL_EVERY == CANCEL_EVERY - 1, tuple(story)))
            if "completed" in story:
                (ordered, eta), (arrived, _) = story["pending"], story["completed"]
                misses.append(math.dist(simulator.state.pose[:2], (station.x, station.y)))
                eta_errors.append(abs(eta / (arrived - ordered) - 1))
            if (number + 1) % max(missions // 8, 1) == 0:
                gc.collect()
                peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
                print(f"{simulator.time / 3600:.1f} h: peak {peak:.1f} MB, {len(gc.get_objects())} objects", flush=True)
    completed, interrupted = (("pending", "processing", end) for end in ("completed", "interrupted"))
    lost = sum(story != completed and not (cancelled and story == interrupted) for cancelled, story in ends)
    print(f"{missions} missions: {len(misses)} completed, {sum(story == interrupted for _, story in ends)} interrupted")
    print(f"lost {lost}; ticks with a guard intervention {interventions}; largest lateral error {offset:.3f} m")
    print(f"stop error: mean {np.mean(misses):.3f} m, largest {max(misses):.3f} m")
    print(f"error of the first arrival time: mean {np.mean(eta_errors):.1%}, largest {max(eta_errors):.1%}")
    print(f"{time.process_time() - began:.0f} s of CPU")


def random_line(seed: int) -> dict[str, Any]:
    """Bends down to 6 m of radius, waypoints 1 to 3 m apart, and a shuttle that faces either way at station 1."""
    random = np.random.default_rng(seed)
    line = Path(winding_line(100, random.uniform(1 / 30, 1 / 6), random))
    places = random.permutation((random.uniform(3, 30), random.uniform(45, 95)))
    stations = [
        {"id": n, "name": f"S{n}", "x": x, "y": y} for n, (x, y) in enumerate(line.points_at(places).tolist(), 1)
    ]
    x, y, yaw = line.pose_at(places[0])
    waypoints = {"points": line.points[:: random.integers(1, 4)].tolist(), "closed": False}
    lane, reference = {"left": 1.75, "right": 1.75}, {"points": line.points.tolist(), "closed": False}
    inputs = {"path": waypoints, "stations": stations, "lane": lane, "speed": random.uniform(service.SLOW, 5)}
    world = {"path": reference, "lane": lane, "start": [x, y, yaw + math.pi * int(random.integers(2))]}
    return {"vehicle": "ez10", "tree": "shuttle", "inputs": inputs, "world": world, "time_limit": 150}


def trips(lines: int) -> None:
    """To the other station and back, so that each line is driven once forward and once in reverse."""
    rows: dict[bool, list[tuple[float, ...]]] = {False: [], True: []}
    leaves, measured = Registry(), []
    for seed in range(lines):
        written = random_line(seed)
        with Run(load_scenario(written, seed=seed, plugins=leaves)) as run:
            for number, station in enumerate(written["inputs"]["stations"][::-1]):
                order = {"type": "mission", "mission_id": number, "attributes": {"to": {"station_id": station["id"]}}}
                due, story, speeds = [Message(service.FLEET, order)], {}, []
                while "completed" not in story:
                    assert not run.finished and "interrupted" not in story, f"line {seed} was not served"
                    _note(story, run.step(due), number)
                    due = []
                    speeds.append(run.simulator.state.speed)
                (ordered, eta), (arrived, _) = story["pending"], story["completed"]
                miss = math.dist(run.simulator.state.pose[:2], (station["x"], station["y"]))
                offset = np.abs(run.stage.meter.offsets.values()[-len(speeds) :]).max()
                rows[sum(speeds) < 0].append((offset, miss, 100 * abs(eta / (arrived - ordered) - 1)))
            measured.append(run.finish().metrics)
    print("| the largest | lateral error, m | stop error, m | error of the arrival time, % |\n|---|---|---|---|")
    for reverse, each in rows.items():
        offset, miss, late = np.max(each, axis=0)
        print(
            f"| {len(each)} trips {'in reverse' if reverse else 'forward'} | {offset:.3f} | {miss:.3f} | {late:.1f} |"
        )
    for name in ("accel_p99", "lane_violations", "guard_interventions"):
        print(f"largest {name}: {max(getattr(each, name) for each in measured):.3g}")


def random_people(line: Path, start: float, end: float, seed: int) -> list[dict[str, Any]]:
    """One to three who stand on the way for a while, cross it, or walk along it. All are gone after 30 s."""
    random, sense, people = np.random.default_rng((seed, 1)), math.copysign(1, end - start), []
    for ahead in random.uniform(10, abs(end - start), random.integers(1, 4)).tolist():
        s, pace = start + sense * ahead, random.uniform(0.8, 1.8)
        x, y, yaw = line.pose_at(s, side := random.choice((-6, 6)))
        velocity = [pace * side / 6 * math.sin(yaw), -pace * side / 6 * math.cos(yaw)]
        kinds = (
            {"s": s, "offset": random.uniform(-2, 2)},
            {"at": [x, y], "velocity": velocity, "from": random.uniform(0, ahead / 3)},
            {"s": s, "offset": random.uniform(-1, 1), "speed": sense * pace},
        )
        people.append(kinds[random.integers(3)] | {"radius": 0.3, "until": random.uniform(15, 30)})
    return people


def people(first: int, lines: int) -> None:
    """One trip on each line, among people whom only the lidars see."""
    leaves, arrived, measured = Registry(), 0, []
    for seed in range(first, first + lines):
        written = random_line(seed)
        line, stations = Path(np.array(written["world"]["path"]["points"])), written["inputs"]["stations"]
        ends = [match_of(line, Station(**each)).s for each in stations]
        written["world"]["obstacles"] = random_people(line, *ends, seed)
        written["events"] = [
            {"at": 0, "send": {"type": "mission", "mission_id": 0, "attributes": {"to": {"station_id": 2}}}}
        ]
        with Run(load_scenario(written | {"time_limit": 90}, seed=seed, plugins=leaves)) as run:
            story: dict[str, tuple[float, float]] = {}
            while not run.finished and "completed" not in story:
                _note(story, run.step(), 0)
            measured.append(metrics := run.finish().metrics)
        arrived += "completed" in story
        if (
            "completed" not in story
            or metrics.guard_interventions
            or metrics.accel_p99 > 1.5
            or metrics.clearance < 0.5
        ):
            print(f"seed {seed}: {metrics}", file=sys.stderr, flush=True)
    print(f"{arrived} of {lines} arrived; least clearance {min(each.clearance for each in measured):.2f} m")
    print(f"largest accel_p99: {max(each.accel_p99 for each in measured):.2f}")
    for name in ("collisions", "lane_violations", "guard_interventions"):
        print(f"trips with {name}: {sum(getattr(each, name) > 0 for each in measured)}")


def _note(story: dict[str, tuple[float, float]], tick: Tick, mission_id: str | int) -> None:
    """Keep the time and the estimate with which each state of that mission was first reported."""
    for report in (each.data["attributes"] for each in tick.outbox if each.topic == service.FLEET):
        if (status := report["mission_status"]) and status["mission_id"] == mission_id:
            story.setdefault(status["state"], (report["timestamp"], status["eta"]))


def _orders(number: int, station_id: Any, speed: float, rate: float) -> dict[int, list[Message]]:
    """By the tick of the mission's slot at which they come."""
    name = f"m{number}"
    order = {"type": "mission", "mission_id": name, "attributes": {"to": {"station_id": station_id}}}
    due = {
        0: [Message(messages.SET, {service.SPEED_KEY: speed}), Message(service.FLEET, order)],
        round(REPEAT_AFTER * rate): [Message(service.FLEET, order)],
    }
    if number % CANCEL_EVERY == CANCEL_EVERY - 1:
        due[round(CANCEL_AFTER * rate)] = [Message(service.FLEET, {"type": "cancel_mission", "mission_id": name})]
    return due


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    commands = parser.add_subparsers(dest="command", required=True)
    commands.add_parser("trips").add_argument("--lines", type=int, default=20)
    among = commands.add_parser("people")
    among.add_argument("--lines", type=int, default=20)
    among.add_argument("--first", type=int, default=0, help="the first line's seed")
    service_day = commands.add_parser("day")
    service_day.add_argument("route", type=FilePath)
    service_day.add_argument("stations", type=FilePath)
    service_day.add_argument("--hours", type=float, default=8.0)
    service_day.add_argument("--missions", type=int, default=200)
    service_day.add_argument("--seed", type=int, default=0)
    given = parser.parse_args()
    logging.disable(logging.WARNING)  # every repeated order is logged
    if given.command == "trips":
        trips(given.lines)
    elif given.command == "people":
        people(given.first, given.lines)
    else:
        day(given.route.resolve(), given.stations.resolve(), given.hours, given.missions, given.seed)


if __name__ == "__main__":
    main()
