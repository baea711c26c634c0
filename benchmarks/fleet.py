"""What a roadside unit is worth at a blind corner, and what the fleet link costs a tick."""

import argparse
import itertools
import json
import logging
import multiprocessing
import time
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np
from websockets.exceptions import ConnectionClosed
from websockets.sync.server import ServerConnection, serve

from autonomy.fleet.address import Address
from autonomy.fleet.gateway import Wiring
from autonomy.scenario.loader import load_scenario
from autonomy.scenario.run import Pacer, Run

UNIT = {"at": [44, 4, -1.9], "range": 30}
UNITS = {
    "none": [],
    "0.2 s late": [UNIT],
    "0.6 s late, 0.2 m of noise, 30 % lost": [{**UNIT, "delay": 0.6, "noise": 0.2, "lost": 0.3}],
}
ORDER = {"at": 0.5, "send": {"type": "mission", "mission_id": "m1", "attributes": {"to": {"station_id": 2}}}}
WALKING_SPEEDS = (1.0, 1.8, 3.0)  # m/s
LEADS = (0.8, 0.4, 0.0, -0.4)  # s by which the pedestrian is in the shuttle's way before an unwarned one gets there
SETS_OUT, ARRIVES = 14, 4.85  # the shuttle's x when the pedestrian appears, and its seconds from there to the corner
PAST_THE_CORNER = 44  # m


def corner() -> None:
    print("| roadside unit | collisions | least clearance | runs that got past |\n|---|---|---|---|")
    for name, units in UNITS.items():
        results = []
        for seed, (speed, lead) in enumerate(itertools.product(WALKING_SPEEDS, LEADS)):
            start = [40.5, -1.3 - speed * (ARRIVES - lead)]
            walker = {"at": start, "velocity": [0, speed], "radius": 0.3, "class": "pedestrian"}
            events = [ORDER, {"when": f"x > {SETS_OUT}", "obstacle": walker}]
            sets = [f"world.roadside={json.dumps(units)}", f"events={json.dumps(events)}", "time_limit=40"]
            with Run(load_scenario("blind_corner", sets, seed)) as run:
                while not run.finished and run.simulator.state.x < PAST_THE_CORNER:
                    run.step()
                metrics = run.stage.meter.metrics()
                results.append((metrics.collisions, metrics.clearance, not run.finished))
        collisions, clearances, past = zip(*results, strict=True)
        print(f"| {name} | {sum(collisions)} of {len(results)} | {max(min(clearances), 0):.2f} m | {sum(past)} |")


def manager(ports: Any) -> None:
    """In a process of its own. At the path /flood it sends roadside messages as fast as they are taken."""
    objects = [{"id": n, "center": [n, 500], "radius": 0.3} for n in range(20)]
    attributes = {"age": 0.1, "origin": [0, 0, 0], "objects": objects}
    frame = json.dumps({"type": "collective_perception", "attributes": attributes})

    def host(socket: ServerConnection) -> None:
        with suppress(ConnectionClosed):
            while socket.request.path == "/flood":
                socket.send(frame)
            for _ in socket:
                pass

    with serve(host, "127.0.0.1", 0, max_queue=None) as server:
        ports.put(server.socket.getsockname()[1])
        server.serve_forever()


def link() -> None:
    ports = multiprocessing.Queue()
    multiprocessing.Process(target=manager, args=(ports,), daemon=True).start()
    url, scenario = f"ws://127.0.0.1:{ports.get()}", load_scenario("blind_corner", ["time_limit=10"])
    print("| link | CPU of a step, p50 | p99 | wall time, p50 | p99 |\n|---|---|---|---|---|")
    for name, path in (("none", None), ("up", "/quiet"), ("flooded", "/flood")):
        pacer, times = Pacer(1.0), []
        with Run(replace(scenario, wiring=Wiring(path and Address.parse(url + path)))) as run:
            while not run.finished:
                began = np.array((time.thread_time(), time.perf_counter()))
                run.step()
                times.append((time.thread_time(), time.perf_counter()) - began)
                pacer.wait(scenario.vehicle.period)
        figures = np.percentile(times, (50, 99), axis=0).T.ravel() * 1e3
        print(f"| {name} | {' | '.join(f'{each:.1f} ms' for each in figures)} |")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("what", choices=("corner", "link"))
    logging.disable(logging.WARNING)
    {"corner": corner, "link": link}[parser.parse_args().what]()
