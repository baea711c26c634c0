"""The 3D lidar code: the ground in a labelled KITTI frame beside Patchwork++, and the shuttle in generated worlds.

python benchmarks/lidar3d.py ground FRAME.bin      # with FRAME.label beside it; needs `pip install pypatchworkpp`
python benchmarks/lidar3d.py ramps|boxes|kerbs|mounting [--runs 10] [--first 0]
python benchmarks/lidar3d.py jobs
"""

import argparse
import math
import time
from collections.abc import Callable
from pathlib import Path as FilePath
from typing import Any

import numpy as np
from scipy.spatial import cKDTree
from scipy.spatial.transform import Rotation

from autonomy import Pose, load_scenario, load_vehicle
from autonomy.core.cloud import placed
from autonomy.core.path import Path
from autonomy.core.pose3 import Pose3
from autonomy.formats.cloud_files import read_kitti
from autonomy.localization.alignment import Unaligned, align
from autonomy.offline.detection.clouds import judge
from autonomy.perception import cloud_obstacles, ground, kerbs, segmentation, sightings
from autonomy.perception.levelling import mounting_over_ground
from autonomy.platforms.sim.relief import Kerb
from autonomy.platforms.sim.simulator import Simulator
from autonomy.platforms.sim.world import Block, World
from autonomy.scenario.run import Run

GROUND = (40, 44, 48, 49, 60, 72)
LEFT_OUT = {"every point": (), "without vegetation": (70,), "without vegetation, terrain, unlabelled": (0, 1, 70, 72)}


def timed(work: dict[str, Callable[[], Any]], rounds: int = 40) -> dict[str, np.ndarray]:
    """The process's CPU time for each, in ms, taking turns."""
    times: dict[str, list[float]] = {name: [] for name in work}
    for _ in range(rounds + 1):
        for name, function in work.items():
            began = time.process_time()
            function()
            times[name].append((time.process_time() - began) * 1e3)
    return {name: np.array(each[1:]) for name, each in times.items()}


def on_kitti(file: FilePath) -> None:
    import pypatchworkpp

    points, classes = read_kitti(file).copy(), np.fromfile(file.with_suffix(".label"), "<u4") & 0xFFFF
    peer, truth = pypatchworkpp.patchworkpp(pypatchworkpp.Parameters()), np.isin(classes, GROUND)
    mounting = mounting_over_ground(placed(points)[0])
    times = timed(
        {
            "Patchwork++": lambda: peer.estimateGround(points),
            "ours": lambda: judge(points, mounting),
            "ours, finding the lidar's height too": lambda: judge(points, mounting_over_ground(placed(points)[0])),
        }
    )
    theirs = np.isin(np.arange(len(points)), peer.getGroundIndices())
    for name, left_out in LEFT_OUT.items():
        kept = ~np.isin(classes, left_out)
        ours, peers = (
            2 * (each & truth)[kept].sum() / (each[kept].sum() + truth[kept].sum())
            for each in (judge(points, mounting).labels, theirs)
        )
        print(f"F1, {name}: ours {ours:.3f}, Patchwork++ {peers:.3f}")
    for name, each in times.items():
        print(f"{name}: median {np.median(each):.1f} ms")


def road(random: np.random.Generator, sharpest: float) -> list[list[float]]:
    """120 m that bend both ways."""
    s = np.arange(120.0)
    curvatures = random.uniform(0.3, 1) * sharpest * np.sin(s / random.uniform(8, 20) + random.uniform(0, math.tau))
    headings = random.uniform(-math.pi, math.pi) + np.cumsum(curvatures)
    return np.cumsum(np.column_stack((np.cos(headings), np.sin(headings))), axis=0).tolist()


def kerbs_beside(random: np.random.Generator) -> list[dict[str, float]]:
    return [{"offset": random.uniform(1.9, 4)}, {"offset": -random.uniform(1.9, 2.5)}]


def drive(seed: int, way: list[list[float]], world: dict[str, Any], speed: float = 3.4, **rest: Any) -> Run:
    inputs = {"path": way, "lane": {"left": 1.75, "right": 1.75}, "clearance": 0.5, "speed": speed}
    written = {"vehicle": "ez10_3d", "tree": "road", "inputs": inputs, "world": {"path": way, **world}, "seed": seed}
    return Run(load_scenario({**written, "time_limit": 30, **rest}))


def ramp(seed: int, random: np.random.Generator) -> str:
    foot, length, yaw = random.uniform(12, 25), random.uniform(8, 18), random.uniform(-0.3, 0.3)
    slope, way = -0.08 if seed % 4 == 3 else 0.08, road(random, 0.02)
    world = {
        "ramps": [{"s": foot, "length": length, "slope": slope, "yaw": yaw}],
        "kerbs": kerbs_beside(random)[: seed % 3],
    }
    slowest = math.inf
    with drive(seed, way, world, until={"distance": foot + length + 8}) as run:
        while not run.finished:
            run.step()
            slowest = min(slowest, run.simulator.state.speed if run.simulator.time > 5 else math.inf)
        report = run.finish()
    return f"{slope:+.0%}, {report.outcome}, slowest {slowest:.2f} m/s, guard {report.metrics.guard_interventions}"


def box(seed: int, random: np.random.Generator) -> str:
    speed, way = (3.4, 5.0)[seed % 2], road(random, 0.02)
    place = {"s": random.uniform(28, 36), "offset": random.uniform(-0.9, 0.9), "yaw": random.uniform(0, math.pi)}
    world = {"obstacles": [{**place, "size": [0.3, 0.3], "height": 0.3}], "kerbs": kerbs_beside(random)[: seed % 3]}
    if is_on_ramp := seed % 5 >= 3:
        world["ramps"] = [{"s": random.uniform(15, 28), "length": 25, "slope": 0.08}]
    with drive(seed, way, world, speed, until={"when": "clearance < 8 and speed < 0.01"}) as run:
        while not run.finished:
            run.step()
        report = run.finish()
    metrics, where = report.metrics, "on a ramp" if is_on_ramp else "on the flat"
    return f"{speed} m/s {where}, {report.outcome}, gap {metrics.clearance:.2f} m, guard {metrics.guard_interventions}"


def kerb_map(seed: int, random: np.random.Generator) -> str:
    way, (left, right), gap = road(random, 0.06), kerbs_beside(random), random.uniform(10, 30)
    sides = [left, {**right, "until": gap}, {**right, "from": gap + 6}]
    world = {"kerbs": sides, "ramps": [{"s": 20, "length": 12, "slope": 0.08}] * (seed % 2)}
    tree = {"root": {"reactive_sequence": ["localize", "find_ground", "map_kerbs", {"follow_path": {"path": way}}]}}
    with drive(seed, way, world, tree=tree, inputs={}, until={"distance": 50}) as run:
        lines = ()
        while not run.finished:
            lines = run.step().writes.get("kerbs", lines)
    path, outlines, passed = Path(np.array(way)), [], []
    for side in sides:
        face, back = Kerb(**side).edges(path)
        outline = Path(np.vstack((back[0], face, back[-1])))
        outlines.append(outline.points_at(np.arange(0, outline.length, 0.01)))
        passed += [point for point in face if 5 < path.match(*point).s < 45]
    mapped = np.concatenate([(line := Path(each.points)).points_at(np.arange(0, line.length, 0.05)) for each in lines])
    errors = cKDTree(np.concatenate(outlines)).query(mapped)[0]
    found = cKDTree(mapped).query(passed)[0] < 0.15
    return f"mean error {errors.mean():.3f} m, worst {errors.max():.3f} m; {found.mean():.1%} of 5 to 45 m is mapped"


def yard(random: np.random.Generator) -> World:
    """Six buildings round the vehicle."""
    bearings, places = np.arange(6) * math.tau / 6 + random.uniform(0, 1, 6), random.uniform(13, 22, 6)
    blocks = [
        Block(at=(r * math.cos(a), r * math.sin(a)), size=random.uniform(5, 11, 2).tolist(), yaw=a * 7, height=8)
        for a, r in zip(bearings, places, strict=True)
    ]
    path = Path(np.array(((-40.0, 0.0), (40.0, 0.0))))
    return World(path=path, obstacles=tuple(blocks), kerbs=tuple(Kerb(**each) for each in kerbs_beside(random)))


def mounting(seed: int, random: np.random.Generator) -> str:
    believed, (axis, way) = load_vehicle("ez10_3d").sensors["roof_rear"].mounting, random.normal(size=(2, 3))
    way[2] = abs(way[2]) if way[2] < -0.4 * np.linalg.norm(way) else way[2]  # or it would be inside the roof
    frame = believed.matrix
    frame[:3, :3] = Rotation.from_rotvec(axis / np.linalg.norm(axis) * math.radians(5)).as_matrix() @ frame[:3, :3]
    frame[:3, 3] += 0.2 * way / np.linalg.norm(way)
    true = Pose3.of(frame)
    written = {"vehicle": "ez10_3d", "tree": {"root": "wait"}}
    change = f"vehicle.sensors.roof_rear.mounting_error={np.subtract(true, believed).tolist()}"
    vehicle = load_scenario(written, [change]).vehicle
    front, rear = Simulator(vehicle, yard(random), seed).observe().clouds
    known, other = (segmentation.are_outside(each.points, vehicle) for each in (front, rear))
    try:
        found = align([(front.points[known, :3], rear.as_sensed()[other, :3])], believed).mounting
    except Unaligned as reason:
        return f"refused: {reason.args[0]}"
    return f"off by {math.degrees(found.angle_to(true)):.3f}° and {100 * math.dist(found[:3], true[:3]):.2f} cm"


def jobs() -> None:
    """With all the beams of two VLP-16s."""
    changes = [f"vehicle.sensors.roof_{end}.beams=1800" for end in ("front", "rear")]
    vehicle = load_scenario({"vehicle": "ez10_3d", "tree": {"root": "wait"}}, changes).vehicle
    observation = Simulator(vehicle, yard(np.random.default_rng(0))).observe()
    segmenting = (observation.clouds, [Pose()] * 2, vehicle, ground.Tuning())
    seen, flat = (
        segmentation.segment(*segmenting),
        [cloud_obstacles.FlatHits(scan.points, scan.origin, 0.35) for scan in observation.scans],
    )
    places = cloud_obstacles.find(seen, flat, sightings.NOTHING, 0.0).places
    work = {
        "ground": lambda: segmentation.segment(*segmenting, seen.ground),
        "obstacles": lambda: cloud_obstacles.find(seen, flat, places, 0.0),
        "kerbs": lambda: kerbs.voted(kerbs.NO_VOTES, seen, Pose(), kerbs.Tuning()),
    }
    print(f"{len(seen.points)} points; each job declares {segmentation.seconds_for(len(seen.points)) * 1e3:.0f} ms")
    for name, each in timed(work).items():
        print(f"{name}: median {np.median(each):.1f} ms, worst {each.max():.1f} ms")


def main() -> None:
    cases = {"ramps": ramp, "boxes": box, "kerbs": kerb_map, "mounting": mounting}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("what", choices=["ground", "jobs", *cases])
    parser.add_argument("frame", nargs="?", type=FilePath)
    parser.add_argument("--runs", type=int, default=10)
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    options = parser.parse_args()
    if options.what == "ground":
        on_kitti(options.frame or parser.error("name the frame's .bin file"))
    elif options.what == "jobs":
        jobs()
    else:
        for seed in range(options.first, options.first + options.runs):
            print(f"seed {seed}: {cases[options.what](seed, np.random.default_rng(seed))}", flush=True)


if __name__ == "__main__":
    main()
