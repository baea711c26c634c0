"""The link, against a real WebSocket server on loopback."""

import json
import logging
import shutil
import socket
import ssl
import subprocess
import time
from contextlib import closing
from dataclasses import replace
from http import HTTPStatus
from itertools import groupby, pairwise

import pytest

from autonomy.core.errors import InputError
from autonomy.fleet.address import TOKEN_VARIABLE, Address
from autonomy.fleet.gateway import Wiring
from autonomy.fleet.link import FIRST_PAUSE, Link
from autonomy.recording.replay import replay
from autonomy.scenario.loader import load_scenario
from autonomy.scenario.run import Run

TOKEN = "made-up-for-this-test"


def mission(name, **to):
    return {"type": "mission", "mission_id": name, "attributes": {"to": to}}


def story(states):
    missions = filter(None, (state["attributes"]["mission_status"] for state in states))
    return [step for step, _ in groupby((each["mission_id"], each["state"]) for each in missions)]


@pytest.fixture
def link(cleanup):
    def link(url):
        heard, changes = [], []
        made = cleanup.enter_context(closing(Link(Address.parse(url), heard.append, changes.append)))
        made.heard, made.changes = heard, changes
        return made

    return link


@pytest.fixture
def shuttle(line, cleanup, until):
    """A run that is linked to a server. `until` ticks it until a condition holds."""

    def shuttle(manager, out=None, sets=()):
        scenario = replace(load_scenario(line, sets), wiring=Wiring(Address.parse(manager.url)))
        run = cleanup.enter_context(Run(scenario, out))
        run.until = lambda condition: until(condition, lambda: (run.step(), time.sleep(0.002)))
        run.until(lambda: manager.frames)
        return run

    return shuttle


def test_a_mission_bad_frames_a_restart_and_a_cancel_are_served_and_replay(
    server, shuttle, tmp_path, caplog, monkeypatch
):
    monkeypatch.setenv(TOKEN_VARIABLE, TOKEN)
    caplog.set_level(logging.DEBUG, "autonomy")
    first = server()
    run = shuttle(first, tmp_path)
    assert first.frames[0]["attributes"]["mission_status"] is None

    for frame in ("%%%", b"\xff\x00", "x" * 2**21, {"type": "dance"}, mission("m0", station_name="Atlantis")):
        first.send(frame)
    run.until(lambda: "Atlantis" in caplog.text)
    assert all(cause in caplog.text for cause in ("malformed", "oversized", "dance"))
    assert (run.simulator.state.speed, story(first.frames), len(first.sockets)) == (0, [], 1)

    first.send(mission("m1", station_name="Hôtel de ville"))
    run.until(lambda: ("m1", "processing") in story(first.frames))
    first.close()
    run.until(lambda: abs(run.simulator.state.x - 9) < 0.1 and "no link" in caplog.text)

    second = server(first.port)
    run.until(lambda: ("m1", "completed") in story(second.frames))
    second.send(mission("m1", station_id=1))
    second.send(json.dumps(mission("m2", station_id=3)))
    run.until(lambda: run.simulator.state.speed > 1)
    second.send({"type": "cancel_mission", "mission_id": "m2"})
    run.until(lambda: ("m2", "interrupted") in story(second.frames))
    assert abs(run.simulator.state.speed) < 0.05 and 9 < run.simulator.state.x < 50
    run.close()

    lines = [json.loads(each) for each in (tmp_path / "fleet.jsonl").read_text().splitlines()]
    m1, m2 = (
        [(name, state) for state in ("pending", "processing", end)]
        for name, end in (("m1", "completed"), ("m2", "interrupted"))
    )
    assert story(each["message"] for each in lines) == m1 + m2
    assert all(frame in [each["message"] for each in lines] for frame in first.frames + second.frames)
    assert replay(tmp_path / "run.mcap").identical
    assert second.sockets[0].request.headers["Authorization"] == f"Bearer {TOKEN}"
    assert TOKEN not in "".join(each.getMessage() for each in caplog.records if each.name.startswith("autonomy"))


def test_a_shuttle_can_be_set_to_stop_when_the_link_is_lost(server, shuttle):
    manager = server()
    run = shuttle(manager, sets=["inputs.on_link_loss=stop"])
    manager.send(mission("m1", station_id=3))
    run.until(lambda: run.simulator.state.speed > 1)
    manager.close()
    run.until(lambda: run.simulator.state.speed < 0.01)
    assert run.simulator.state.x < 50


def test_a_manager_that_turns_it_away_is_asked_ever_less_often_and_logged_once(server, link, until, caplog):
    asked = []

    def refuse(connection, request):
        asked.append(time.monotonic())
        return connection.respond(HTTPStatus.UNAUTHORIZED, "")

    refused = link(server(process_request=refuse).url + "?key=hidden")
    until(lambda: len(asked) >= 4)
    pauses = [after - before for before, after in pairwise(asked)]
    assert all(pause >= FIRST_PAUSE * 2**number / 2 for number, pause in enumerate(pauses))
    assert (refused.changes, caplog.text.count("HTTP 401"), "hidden" in caplog.text) == ([], 1, False)


def test_while_the_manager_hangs_sending_goes_on_and_only_the_newest_state_is_kept(server, link, until):
    with socket.create_server(("127.0.0.1", 0)) as mute:
        port = mute.getsockname()[1]
        waiting = link(f"ws://127.0.0.1:{port}")
        for number in range(2000):
            waiting.send({"number": number})
    manager = server(port)
    until(lambda: manager.frames)
    waiting.send({"number": "last"})
    waiting.close()
    until(lambda: len(manager.frames) > 1)
    assert manager.frames == [{"number": 1999}, {"number": "last"}]


def test_a_redirect_does_not_take_the_token_to_another_server(server, link, until, caplog, monkeypatch):
    monkeypatch.setenv(TOKEN_VARIABLE, TOKEN)
    other = server()

    def redirect(connection, request):
        response = connection.respond(HTTPStatus.FOUND, "")
        response.headers["Location"] = other.url
        return response

    link(server(process_request=redirect).url)
    until(lambda: "no link" in caplog.text)
    assert other.sockets == []


def test_wss_gives_its_token_only_to_a_server_that_it_trusts(
    server, link, until, tmp_path, monkeypatch, caplog, lacking
):
    if not shutil.which("openssl"):
        lacking("there is no openssl to make a certificate with")
    request = (
        "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -keyout key.pem -out cert.pem -subj /CN=test"
    )
    command = ["openssl", *request.split(), "-addext", "subjectAltName=IP:127.0.0.1"]
    subprocess.run(command, cwd=tmp_path, check=True, capture_output=True)
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.load_cert_chain(tmp_path / "cert.pem", tmp_path / "key.pem")
    manager = server(ssl=context)
    monkeypatch.setenv(TOKEN_VARIABLE, f"{TOKEN}\n")
    wary = link(manager.url)
    until(lambda: "certificate" in caplog.text)
    wary.close()
    assert manager.sockets == []

    monkeypatch.setenv("SSL_CERT_FILE", str(tmp_path / "cert.pem"))
    link(manager.url)
    assert until(lambda: manager.sockets)[0].request.headers["Authorization"] == f"Bearer {TOKEN}"


def test_the_token_is_neither_shown_nor_sent_over_a_network_in_the_clear(monkeypatch, caplog):
    monkeypatch.setenv(TOKEN_VARIABLE, TOKEN)
    assert Address.parse("ws://fleet.invalid").token == "" and "wss://" in caplog.text
    address = Address.parse("wss://fleet.invalid/a?key=hidden")
    assert (address.token, address.port, str(address)) == (TOKEN, 443, "wss://fleet.invalid/a")
    assert TOKEN not in repr(address) and "hidden" not in repr(address)


@pytest.mark.parametrize(
    "url", ["", "127.0.0.1:8770", "http://localhost", "ws://localhost:x", "ws://me:hidden@localhost"]
)
def test_a_bad_url_is_refused_without_being_repeated(url):
    with pytest.raises(InputError, match="--fleet") as refusal:
        Address.parse(url)
    assert "hidden" not in str(refusal.value)
