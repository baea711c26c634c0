import contextlib
import json
import os
import shutil
import subprocess
import sys
import threading
import time

import pytest
from websockets.sync.client import connect

from autonomy.core.observation import Observation, Odometry
from autonomy.engine.loader import load_tree
from autonomy.engine.runtime import Runtime
from autonomy.formats.vehicle_file import load_vehicle
from autonomy.scenario.loader import load_scenario
from autonomy.viewer.bench import Bench
from autonomy.viewer.server import Server

PATIENCE = 90  # seconds; only a failing test waits this long

SCENARIO = """\
version: 1
vehicle: f1tenth
tree:
  inputs:
    pace: {type: float, default: 1.0}
  root:
    reactive_fallback:
      - reactive_sequence:
          - condition: {if: time < 2, name: early}
          - drive: {speed: $pace, name: cruise}
      - emergency_stop: {reason: time is up}
time_limit: 600
"""


def until(condition):
    deadline = time.monotonic() + PATIENCE
    while not (result := condition()):
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.01)
    return result


class Refused(Exception):
    pass


class Client:
    """A page, as the server sees it."""

    Refused = Refused

    def __init__(self, socket):
        self.socket, self.scene, self.frame, self.state = socket, None, None, None

    def ask(self, ask, **arguments):
        self.socket.send(json.dumps({"ask": ask, **arguments}))
        answer = json.loads(self.socket.recv(PATIENCE))
        if "error" in answer:
            raise Refused(answer["error"])
        return answer["result"]

    def look(self, at=None):
        answer = self.ask("frame", at=at)
        if "scene" in answer:
            self.scene, self.frame = answer["scene"], None
            return self.look(at)
        self.frame, self.state = answer.get("frame") or self.frame, answer["state"]
        return self

    def wait(self, condition):
        until(lambda: self.look().frame and condition(self))
        return self.look()

    def step(self, ticks=1):
        wanted = self.look().state["count"] + ticks
        for _ in range(ticks):
            self.ask("step")
        return self.wait(lambda _: self.frame["index"] == wanted - 1)

    def node(self, name):
        return [node["name"] for node in self.look().scene["nodes"]].index(name)

    @property
    def why(self):
        return "".join(part["text"] for part in self.frame["why"]["parts"])


@pytest.fixture
def cleanup():
    with contextlib.ExitStack() as stack:
        yield stack


@pytest.fixture
def scenario_file(write):
    return write("scenario.yaml", SCENARIO)


@pytest.fixture
def client(cleanup):
    """Connect to the address that the viewer printed."""

    def client(url, **options):
        address = url.replace("http://", "ws://").replace("/?", "/socket?")
        return Client(cleanup.enter_context(connect(address, open_timeout=PATIENCE, max_size=None, **options)))

    return client


@pytest.fixture
def serve(cleanup):
    return lambda bench, **options: cleanup.enter_context(Server(bench, port=0, **options))


@pytest.fixture
def simulation(serve, cleanup, scenario_file):
    """A server with a scenario paused after its first tick. Its `finish()` ends the run."""

    def simulation(source=scenario_file, out=None):
        bench, scenario = Bench(), load_scenario(source)
        server = serve(bench)
        thread = threading.Thread(target=bench.simulate, args=(scenario, out), kwargs={"paused": True}, daemon=True)
        thread.start()
        until(lambda: bench.showing.debugger and bench.showing.debugger.history.count)

        def finish():
            bench.showing.debugger.quit()
            thread.join(PATIENCE)

        server.finish = finish
        cleanup.callback(finish)
        return server

    return simulation


@pytest.fixture
def command(cleanup, tmp_path):
    """Start `autonomy` with the viewer on a free port. The process has the `url` that it printed."""

    def command(*arguments):
        words = [sys.executable, "-m", "autonomy", *map(str, arguments), "--port", "0"]
        process = cleanup.enter_context(subprocess.Popen(words, cwd=tmp_path, stdout=subprocess.PIPE, text=True))
        cleanup.callback(process.kill)
        process.url = process.stdout.readline().split()[-1]
        return process

    return command


@pytest.fixture
def ticking(cleanup):
    """A tree on a vehicle that has odometry alone, and a function that ticks it."""

    def ticking(root, **sections):
        full = load_vehicle("explorer")
        sensors = {name: sensor for name, sensor in full.sensors.items() if sensor.kind == "odometry"}
        vehicle = full.model_copy(update={"sensors": sensors})
        tree = load_tree({"version": 1, "root": root, **sections}, vehicle=vehicle)
        runtime, times = cleanup.enter_context(Runtime(tree, vehicle)), iter(range(10**9))

        def tick(*messages):
            now = next(times) * vehicle.period
            return runtime.tick(Observation(now, dict.fromkeys(sensors, Odometry(now)), messages))

        return runtime, tick

    return ticking


@pytest.fixture(scope="module")
def browser(lacking):
    playwright = pytest.importorskip("playwright.sync_api")
    if (chromium := os.environ.get("CHROMIUM") or shutil.which("chromium") or shutil.which("chromium-browser")) is None:
        lacking("there is no chromium on PATH")
    quiet = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update"]
    playwright.expect.set_options(timeout=PATIENCE * 1000)
    with (
        playwright.sync_playwright() as driver,
        driver.chromium.launch(executable_path=chromium, args=quiet) as browser,
    ):
        yield browser


@pytest.fixture
def visit(browser, cleanup):
    """Open an address. The test fails if the page logs an error, or fetches anything from elsewhere."""
    errors = []
    with browser.new_context(viewport={"width": 1280, "height": 800}) as context:

        def visit(url):
            page = context.new_page()
            page.set_default_timeout(PATIENCE * 1000)
            page.on("console", lambda message: message.type == "error" and errors.append(message.text))
            page.on("pageerror", lambda error: errors.append(error.stack))
            page.on("request", lambda request: request.url.startswith(url.split("?")[0]) or errors.append(request.url))
            page.goto(url)
            return page

        yield visit
    assert errors == []
