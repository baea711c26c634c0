import http.client
import json
import socket

import pytest
from starlette.datastructures import Headers
from websockets.exceptions import InvalidStatus

from autonomy.core import messages
from autonomy.core.errors import InputError
from autonomy.viewer.access import is_welcome
from autonomy.viewer.actions import DebuggerActions, EditorActions, VehicleActions
from autonomy.viewer.bench import Bench
from autonomy.viewer.requests import handlers_of
from autonomy.viewer.server import Server


def get(server, path="/", **headers):
    connection = http.client.HTTPConnection("127.0.0.1", server.port, timeout=60)
    connection.request("GET", path, headers=headers)
    with connection.getresponse() as response:
        connection.close()
        return response


@pytest.fixture
def vehicle(ticking, serve):
    """What `drive --view` sets up, with the loop in the test's hands."""

    def vehicle(teleop=False):
        (runtime, tick), bench = ticking({"drive": {"speed": 0.1}}), Bench()
        (history,), (inbox,) = bench.watch_vehicle(runtime.tree, runtime.vehicle, teleop)

        def step():
            history.observe(done := tick(*inbox()))
            return done

        return serve(bench), step

    return vehicle


def test_the_page_is_on_loopback_and_for_its_own_names_only(serve, client):
    server = serve(Bench())
    assert server.url.startswith("http://127.0.0.1:")
    assert "default-src 'self'" in get(server).headers["Content-Security-Policy"]
    assert [get(server, Host=name).status for name in ("localhost:9", "other.example")] == [200, 403]
    assert get(server, "/../server.py").status == 404
    with pytest.raises(InvalidStatus, match="403"):
        client(server.url, origin="http://other.example")


@pytest.mark.parametrize(
    ("bound_to", "headers", "welcome"),
    [
        ("127.0.0.1", {"host": "[::1]:80", "origin": "http://[::1]:80"}, True),
        ("127.0.0.1", {"host": "localhost:80", "origin": "http://localhost:81"}, False),
        ("127.0.0.1", {"host": "localhost:80", "origin": "null"}, False),
        ("127.0.0.1", {"host": "192.0.2.7:80"}, False),
        ("127.0.0.1", {"host": "[oops"}, False),
        ("127.0.0.1", {}, False),
        ("0.0.0.0", {"host": "192.0.2.7:80", "origin": "http://192.0.2.7:80"}, True),
        ("0.0.0.0", {"host": socket.gethostname()}, True),
        ("0.0.0.0", {"host": "other.example", "origin": "http://other.example"}, False),
    ],
)
def test_host_and_origin_must_name_the_viewer(bound_to, headers, welcome):
    assert is_welcome(Headers(headers), bound_to) is welcome


def test_without_the_token_a_page_can_watch_and_nothing_more(simulation, client):
    page = client(simulation().url + "é").look()
    assert page.frame["index"] == 0
    assert not any(page.scene["can"].values())
    for owner in (VehicleActions(None), DebuggerActions(None), EditorActions(None, None)):
        for name in handlers_of(owner):
            with pytest.raises(page.Refused, match="token"):
                page.ask(name)


def test_a_malformed_request_is_refused_and_the_connection_goes_on(simulation, client):
    page = client(simulation().url).look()
    wrong = [{"ask": "_scene"}, {"ask": "pace", "pace": -1}, {"ask": "source", "file": 9}, {"ask": "stop", "x": 1}]
    wrong += [{"ask": "force", "node": 99, "status": None}, {"ask": "drop_obstacle", "x": float("nan"), "y": 0}]
    for text in ("{", "[]", b"\0", *map(json.dumps, wrong)):
        page.socket.send(text)
        assert "failed" not in json.loads(page.socket.recv())["error"]
    assert page.step().frame["index"] == 1


def test_a_port_in_use_is_bad_input(serve):
    with pytest.raises(InputError, match="Choose another --port"):
        Server(Bench(), port=serve(Bench()).port)


def test_a_page_that_asks_and_never_reads_holds_up_neither_the_run_nor_another_page(simulation, client):
    server = simulation()
    dead, page = client(server.url, max_queue=1, close_timeout=0), client(server.url)
    dead.socket.socket.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 1024)
    for count in range(2000):
        dead.socket.send(json.dumps({"ask": "frame", "at": count % 2}))
    page.ask("pace", pace=0)
    page.ask("resume")
    page.wait(lambda page: page.frame["index"] > 200)
    page.ask("stop")
    assert page.wait(lambda page: page.state["stopped"]).frame["index"] > 200
    dead.socket.socket.shutdown(socket.SHUT_RDWR)


def test_a_real_vehicle_can_be_stopped_but_not_paused_changed_or_driven(vehicle, client):
    server, step = vehicle()
    page = client(server.url)
    for name, arguments in {"pause": {}, "step": {}, "set": {"key": "a", "text": "1"}, "run": {"text": ""}}.items():
        with pytest.raises(page.Refused, match=r"Only a simulation|No file is open"):
            page.ask(name, **arguments)
    with pytest.raises(page.Refused, match="--teleop"):
        page.ask("teleop", forward=1, left=0)
    assert step().command.speed > 0
    page.ask("stop")
    assert [step().command.speed, step().command.speed, page.look().state["stopped"]] == [0, 0, True]
    page.ask("release")
    assert step().command.speed > 0


def test_keys_drive_a_real_vehicle_at_walking_pace_and_only_the_newest_counts(vehicle, client):
    server, step = vehicle(teleop=True)
    page = client(server.url)
    page.ask("teleop", forward=0, left=1)
    page.ask("teleop", forward=1, left=-1)
    (message,) = step().observation.messages
    assert message.topic == messages.TELEOP
    assert 0 < message.data["speed"] <= 1 and message.data["curvature"] < 0
