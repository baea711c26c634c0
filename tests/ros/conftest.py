import contextlib
import fcntl
import importlib.util
import json
import os
import subprocess
import sys
import tempfile
import threading
import time
from pathlib import Path

import pytest

HERE = Path(__file__).resolve().parent
PATIENCE = 120  # seconds; only a failing test waits this long
DOMAINS = range(60, 100)

LEAVES = '''
import ctypes
import pathlib
import time

from autonomy.engine.leaf import Leaf
from autonomy.engine.node import RUNNING


class Mishap(Leaf):
    """Drives a bend, until a file in the current folder names a mishap."""

    def update(self):
        self.propose.drive(self.vehicle.cruise.speed / 4, 0.5)
        if pathlib.Path("raise").exists():
            raise ValueError("as ordered")
        if pathlib.Path("hold_the_gil").exists():
            ctypes.PyDLL(None).sleep(1000)
        while pathlib.Path("hang").exists():
            time.sleep(0.01)
        return RUNNING
'''


class Graph:
    """The processes of one test, on a DDS domain of their own, with a probe among them."""

    def __init__(self, python, folder, domain):
        self.python, self.folder, self.processes, self.heard = python, folder, [], []
        self.variables = {**os.environ, "ROS_DOMAIN_ID": str(domain)}
        if os.environ.get("ROS_DISTRO") == "humble":
            self.variables["ROS_LOCALHOST_ONLY"] = "1"
        self.variables["ROS_AUTOMATIC_DISCOVERY_RANGE"] = "LOCALHOST"
        self.variables["ROS_LOG_DIR"] = str(folder / "ros_logs")
        self.variables.pop("ROS_STATIC_PEERS", None)
        self.probe = self._start([HERE / "probe.py"], stdin=subprocess.PIPE, stdout=subprocess.PIPE)
        threading.Thread(target=lambda: self.heard.extend(map(json.loads, self.probe.stdout)), daemon=True).start()

    def _start(self, arguments, **streams):
        log = self.folder / f"process{len(self.processes)}.log"
        with log.open("w") as stream:
            streams = {"stdin": subprocess.DEVNULL, "stdout": stream, "stderr": stream, **streams}
            command = [self.python, *map(str, arguments)]
            process = subprocess.Popen(command, cwd=self.folder, env=self.variables, text=True, **streams)
        process.output = log.read_text
        self.processes.append(process)
        return process

    def autonomy(self, *arguments, **streams):
        return self._start(["-m", "autonomy", *arguments], **streams)

    def drive(self, root, *arguments, vehicle="f1tenth", **streams):
        (self.folder / "tree.yaml").write_text(json.dumps({"version": 1, "root": root}))
        (self.folder / "leaves.py").write_text(LEAVES)
        return self.autonomy("drive", "tree.yaml", "--vehicle", vehicle, "--plugin", "leaves.py", *arguments, **streams)

    def tell(self, do, *arguments, **options):
        """Call a method of the probe."""
        print(json.dumps({"do": do, "arguments": arguments, "options": options}), file=self.probe.stdin, flush=True)

    def scan(self, topic="scan", rate=25, **options):
        """A lidar in the open."""
        layout = {"angle_min": -3.14, "angle_increment": 6.28 / 360, "range_max": 30, "ranges": [31] * 360}
        self.tell(
            "publish", topic, "sensor_msgs/msg/LaserScan", {"header": {"frame_id": "laser"}, **layout}, rate, **options
        )

    def odometry(self, topic="ego_racecar/odom", rate=25, **options):
        """The odometry of a vehicle on a stand."""
        data = {"header": {"frame_id": "odom"}, "child_frame_id": "base_link"}
        self.tell("publish", topic, "nav_msgs/msg/Odometry", data, rate, **options)

    def on(self, name, since=0.0):
        return [each["data"] for each in list(self.heard) if each["name"] == name and each["time"] > since]

    def until(self, condition):
        deadline = time.monotonic() + PATIENCE
        while not (result := condition()):
            assert time.monotonic() < deadline and self.probe.poll() is None, "the awaited condition never came"
            time.sleep(0.02)
        return result

    def next(self, name, wanted=lambda data: True, count=1):
        """Wait for `count` messages in a row, from now on, that are as `wanted`. Returns the last."""
        since = time.monotonic()

        def arrived():
            last = self.on(name, since)[-count:]
            return len(last) == count and all(map(wanted, last)) and last

        return self.until(arrived)[-1]

    def end(self, process):
        return process.wait(PATIENCE)

    def close(self):
        self.probe.stdin.close()
        for process in self.processes[1:]:
            process.terminate()
        for process in self.processes:
            with contextlib.suppress(subprocess.TimeoutExpired):
                process.wait(10)
            process.kill()
            print(process.args, process.output(), sep="\n")


@contextlib.contextmanager
def free_domain():
    """One that no other test on this machine is using."""
    for domain in DOMAINS:
        with open(Path(tempfile.gettempdir()) / f"autonomy-{os.getuid()}-domain-{domain}.lock", "w") as lock:
            try:
                fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except BlockingIOError:
                continue
            yield domain
            return
    pytest.fail("every DDS domain for tests is taken")


@pytest.fixture
def ros(lacking, tmp_path):
    python = sys.executable if importlib.util.find_spec("rclpy") else HERE.parents[1] / ".venv-ros/bin/python"
    if not os.path.exists(python):
        lacking("there is no ROS 2; run tests/ros/setup_env.py")
    with free_domain() as domain, contextlib.closing(Graph(python, tmp_path, domain)) as graph:
        yield graph


@pytest.fixture
def car(ros):
    """The graph with an `f1tenth` on a stand, whose commands and diagnostics the probe hears."""
    ros.scan()
    ros.odometry()
    ros.tell("listen", "drive", "ackermann_msgs/msg/AckermannDriveStamped")
    ros.tell("listen", "diagnostics", "diagnostic_msgs/msg/DiagnosticArray")
    ros.moves = lambda: ros.next("drive", lambda message: message["drive"]["speed"] > 0, count=3)["drive"]
    ros.stands = lambda: ros.next("drive", lambda message: message["drive"]["speed"] == 0, count=10)["drive"]
    ros.says = lambda words: ros.next("diagnostics", lambda message: words in message["status"][0]["message"])
    return ros
