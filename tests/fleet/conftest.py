import base64
import contextlib
import json
import threading
import time

import pytest
from websockets.exceptions import ConnectionClosed
from websockets.sync.server import serve

PATIENCE = 60  # seconds; only a failing test waits this long


@pytest.fixture(autouse=True)
def no_token(monkeypatch):
    monkeypatch.delenv("AUTONOMY_FLEET_TOKEN", raising=False)


@pytest.fixture
def cleanup():
    with contextlib.ExitStack() as stack:
        yield stack


@pytest.fixture
def until():
    """Wait for a condition, doing something meanwhile."""

    def until(condition, meanwhile=lambda: time.sleep(0.005)):
        deadline = time.monotonic() + PATIENCE
        while not (result := condition()):
            assert time.monotonic() < deadline, "it never happened"
            meanwhile()
        return result

    return until


class Server:
    """A fleet manager's socket on loopback, written without the product's code."""

    def __init__(self, port=0, **options):
        self.sockets, self.frames = [], []
        self._server = serve(self._host, "127.0.0.1", port, **options)
        self.port = self._server.socket.getsockname()[1]
        self.url = f"{'wss' if 'ssl' in options else 'ws'}://127.0.0.1:{self.port}/shuttle"
        self._thread = threading.Thread(target=self._server.serve_forever, daemon=True)
        self._thread.start()

    def _host(self, socket):
        self.sockets.append(socket)
        with contextlib.suppress(ConnectionClosed):
            for frame in socket:
                self.frames.append(json.loads(base64.b64decode(frame, validate=True)))

    def send(self, frame):
        self.sockets[-1].send(base64.b64encode(json.dumps(frame).encode()).decode() if type(frame) is dict else frame)

    def close(self):
        if self._thread.is_alive():
            self._server.shutdown()
            self._thread.join()
        for socket in self.sockets:
            socket.close()


@pytest.fixture
def server(cleanup):
    return lambda port=0, **options: cleanup.enter_context(contextlib.closing(Server(port, **options)))


@pytest.fixture
def line():
    """A scenario: a shuttle on a short straight line."""
    stations = [{"id": n, "name": name, "x": x, "y": 0} for n, name, x in ((1, "Gare", 3), (2, "Hôtel de ville", 9))]
    inputs = {"path": [[0, 0], [30, 0], [60, 0]], "stations": [*stations, {"id": 3, "name": "Far", "x": 57, "y": 0}]}
    return {"vehicle": "ez10", "tree": "shuttle", "inputs": inputs, "world": {"start": [3, 0, 0]}, "time_limit": 9000}
