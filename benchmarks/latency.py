"""From a scan's publishing to the command's arrival over DDS: `race` with its recording, and a bare rclpy echo node.

    .venv-ros/bin/python benchmarks/latency.py TRACKS/aut.yaml [--seconds 30]

This process simulates the car, and times both from the same topics. It prints the percentiles in ms, as JSON.
"""

import argparse
import json
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import Any

import numpy as np
from loopback import stay_on_this_machine

from autonomy import load_scenario
from autonomy.platforms.ros.session import Session
from autonomy.platforms.ros.stand_in import StandIn
from autonomy.scenario.stage import Stage

SETTLING = 25  # ticks that do not count, while DDS discovery is still going on
ECHO = """
import rclpy
from ackermann_msgs.msg import AckermannDriveStamped
from rclpy.qos import qos_profile_sensor_data
from sensor_msgs.msg import LaserScan

rclpy.init()
node = rclpy.create_node("echo")
publisher = node.create_publisher(AckermannDriveStamped, "drive", 1)
echo = lambda scan: publisher.publish(AckermannDriveStamped())
node.create_subscription(LaserScan, "scan", echo, qos_profile_sensor_data)
rclpy.spin(node)
"""


class TimedCar(StandIn):
    """Notes how long after each scan the next command came."""

    def __init__(self, *arguments: Any) -> None:
        super().__init__(*arguments)
        self.delays: list[float] = []
        self._published: float | None = None
        publish = self._publishers["scan"].publish

        def timed(message: Any) -> None:
            self._answered()  # a scan that got no command counts with all the time it waited
            self._published = time.perf_counter()
            publish(message)

        self._publishers["scan"].publish = timed

    def _hear(self, message: Any) -> None:
        self._answered()
        super()._hear(message)

    def _answered(self) -> None:
        if self._published is not None:
            self.delays.append(1e3 * (time.perf_counter() - self._published))
            self._published = None


def delays(track: Path, seconds: float, driver: list[str], moves: bool) -> dict[str, float]:
    world = {"map": str(track), "start": [0, 0, 0]}
    scenario = load_scenario({"vehicle": "f1tenth", "tree": "follow_gap", "world": world, "time_limit": seconds})
    quiet = {"stdin": subprocess.DEVNULL, "stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    with tempfile.TemporaryDirectory() as folder, Session("latency", shared_memory=False) as session:
        stage, car = Stage(scenario), TimedCar(session, scenario.vehicle, 1.0)
        with subprocess.Popen([sys.executable, *driver], cwd=folder, **quiet) as process:
            try:
                first = stage.simulator.observe()
                while not (car.has_driver if moves else car._commanded):
                    assert process.poll() is None, "the driver has ended"
                    car.publish(first, again=True)
                    car.listen_for_a_period()
                car.delays.clear()
                while not stage.outcome:
                    car.publish(stage.observe())
                    car.listen_for_a_period()
                    stage.step(car.command)
            finally:
                process.terminate()
    assert stage.outcome == "time_limit" and (stage.meter.distance > seconds) == moves, stage.finish().explanation
    return dict(zip(("p50", "p99"), np.percentile(car.delays[SETTLING:], (50, 99)).tolist(), strict=True))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("track", type=Path, help="a map on which the car starts at (0, 0, 0)")
    parser.add_argument("--seconds", type=float, default=30)
    options = parser.parse_args()
    stay_on_this_machine()
    track = options.track.resolve()
    race = ["-m", "autonomy", "drive", "race", "--vehicle=f1tenth", f"--set=inputs.map={track}"]
    ours = delays(track, options.seconds, [*race, "--set=inputs.start=[0, 0, 0]"], moves=True)
    print(json.dumps({"race": ours, "echo": delays(track, options.seconds, ["-c", ECHO], moves=False)}))


if __name__ == "__main__":
    main()
