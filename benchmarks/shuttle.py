"""A simulated day of shuttle service, and the time that the grid A* takes.

python benchmarks/shuttle.py day ROUTE.csv STATIONS.csv [--hours 8] [--missions 200]
python benchmarks/shuttle.py astar
"""

import argparse
import gc
import logging
import math
import resource
import time
from pathlib import Path as FilePath
from typing import Any

import numpy as np

from autonomy.core import messages, service
from autonomy.core.messages import Message
from autonomy.engine.runtime import Runtime
from autonomy.formats.stations import read_stations
from autonomy.formats.waypoints import read_path
from autonomy.planning.astar import cheapest_way
from autonomy.platforms.sim.simulator import Simulator
from autonomy.scenario.loader import load_scenario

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
                for report in (each.data["attributes"] for each in tick.outbox if each.topic == service.FLEET):
                    if (status := report["mission_status"]) and status["mission_id"] == f"m{number}":
                        story.setdefault(status["state"], (report["timestamp"], status["eta"]))
                    if tick.command.speed:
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


def astar(grids: int = 10, size: int = 2000) -> None:
    """Corner to corner, among 1,500 boxes of 5 to 60 cells, which block about 30 % of the grid."""
    cheapest_way(np.ones((1, 2)), (0, 0), (0, 1))
    times: dict[bool, list[float]] = {True: [], False: []}
    for seed in range(grids):
        random, free = np.random.default_rng(seed), np.ones((size, size), bool)
        for row, column, height, width in random.integers((0, 0, 5, 5), (size, size, 60, 60), (1500, 4)):
            free[row : row + height, column : column + width] = False
        free[:80, :80] = free[-80:, -80:] = True
        for sealed in (False, True):
            free[-2] &= not sealed
            began = time.process_time()
            way = cheapest_way(free, (0, 0), (size - 1, size - 1))
            times[way is not None].append(1e3 * (time.process_time() - began))
    for found, each in times.items():
        print(
            f"{'a way' if found else 'no way'}, {len(each)} grids: p50 {np.median(each):.0f} ms, most {max(each):.0f}"
        )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    commands = parser.add_subparsers(dest="command", required=True)
    commands.add_parser("astar")
    service_day = commands.add_parser("day")
    service_day.add_argument("route", type=FilePath)
    service_day.add_argument("stations", type=FilePath)
    service_day.add_argument("--hours", type=float, default=8.0)
    service_day.add_argument("--missions", type=int, default=200)
    service_day.add_argument("--seed", type=int, default=0)
    given = parser.parse_args()
    logging.disable(logging.WARNING)  # every repeated order is logged
    if given.command == "astar":
        astar()
    else:
        day(given.route.resolve(), given.stations.resolve(), given.hours, given.missions, given.seed)


if __name__ == "__main__":
    main()
