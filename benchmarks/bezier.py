"""`bezier_road` on seeded circuits, beside the best constant speed that keeps the same limits.

python benchmarks/bezier.py [--circuits 10] [--laps 20] [--set KEY=VALUE]
"""

import argparse
import sys
import tempfile
from pathlib import Path as FilePath

import numpy as np

from autonomy import load_scenario, run_scenario
from autonomy.core.bezier import BezierRoad
from autonomy.engine.registry import Registry
from autonomy.scenario.report import Report

TOP_SPEED, MOST_ACCELERATION = 4.0, 3.5
TIGHTEST = (0.35, 1.0)  # m; the range of a circuit's tightest radius
SCALE, HALF_WIDTH = 0.02, 0.6
PRECISION = 0.04  # m/s, of the search for the constant speed


def circuit(seed: int) -> tuple[str, float]:
    """Circuit text, and its tightest radius: controls round a ring, with each curve ending halfway to the next."""
    random = np.random.default_rng(seed)
    while True:
        count = int(random.integers(8, 13))
        angles = random.choice((-1, 1)) * (np.arange(count) + random.uniform(-0.3, 0.3, count)) * 2 * np.pi / count
        controls = 2 * np.round(
            (500 + random.uniform(150, 480, (count, 1)) * np.c_[np.cos(angles), np.sin(angles)]) / 2
        )
        ends = (controls + np.roll(controls, -1, axis=0)) / 2
        curves = np.stack((np.roll(ends, 1, axis=0), controls, ends), axis=1)
        tightest = float(BezierRoad(curves * SCALE, 2 * HALF_WIDTH).radii.min())
        if TIGHTEST[0] <= tightest <= TIGHTEST[1]:
            return "".join(";".join(f"{x:.0f},{y:.0f},10,10" for x, y in curve) + "\n" for curve in curves), tightest


def drive(file: FilePath, laps: int, speed: float, constant: bool, sets: list[str], registry: Registry) -> Report:
    written = {
        "vehicle": {"extends": "explorer", "limits": {"speed": TOP_SPEED}},
        "tree": "bezier_road",
        "inputs": {"road": str(file), "speed": speed, "constant": constant},
        "world": {"path": str(file), "lane": {"left": HALF_WIDTH, "right": HALF_WIDTH}},
        "until": {"laps": laps},
        "time_limit": 120 * laps,
        "expect": {"laps": laps, "lane_violations": 0, "accel_p99": {"max": MOST_ACCELERATION}},
    }
    return run_scenario(load_scenario(written, sets, plugins=registry))


def best_constant(file: FilePath, sets: list[str], registry: Registry) -> tuple[float, float]:
    """The speed and its flying lap. Each speed has to keep the limits for two laps only, which favours it."""
    low, high, lap = 0.5, 3.0, float("nan")
    while high - low > PRECISION:
        report = drive(file, 2, speed := (low + high) / 2, True, sets, registry)
        low, high, lap = (speed, high, report.metrics.lap_times[-1]) if report.passed else (low, speed, lap)
    return low, lap


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--circuits", type=int, default=10)
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    parser.add_argument("--laps", type=int, default=20)
    parser.add_argument("--no-constant", action="store_true")
    parser.add_argument("--set", action="append", default=[], metavar="KEY=VALUE", help="as for `autonomy run`")
    options, registry, passed = parser.parse_args(), Registry(), True
    print("| seed | seed | radius, m | laps | off road | accel_p99 | mean lap, s | constant, m/s | its lap, s | gain |")
    print("|---" * 9 + "|")
    with tempfile.TemporaryDirectory() as folder:
        for seed in range(options.first, options.first + options.circuits):
            text, tightest = circuit(seed)
            (file := FilePath(folder, f"{seed}.txt")).write_text(text)
            report = drive(file, options.laps, TOP_SPEED, False, options.set, registry)
            speed, lap = (np.nan, np.nan) if options.no_constant else best_constant(file, options.set, registry)
            found, passed = report.metrics, passed and report.passed
            mean = float(np.mean(found.lap_times or [np.nan]))
            print(
                f"| {seed} | {tightest:.2f} | {found.laps} | {found.lane_violations} | {found.accel_p99:.2f} "
                f"| {mean:.2f} | {speed:.2f} | {lap:.2f} | {100 * (1 - mean / lap):.0f} % |",
                flush=True,
            )
    return int(not passed)


if __name__ == "__main__":
    sys.exit(main())
