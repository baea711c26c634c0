"""Our speed beside the peers', in one run. It rewrites the table in docs/benchmarks/peers.md.

    make peers TRACKS=folder/with/aut.yaml

Each round measures us and then the peer, so that both meet the same machine. A cell is the median of the rounds, and a
ratio also has their least and greatest. Keep the machine otherwise idle.
"""

import argparse
import json
import re
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from importlib.metadata import version
from pathlib import Path
from types import SimpleNamespace
from typing import NamedTuple

import localization
import numpy as np
import peer_simulator
import rrt
from laps import lap_scenario
from peer_ticks import tick_seconds
from speed import realtime_factor

from autonomy import Pose, load_scenario
from autonomy.formats.map_server import read_map
from autonomy.localization.search import Atlas

ROOT = Path(__file__).resolve().parents[1]
PAGE = ROOT / "docs/benchmarks/peers.md"
TABLE = re.compile(r"(?<=<!-- measured -->\n).*(?=<!-- end -->)", re.S)
TRACK = "aut"
EXCESS = 0.01  # RRT* runs until its path is this much longer than the best known


class Row(NamedTuple):
    work: str
    ours: str
    peer: str
    result: str
    aim: str
    met: bool


def spread(values: list[float], form: str) -> str:
    return f"**{statistics.median(values):{form}}** ({min(values):{form}} to {max(values):{form}})"


def paired(measure: Callable[[], tuple[float, float]], rounds: int) -> tuple[np.ndarray, np.ndarray]:
    return tuple(np.array([measure() for _ in range(rounds)]).T)


def ticks(tracks: Path, rounds: int) -> Iterator[Row]:
    for nodes, most in ((30, 1.5), (100, 1.0), (1000, 1.0)):
        ours, theirs = paired(lambda nodes=nodes: tick_seconds(nodes), rounds)
        cells = f"{1e6 * np.median(ours):.0f} µs", f"py_trees {version('py_trees')}: {1e6 * np.median(theirs):.0f} µs"
        result = f"{spread(list(ours / theirs), '.2f')} of its time"
        yield Row(f"a tick of {nodes:,} nodes", *cells, result, f"≤ {most:g}", np.median(ours / theirs) <= most)


def simulator(tracks: Path, rounds: int) -> Iterator[Row]:
    ours, theirs = paired(lambda: (peer_simulator.ours(), peer_simulator.theirs()), rounds)
    cells = f"{np.median(ours):,.0f} a second", f"ir-sim {version('ir-sim')}: {np.median(theirs):,.0f}"
    result = f"{spread(list(ours / theirs), '.1f')} times"
    yield Row("steps with a 360-beam lidar", *cells, result, "≥ 10", np.median(ours / theirs) >= 10)


def real_time(tracks: Path, rounds: int) -> Iterator[Row]:
    written = lap_scenario(tracks, TRACK, Pose(), "follow_gap", "f1tenth")
    scenario = load_scenario({**written, "until": {}, "time_limit": 240})
    factors = [realtime_factor(scenario) for _ in range(rounds)]
    step = f"{1e6 * scenario.vehicle.period / np.median(factors):.0f} µs a step"
    result = f"{spread(factors, '.0f')} times"
    yield Row(f"`follow_gap` on `{TRACK}`", step, "real time", result, "≥ 250", np.median(factors) >= 250)


def particles(tracks: Path, rounds: int) -> Iterator[Row]:
    atlas = Atlas.of(read_map(tracks / f"{TRACK}.yaml"))
    options = SimpleNamespace(folder=tracks, tree="follow_path", vehicle="f1tenth", no_start=False, set=[])
    laps = [localization.drive(TRACK, Pose(), seed, atlas, options) for seed in range(rounds)]
    updates, error = [np.mean(lap.updates) for lap in laps], max(np.mean(lap.errors) for lap in laps)
    met = np.median(updates) <= 0.4 and error <= 0.03
    result = f"{spread(updates, '.2f')} ms"
    yield Row("a particle filter update", f"mean error {error:.3f} m", "none run", result, "≤ 0.4, at ≤ 0.03 m", met)


def rrt_star(tracks: Path, rounds: int) -> Iterator[Row]:
    cases = list(rrt.problems(tracks, 5))
    best = [rrt.ours(case, len(cases) + seed, rrt.LADDER[-1]).length for seed, case in enumerate(cases)]
    goals = [(case, (1 + EXCESS) * length) for case, length in zip(cases, best, strict=True) if np.isfinite(length)]
    call, medians = rrt.seconds_a_call(cases[0]), []
    for seed in range(rounds):
        ours = np.array([rrt.our_time_to(case, seed, goal) for case, goal in goals])
        seconds, _, calls = np.array([rrt.Ompl(case).solve(rrt.PATIENCE, goal) for case, goal in goals]).T
        medians.append(np.median([ours, seconds, seconds / ours, call * calls / seconds], axis=1))
    ours, theirs, ratios, share = np.array(medians).T
    peer = f"ompl {version('ompl')}: {1e3 * np.median(theirs):.0f} ms, {np.median(share):.0%} of it in the callback"
    cells = f"{1e3 * np.median(ours):.1f} ms", peer, f"{spread(list(ratios), '.1f')} times"
    yield Row(f"RRT* to within {100 * EXCESS:g} % of the best length", *cells, "≥ 5", np.median(ratios) >= 5)


def latency(tracks: Path, rounds: int) -> Iterator[Row]:
    def measure() -> tuple[float, float]:
        command = [ROOT / ".venv-ros/bin/python", ROOT / "benchmarks/latency.py", tracks / f"{TRACK}.yaml"]
        found = json.loads(subprocess.run([*command, "--seconds=20"], stdout=subprocess.PIPE, check=True).stdout)
        return found["race"]["p99"], found["echo"]["p99"]

    ours, theirs = paired(measure, min(rounds, 3))
    cells = f"{np.median(ours):.2f} ms", f"an rclpy echo node: {np.median(theirs):.2f} ms"
    result = f"{spread(list(ours - theirs), '.2f')} ms more"
    yield Row("scan to command, `race` over DDS, p99", *cells, result, "≤ 2", np.median(ours - theirs) <= 2)


def starts(tracks: Path, rounds: int) -> Iterator[Row]:
    one_tick = ["--set=time_limit=0.04", "--set=expect=null"]
    for work, arguments, most in (
        ("`--help`", ["--help"], 0.5),
        ("`check follow_path`, a tree", ["check", "follow_path"], 0.5),
        ("`check demo`, a scenario with its map", ["check", "demo"], 0.5),
        ("`run demo`, to its end after one tick", ["run", "demo", *one_tick], 2.0),
        ("`run race`, which first plans its line", ["run", "race", *one_tick], 2.0),
    ):
        seconds = []
        with tempfile.TemporaryDirectory() as folder:
            for _ in range(rounds + 1):  # the first warms the caches
                began = time.perf_counter()
                subprocess.run(
                    [sys.executable, "-m", "autonomy", *arguments], cwd=folder, capture_output=True, check=True
                )
                seconds.append(time.perf_counter() - began)
        yield Row(work, "", "", f"{spread(seconds[1:], '.2f')} s", f"≤ {most:g}", np.median(seconds[1:]) <= most)


PARTS = {part.__name__: part for part in (ticks, simulator, real_time, particles, rrt_star, latency, starts)}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("tracks", type=Path, metavar="TRACKS")
    parser.add_argument("--rounds", type=int, default=5)
    parser.add_argument("--only", nargs="+", choices=PARTS, help="print these, and leave the page as it is")
    options = parser.parse_args()
    lines = ["| work | ours | peer | result | aim | met |", "|---|---|---|---|---|---|"]
    for name in options.only or PARTS:
        for *cells, met in PARTS[name](options.tracks.resolve(), options.rounds):
            lines.append(f"| {' | '.join(cells)} | {'yes' if met else '**no**'} |")
            print(lines[-1], flush=True)
    if not options.only:
        PAGE.write_text(TABLE.sub(lambda _: "\n".join(["", *lines, "", ""]), PAGE.read_text("utf-8")), "utf-8")


if __name__ == "__main__":
    main()
