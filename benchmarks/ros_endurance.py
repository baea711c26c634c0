"""`drive race` against `sim` over DDS for a long time, recording, with the viewer open in Chromium.

    python benchmarks/ros_endurance.py [--minutes 30] [--load N]

Run it from .venv after `make ros`. `--load` keeps that many more processes spinning. DDS stays on this machine.
"""

import argparse
import json
import os
import re
import shutil
import subprocess
import sys
import tempfile
import time
from contextlib import ExitStack
from pathlib import Path

from endurance import own_megabytes
from loopback import stay_on_this_machine
from playwright.sync_api import sync_playwright

from autonomy.formats.bundled import locate

PYTHON = Path(__file__).resolve().parents[1] / ".venv-ros/bin/python"
SAMPLES = 10
OFFLINE = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update"]


def start(running: ExitStack, folder: Path, *command: object) -> "subprocess.Popen[bytes]":
    log = running.enter_context((folder / "log.txt").open("a"))
    streams = {"stdin": subprocess.DEVNULL, "stdout": log, "stderr": log}
    process = running.enter_context(subprocess.Popen(list(map(str, command)), cwd=folder, **streams))
    running.callback(process.terminate)
    return process


def drive(folder: Path, minutes: float, load: int) -> list[float]:
    """The memory of `drive` in MB, after each tenth of the time."""
    track, memory = locate("scenario", "race").parent / "maps/circuit.yaml", []
    world = {"extends": "race", "world": {"obstacles": []}, "until": None, "expect": None, "time_limit": 60 * minutes}
    (folder / "world.yaml").write_text(json.dumps({"version": 1, **world}))
    inputs = [f"--set=inputs.map={track}", "--set=inputs.start=[0, 0, 0]"]
    with ExitStack() as running, sync_playwright() as playwright:
        autonomy = running, folder, PYTHON, "-m", "autonomy"
        driver = start(*autonomy, "drive", "race", "--vehicle=f1tenth", *inputs, "--view", "--out=drive")
        while not (address := re.search(r"http://\S+", (folder / "log.txt").read_text())):
            assert driver.poll() is None, (folder / "log.txt").read_text()
            time.sleep(0.2)
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=OFFLINE)
        page = browser.new_page()
        page.goto(address[0])
        for _ in range(load):
            start(running, folder, sys.executable, "-c", "while True: pass")
        simulator = start(*autonomy, "sim", "world.yaml", "--out=world")
        while simulator.poll() is None and len(memory) < SAMPLES:
            page.wait_for_timeout(60_000 * minutes / SAMPLES)
            memory.append(own_megabytes(driver.pid))
            print(f"{memory[-1]:.1f} MB, load {os.getloadavg()[0]:.1f}", file=sys.stderr, flush=True)
        page.screenshot(path=folder / "page.png")
        simulator.wait()
    return memory


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--minutes", type=float, default=30)
    parser.add_argument("--load", type=int, default=0)
    parser.add_argument(
        "--out", type=Path, help="a new folder, to keep the recording, the log and a picture of the page"
    )
    options = parser.parse_args()
    stay_on_this_machine(58)
    with tempfile.TemporaryDirectory() as scratch:
        (folder := options.out or Path(scratch, "run")).mkdir()
        memory = drive(folder, options.minutes, options.load)
        report, log = json.loads((folder / "world/report.json").read_text()), (folder / "log.txt").read_text()
        metrics, recording = report["metrics"], folder / "drive/run.mcap"
        print(
            f"{report['ending']}: {metrics['time']:.0f} s, {metrics['laps']} laps, {metrics['collisions']} collisions"
        )
        print("MB:", *(f"{megabytes:.0f}" for megabytes in memory))
        print(*re.findall(r"\d+ of \d+ ticks were late.*", log))
        print(f"the watchdog stepped in {log.count('the watchdog stopped the vehicle')} times")
        print(f"the recording has {recording.stat().st_size / 1e6:.0f} MB", flush=True)
        replayed = subprocess.run([sys.executable, "-m", "autonomy", "replay", recording])
    return replayed.returncode or metrics["collisions"]


if __name__ == "__main__":
    sys.exit(main())
