"""Teach `ez10_cameras` a random street on rendered pictures, and repeat it both ways with no pose sensor.

    python benchmarks/teach_and_repeat.py [--seeds 1 2] [--length 200] [--cases out back]
    python benchmarks/teach_and_repeat.py --mounting

A pose sensor and `follow_path` stand in for the person who teaches; `teach_route` sees neither. Errors are from the
true place to the line that was truly driven while teaching.
"""

import argparse
import math
import tempfile
import time
from pathlib import Path as FilePath
from typing import Any

import numpy as np

from autonomy import Path, Pose, load_scenario
from autonomy.core.pose3 import Pose3
from autonomy.formats.visual_route import read_visual_route, write_visual_route
from autonomy.localization.dead_reckoning import DeadReckoning
from autonomy.scenario.run import Run
from autonomy.vision.lesson import Lesson
from autonomy.vision.odometry_error import OdometryError
from autonomy.vision.rigid import steps_of
from autonomy.vision.route import VisualRoute
from autonomy.vision.shots import Shutter, mountings_of, spacing_for
from autonomy.vision.teaching import build_route, teaching_seconds

DRIVEN = {"extends": "ez10_cameras", "sensors": {"pose": {"kind": "pose", "topic": "pose", "rate": 20, "noise": 0.01}}}
TIGHTEST = 12.0  # m of radius
ASIDE = Pose(0.0, 0.1, 0.02)  # how a repeat starts, against the taught drive
SETTLING = 15.0  # m after which that is forgotten
ASKEW = (0.1, -0.1, 0.05, *np.radians((1.0, -2.0, 3.0)))  # the rear camera's error in the vehicle file


def blind(sensor: str, at: float = 0.0, **keys: float) -> dict[str, Any]:
    return {"at": at, "fault": {"sensor": sensor, "kind": "blind", **keys}}


CASES: dict[str, dict[str, Any]] = {
    "out": {"direction": "out"},
    "back": {"direction": "back"},
    "out-rear-only": {"direction": "out", "events": [blind("front_camera")], "light": 0.5},
    "back-front-only": {"direction": "back", "events": [blind("rear_camera")], "light": 1.4},
    "back-turned-round": {"direction": "back", "turn": math.pi},
    "out-blackouts": {"direction": "out", "events": [blind("camera", at, **{"for": 6}) for at in (15, 35, 55)]},
}


def line_of(pieces: list[tuple[float, float]]) -> list[list[float]]:
    """Pieces are a length and a curvature."""
    poses = [Pose()]
    for length, curvature in pieces:
        for _ in range(steps := math.ceil(length)):
            poses.append(poses[-1].advance(length / steps, curvature * length / steps))
    return [[x, y] for x, y, _ in poses]


def random_line(length: float, seed: int) -> list[list[float]]:
    """Straights, and bends of up to a right angle that go left and right in turn."""
    random, pieces, side = np.random.default_rng(seed), [], 1
    while (left := length - sum(each for each, _ in pieces)) > 1:
        radius, side = random.uniform(TIGHTEST, 3 * TIGHTEST), -side
        pieces.append((straight := min(random.uniform(10, 30), left), 0.0))
        pieces.append((min(radius * random.uniform(0.5, math.pi / 2), left - straight), side / radius))
    return line_of(pieces)


def world(line: list[list[float]], seed: int, light: float = 1.0) -> dict[str, Any]:
    return {"path": line, "closed": False, "looks": {"street": {"seed": seed}, "light": light}}


def teach(line: list[list[float]], seed: int, askew: bool = False) -> tuple[VisualRoute, list[Pose]]:
    """The route, and the true poses of the drive."""
    inputs = {"path": {"points": line, "closed": False}}
    scenario = load_scenario(
        {"vehicle": DRIVEN, "tree": "follow_path", "inputs": inputs, "world": world(line, seed)}, seed=seed
    )
    mountings, reckoning, poses, tracking = mountings_of(scenario.vehicle), DeadReckoning(), [], []
    if askew:
        mountings["rear_camera"] = Pose3(*np.add(mountings["rear_camera"], ASKEW).tolist())
    lesson, shutter = Lesson(mountings, OdometryError(spacing_for(scenario.vehicle))), Shutter(reckoning)
    with Run(scenario) as run:
        while not run.finished:
            if not poses or poses[-1].distance_to(run.simulator.state.pose) > 0.01:
                poses.append(run.simulator.state.pose)
            observation = run.step().observation
            reckoning.update(observation.odometry)
            for shot in shutter.take({name: observation.sensors[name] for name in mountings}):
                began = time.process_time()
                lesson.add(shot)
                tracking.append(1e3 * (time.process_time() - began))
    began = time.process_time()
    route = build_route(lesson)
    seconds, drift = time.process_time() - began, Pose3.of(route.poses[-1]).planar.distance_to(poses[-1])
    print(f"seed {seed}: {route.path.length:.0f} m, {len(route.poses)} keyframes, {np.mean(tracking):.1f} ms a picture")
    print(
        f"  adjusted in {seconds:.1f} s of {teaching_seconds(lesson):.0f} declared; its end drifted {drift:.2f} m",
        flush=True,
    )
    return route, poses


def repeat(file: FilePath, line: list[list[float]], taught: list[Pose], seed: int, case: str) -> None:
    keys, driven = CASES[case], Path([each[:2] for each in taught])
    first, last = (taught[0], taught[-1])[:: 1 if keys["direction"] == "out" else -1]
    written = {
        "vehicle": "ez10_cameras",
        "tree": "repeat_route",
        "inputs": {"route": str(file), "direction": keys["direction"]},
        "world": {
            **world(line, seed, keys.get("light", 1.0)),
            "start": list(first.compose(ASIDE).compose(Pose(yaw=keys.get("turn", 0.0)))),
        },
        "events": keys.get("events", []),
    }
    errors, fixes, stood = [], 0, 0
    with Run(load_scenario(written, seed=seed + 1000)) as run:
        while not run.finished:
            fixes += len(run.step().finished_jobs)
            state = run.simulator.state
            errors.append((abs(driven.match(state.x, state.y).offset), abs(state.rolled)))
            stood += abs(state.speed) < 0.01
        report = run.finish()
    words = (
        f"{report.outcome}, {report.metrics.distance:.0f} m in {run.simulator.time:.0f} s (stood {stood / 20:.0f} s)"
    )
    error, way = np.transpose(errors)
    words += (
        f", error {error.mean():.3f} mean, {error.max():.3f} most, {error[way > SETTLING].max(initial=0):.3f} settled"
    )
    words += f", ends {state.pose.distance_to(last):.2f} m off"
    print(f"  {case:18}{words}, {fixes / run.simulator.time:.1f} jobs a second", flush=True)


def line_that_turns_back() -> list[list[float]]:
    """Out along a street, round a loop, and back along the same street."""
    bend = 1 / 8
    return line_of(
        [(25, 0), (math.pi / 3 / bend, -bend), (5 * math.pi / 3 / bend, bend), (math.pi / 3 / bend, -bend), (25, 0)]
    )


def judge_mounting(route: VisualRoute) -> None:
    true = mountings_of(load_scenario({"vehicle": DRIVEN, "tree": "teach_route"}).vehicle)
    for index, words in enumerate(("as written", "refined")):
        front, rear = (route.mountings[name][index].matrix for name in true)
        between = np.linalg.inv(true["front_camera"].matrix) @ true["rear_camera"].matrix
        shift, turn = np.linalg.norm(steps_of(np.linalg.inv(front @ between) @ rear).reshape(2, 3), axis=1)
        print(f"  the rear camera against the front one, {words}: {shift:.3f} m and {math.degrees(turn):.3f}° off")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, nargs="+", default=[1])
    parser.add_argument("--length", type=float, default=200.0)
    parser.add_argument("--cases", nargs="*", choices=CASES, default=list(CASES))
    parser.add_argument("--mounting", action="store_true", help="Turn back, with the rear camera's mounting wrong.")
    options = parser.parse_args()
    for seed in options.seeds:
        line = line_that_turns_back() if options.mounting else random_line(options.length, seed)
        route, taught = teach(line, seed, options.mounting)
        if options.mounting:
            judge_mounting(route)
        with tempfile.TemporaryDirectory() as folder:
            write_visual_route(route, file := FilePath(folder, "route.npz"))
            print(f"  {file.stat().st_size / 1e6:.1f} MB; longest gap {read_visual_route(file).longest_gap:.1f} m")
            for case in options.cases:
                repeat(file, line, taught, seed, case)


if __name__ == "__main__":
    main()
