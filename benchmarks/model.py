"""How far the simulated f1tenth strays from runs of the F1TENTH benchmark's own simulator.

Each file is in the form of trajectory.csv: the commands, with the states that the benchmark gave for them.

    python benchmarks/model.py RUNS/*.csv
"""

import argparse
import math
from pathlib import Path as FilePath

import numpy as np

from autonomy import Command, load_vehicle
from autonomy.platforms.sim.simulator import Simulator


def furthest_miss(file: FilePath) -> float:
    simulator, miss = Simulator(load_vehicle("f1tenth")), 0.0
    for row in np.genfromtxt(file, delimiter=",", names=True):
        miss = max(miss, math.hypot(simulator.state.x - row["x"], simulator.state.y - row["y"]))
        simulator.step(Command(row["cmd_speed"], row["cmd_steer"]))
    return miss


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("files", type=FilePath, nargs="+")
    for file in parser.parse_args().files:
        print(f"{file.name}: at most {furthest_miss(file) * 1e3:.4f} mm apart")
