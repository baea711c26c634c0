"""Steps a second of a robot with a 360-beam lidar among discs, beside ir-sim.

In both, a differential drive circles at 1 m/s among the same 20 discs, with a scan of 10 m and a collision check at
every step, and nothing is drawn. Our step also ticks a tree and the guard, and takes the metrics.
"""

import math
import tempfile
import time
from pathlib import Path

import numpy as np
import yaml

from autonomy import load_scenario
from autonomy.scenario.run import Run

SIZE, CIRCLE, RADIUS, REACH, PERIOD = 20.0, 5.0, 0.4, 10.0, 0.05  # m, and s
START = [SIZE / 2, SIZE / 2 - CIRCLE, 0.0]
DISCS = [
    [SIZE / 2 + ring * math.cos(n * math.tau / count), SIZE / 2 + ring * math.sin(n * math.tau / count)]
    for ring, count in ((CIRCLE - 2, 7), (CIRCLE + 2, 13))
    for n in range(count)
]


def ours(steps: int = 4000) -> float:
    written = {
        "vehicle": "explorer",
        "tree": {"root": {"drive": {"speed": 1, "curvature": 1 / CIRCLE}}},
        "world": {"start": START, "obstacles": [{"at": at, "radius": RADIUS} for at in DISCS]},
        "time_limit": steps * PERIOD,
    }
    with Run(load_scenario(written, [f"vehicle.sensors.scan.range_max={REACH}"])) as run:
        began = time.process_time()
        scans = [run.step().observation.scan for _ in range(steps)]
        rate = steps / (time.process_time() - began)
        assert run.stage.outcome == "time_limit" and scans[-1] is not scans[-2] and len(scans[-1].ranges) == 360
    return rate


def theirs(steps: int = 300) -> float:
    import irsim

    lidar = {"name": "lidar2d", "range_min": 0, "range_max": REACH, "angle_range": math.tau, "number": 360}
    robot = {"kinematics": {"name": "diff"}, "shape": {"name": "circle", "radius": 0.2}, "state": START}
    written = {
        "world": {"height": SIZE, "width": SIZE, "step_time": PERIOD, "collision_mode": "stop"},
        "robot": [{**robot, "goal": [0, 0, 0], "sensors": [lidar]}],
        "obstacle": [{"shape": {"name": "circle", "radius": RADIUS}, "state": [*at, 0]} for at in DISCS],
    }
    with tempfile.TemporaryDirectory() as folder:
        (file := Path(folder, "world.yaml")).write_text(yaml.safe_dump(written))
        world = irsim.make(str(file), display=False, disable_all_plot=True, log_level="ERROR")
    command, began = np.array([[1.0], [1 / CIRCLE]]), time.process_time()
    for _ in range(steps):
        world.step(command)
    rate = steps / (time.process_time() - began)
    ranges = world.get_lidar_scan()["ranges"]
    assert len(ranges) == 360 and min(ranges) < REACH and not world.robot.collision
    return rate
