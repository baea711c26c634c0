"""`drive` against `sim` over DDS: laps of a track, and how soon the vehicle is told to stop after each mishap.

    .venv-ros/bin/python benchmarks/ros.py TRACKS [--track aut] [--runs 5] [--only laps|stops]

TRACKS holds NAME.yaml and NAME_centerline.csv. DDS stays on this machine.
"""

import argparse
import json
import signal
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from loopback import stay_on_this_machine

from autonomy.core.ros_settings import ACKERMANN
from autonomy.platforms.ros.session import Session, interface, qos

SPEED = 4.0
PATIENCE = 180.0
SIGNALS = {
    "Ctrl-C": signal.SIGINT,
    "SIGTERM": signal.SIGTERM,
    "SIGHUP": signal.SIGHUP,
    "SIGKILL": signal.SIGKILL,
    "suspended": signal.SIGSTOP,
}
IN_THE_LEAF = {
    "hung leaf": "while True: pass",
    "leaf holds the GIL": "import ctypes; ctypes.PyDLL(None).sleep(100)",
    "exception": "raise ValueError",
}
LEAF = f"""
import os, pathlib, time
from autonomy import RUNNING, Leaf

class Mishap(Leaf):
    def update(self):
        self.propose.drive({SPEED})
        if os.path.exists("now"):
            pathlib.Path("when").write_text(str(time.monotonic()))
            MISHAP
        return RUNNING
"""


class Wire:
    """When each scan and each command was heard by a third node."""

    def __init__(self, session: Session) -> None:
        self._session = session
        self.scans: list[float] = []
        self.commands: list[tuple[float, float]] = []
        session.subscribe("scan", interface("sensor_msgs/msg/LaserScan"), self._scan, qos(reliable=False), raw=True)
        session.subscribe("drive", interface(ACKERMANN), self._command, qos(reliable=True, depth=100))

    def until(self, condition: Callable[[], object]) -> None:
        deadline = time.monotonic() + PATIENCE
        while not condition():
            if time.monotonic() > deadline:
                sys.exit("What was awaited never came.")
            self._session.serve(0.02)

    def listen(self, seconds: float) -> None:
        end = time.monotonic() + seconds
        self.until(lambda: time.monotonic() > end)

    def _scan(self, _: bytes) -> None:
        self.scans.append(time.monotonic())

    def _command(self, message: Any) -> None:
        self.commands.append((time.monotonic(), message.drive.speed))


@contextmanager
def pair(folder: Path, scenario: dict[str, Any], *drive_arguments: str) -> Iterator[list["subprocess.Popen[bytes]"]]:
    (folder / "world.yaml").write_text(json.dumps({"version": 1, "vehicle": "f1tenth", **scenario}))
    lines = (["sim", "world.yaml", "--out", "world"], ["drive", *drive_arguments, "--vehicle", "f1tenth"])
    quiet = {"stdin": subprocess.DEVNULL, "stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    processes = [subprocess.Popen([sys.executable, "-m", "autonomy", *line], cwd=folder, **quiet) for line in lines]
    try:
        yield processes
    finally:
        for process in processes:
            process.kill()
            process.wait()
        time.sleep(2.5)  # an orphaned watchdog goes on commanding rest for a while


def lap(folder: Path, tracks: Path, track: str) -> dict[str, Any]:
    files = {"map": str(tracks / f"{track}.yaml"), "path": str(tracks / f"{track}_centerline.csv")}
    scenario = {"tree": "follow_path", "world": {**files, "start": [0, 0, 0]}, "until": {"laps": 2}, "time_limit": 170}
    inputs = {**files, "start": [0, 0, 0], "speed": SPEED}
    with pair(folder, scenario, "follow_path", *(f"--set=inputs.{k}={v}" for k, v in inputs.items())) as (sim, _):
        sim.wait(2 * PATIENCE)
    return json.loads((folder / "world/report.json").read_text())["metrics"]


def stop(wire: Wire, folder: Path, mishap: str) -> tuple[float, float]:
    """Seconds from the mishap to the first slower command, and to the zero after which there is nothing else."""
    (folder / "leaf.py").write_text(LEAF.replace("MISHAP", IN_THE_LEAF.get(mishap, "pass")))
    (folder / "tree.yaml").write_text("{version: 1, root: mishap}")
    events = [{"at": 4, "fault": {"sensor": "scan", "kind": "dropout"}}] if mishap == "stale lidar" else []
    scenario = {"tree": "tree.yaml", "events": events, "time_limit": PATIENCE}
    wire.listen(0.1)
    wire.commands.clear()
    with pair(folder, scenario, "tree.yaml", "--plugin", "leaf.py") as (_, drive):
        wire.until(lambda: [speed for _, speed in wire.commands[-25:]] == [SPEED] * 25)
        began = time.monotonic()
        if mishap in SIGNALS:
            drive.send_signal(SIGNALS[mishap])
        elif mishap in IN_THE_LEAF:
            (folder / "now").touch()
        else:
            wire.until(lambda: time.monotonic() - wire.scans[-1] > 0.5)
            began = wire.scans[-1]
        wire.listen(2.0)
        if mishap in IN_THE_LEAF:
            began = float((folder / "when").read_text())
    after = [(heard - began, speed) for heard, speed in wire.commands if heard > began]
    moving = max((delay for delay, speed in after if speed), default=0.0)
    slower = min((delay for delay, speed in after if speed < SPEED), default=float("inf"))
    return slower, min((delay for delay, _ in after if delay > moving), default=float("inf"))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("tracks", type=Path)
    parser.add_argument("--track", default="aut")
    parser.add_argument("--runs", type=int, default=5)
    parser.add_argument("--only", choices=("laps", "stops"))
    arguments = parser.parse_args()
    stay_on_this_machine()

    def repeated(measure: Callable[[Path], Any]) -> Iterator[Any]:
        for _ in range(arguments.runs):
            with tempfile.TemporaryDirectory() as folder:
                yield measure(Path(folder))

    if arguments.only != "stops":
        print("| laps, s | collisions | lateral error, mean, m | max, m |\n|---|---|---|---|")
        for run in repeated(lambda folder: lap(folder, arguments.tracks.resolve(), arguments.track)):
            laps = ", ".join(f"{seconds:.2f}" for seconds in run["lap_times"])
            errors = f"{run['lateral_error_mean']:.3f} | {run['lateral_error_max']:.3f}"
            print(f"| {laps} | {run['collisions']} | {errors} |", flush=True)
    if arguments.only != "laps":
        print("\n| after | slower, median, ms | worst | zero, median, ms | worst |\n|---|---|---|---|---|")
        with Session("benchmark") as session:
            wire = Wire(session)
            for mishap in (*SIGNALS, *IN_THE_LEAF, "stale lidar"):
                runs = list(repeated(lambda folder, mishap=mishap: stop(wire, folder, mishap)))
                cells = [
                    f"{f(delays) * 1e3:.0f}" for delays in zip(*runs, strict=True) for f in (statistics.median, max)
                ]
                print(f"| {mishap} | {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()
