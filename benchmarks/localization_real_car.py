"""The particle filter against a real F1TENTH car's own estimate, on a recording of that car.

The CSV has the car's pose, `linear_vel_x`, `angular_vel_z`, and some of the lidar's beams as `LIDAR_i`. Odometry is
made from that speed and yaw rate alone; of the pose, the filter is told at most the first.

    python benchmarks/localization_real_car.py RECORDING.csv MAP.yaml
"""

import argparse
import math
from collections.abc import Iterator
from pathlib import Path as FilePath

import numpy as np

from autonomy import Pose
from autonomy.core.arrays import Array
from autonomy.core.observation import Observation, Odometry
from autonomy.core.scan import Scan
from autonomy.formats.map_server import read_map
from autonomy.formats.vehicle_file import load_vehicle
from autonomy.localization.retrace import retrace
from autonomy.offline.log_results import scan_ends, wall_misses

FIRST_ANGLE, BEAM_STEP = math.radians(-135), math.radians(270) / 1079
RANGE_MAX = 30.0
LIDAR = Pose(0.2, 0.0, 0.0)


def observations_in(table: Array) -> Iterator[Observation]:
    names = [name for name in table.dtype.names if name.startswith("LIDAR_")]
    first, second = (int(name.removeprefix("LIDAR_")) for name in names[:2])
    layout = (FIRST_ANGLE + first * BEAM_STEP, (second - first) * BEAM_STEP, 0.0, RANGE_MAX, LIDAR)
    pose, before = Pose(), table["time"][0]
    for row in table:
        time, speed, yaw_rate = float(row["time"]), float(row["linear_vel_x"]), float(row["angular_vel_z"])
        pose, before = pose.advance(speed * (time - before), yaw_rate * (time - before)), time
        scan = Scan.from_sensor(time, [row[name] for name in names], *layout)
        yield Observation(time, {"scan": scan, "odom": Odometry(time, pose, speed, yaw_rate)})


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("recording", type=FilePath)
    parser.add_argument("map", type=FilePath)
    options = parser.parse_args()
    lines = [line for line in options.recording.read_text().splitlines() if not line.startswith("#")]
    table, grid = np.genfromtxt(lines, delimiter=",", names=True), read_map(options.map)
    own, observations = (
        np.column_stack((table["pose_x"], table["pose_y"], table["pose_theta"])),
        list(observations_in(table)),
    )
    print("| poses | lost scans | mean from the car's own, m | worst, m | scan ends from walls, median m |")
    print("|---|---|---|---|---|")
    print(f"| the car's own | | | | {np.median(wall_misses(grid, scan_ends(observations, own))):.3f} |")
    for label, start in (("from its first pose", Pose(*own[0])), ("from nothing", None)):
        poses, sound = retrace(observations, load_vehicle("f1tenth_vesc"), grid, start)
        apart, misses = np.hypot(*(poses - own)[:, :2].T), wall_misses(grid, scan_ends(observations, poses))
        lost = f"{np.count_nonzero(~sound)} of {len(sound)}"
        print(f"| {label} | {lost} | {apart.mean():.3f} | {apart.max():.3f} | {np.median(misses):.3f} |")


if __name__ == "__main__":
    main()
