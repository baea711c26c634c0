"""Time and memory at the usual size of a map, a path, a tree, a log and a recording, and at ten times that.

    python benchmarks/sizes.py LOG

LOG is a CARMEN log; the usual one is its first tenth. Each figure is of one `autonomy` command in a process of its
own, with the kernels compiled: its processor time from start to end, and its peak memory.
"""

import argparse
import bz2
import json
import math
import os
import subprocess
import sys
import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import yaml
from PIL import Image

from autonomy.formats.bundled import locate

SECONDS = 20  # of each simulated run
Case = tuple[str, list[object]]  # its size in words, and the command's arguments


def _run(folder: Path, **scenario: Any) -> list[object]:
    (folder / "scenario.yaml").write_text(yaml.safe_dump({"version": 1, "time_limit": SECONDS, **scenario}))
    return ["run", folder / "scenario.yaml", "--json"]


def track(folder: Path, times: int) -> Case:
    """The bundled circuit, longer and wider at the same resolution."""
    usual, scale = locate("scenario", "race").parent / "maps/circuit.yaml", math.sqrt(times)
    keys = yaml.safe_load(usual.read_text())
    image = Image.open(usual.with_name(keys["image"]))
    image = image.resize((round(image.width * scale), round(image.height * scale)), Image.Resampling.NEAREST)
    image.save(folder / keys["image"])
    (folder / "map.yaml").write_text(yaml.safe_dump({**keys, "origin": [scale * each for each in keys["origin"]]}))
    place = {"map": "map.yaml", "start": [0, 0, 0]}
    return f"{image.width} × {image.height} cells", _run(
        folder, vehicle="f1tenth", tree="race", inputs=place, world=place
    )


def path(folder: Path, times: int) -> Case:
    x = np.arange(5000.0 * times)
    np.savetxt(folder / "path.csv", np.column_stack((x, 10 * np.cos(x / 40) - 10)), delimiter=",")
    line = {"path": "path.csv"}
    return f"{len(x):,} points", _run(
        folder, vehicle="zoe", tree="road", inputs=line, world={**line, "start": [0, 0, 0]}
    )


def tree(folder: Path, times: int) -> Case:
    groups = [{"reactive_sequence": [{"condition": f"speed < {9 + n}"} for n in range(9)]} for _ in range(10 * times)]
    root = {"reactive_sequence": [*groups, {"drive": {"speed": 1}}]}
    return f"{100 * times + 2:,} nodes", _run(folder, vehicle="f1tenth", tree={"root": root})


def log(whole: Path, folder: Path, times: int) -> Case:
    with (bz2.open if whole.suffix == ".bz2" else open)(whole, "rt") as stream:
        lines = stream.readlines()
    lines = lines[: len(lines) * times // 10]
    (folder / "part.log").write_text("".join(lines))
    scans = sum(line.startswith("FLASER") for line in lines)
    return f"{scans:,} scans", ["map", folder / "part.log", "--out", folder / "map"]


def recording(folder: Path, times: int) -> Case:
    measure([*_run(folder, extends="gap_laps", until=None, expect=None, time_limit=60 * times), "--out", folder])
    return f"{times} min", ["replay", folder / "run.mcap"]


def measure(arguments: list[object]) -> str:
    with subprocess.Popen([sys.executable, "-m", "autonomy", *map(str, arguments)], stdout=subprocess.PIPE) as process:
        output = process.stdout.read()
        _, status, used = os.wait4(process.pid, 0)
    if status:
        sys.exit(f"`{arguments[0]}` failed: {output.decode()}")
    tick = f"{json.loads(output)['timing']['tick_p50_ms']:.2f}" if "--json" in arguments else ""
    return f"{used.ru_utime + used.ru_stime:.1f} | {tick} | {used.ru_maxrss / 2**10:.0f}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("log", type=Path, metavar="LOG")
    cases: dict[str, Callable[[Path, int], Case]] = {
        "map, `race`": track,
        "path, `road`": path,
        "tree of conditions": tree,
        "log, `autonomy map`": partial(log, parser.parse_args().log),
        "recording, `autonomy replay`": recording,
    }
    print("| | size | seconds | median tick, ms | MB |\n|---|---|---|---|---|")
    for name, make in cases.items():
        for times in (1, 10):
            with tempfile.TemporaryDirectory() as folder:
                size, arguments = make(Path(folder), times)
                if times == 1:
                    measure(arguments)  # compiles
                print(f"| {name if times == 1 else ''} | {size} | {measure(arguments)} |", flush=True)


if __name__ == "__main__":
    main()
