"""A stand-in for a fleet manager, on loopback: shuttles join it, and a person types their missions."""

import secrets
import threading
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from itertools import count
from typing import Any
from urllib.parse import unquote, urlsplit

from websockets.exceptions import ConnectionClosed
from websockets.sync.server import ServerConnection, serve

from autonomy.core.errors import InputError, Place, suggest
from autonomy.fleet.frames import BadFrame, encode, parse, payload_of

HELP = "Type `go SHUTTLE STATION` (its name or id), `cancel SHUTTLE`, `list` or `quit`. With one shuttle, leave it out."
_HOST = "127.0.0.1"
_LARGEST = 2**24  # bytes; a state holds a whole route


@dataclass
class _Shuttle:
    socket: ServerConnection
    summary: str = "has not reported yet"  # what changes rarely
    motion: str = ""
    mission_id: Any = None


class StandIn:
    """Listens from the moment that it is made. A shuttle's name is the path of its URL. `say` is told what happens."""

    def __init__(self, port: int, say: Callable[[str], None]) -> None:
        self._say = say
        self._shuttles: dict[str, _Shuttle] = {}
        self._joining = threading.Lock()
        # A shuttle remembers the ids that it has run, so they must differ from those of an earlier start.
        self._mission_ids = map(f"{secrets.token_hex(3)}-{{}}".format, count(1))
        try:
            # Browsers name an origin, and no web page may pose as a shuttle.
            self._server = serve(self._host, _HOST, port, origins=[None], max_size=_LARGEST, close_timeout=1)
        except OSError as error:
            cause = f"cannot listen on it ({str(error.strerror).partition(' (')[0]})"
            raise InputError.at(Place(label=f"--port {port}"), cause, "Choose another, or 0 for any.") from None
        self.url = f"ws://{_HOST}:{self._server.socket.getsockname()[1]}"
        threading.Thread(target=self._server.serve_forever, name="fleet-stand-in", daemon=True).start()

    def obey(self, line: str) -> str:
        """Carry out a typed line, and answer it."""
        verb, *words = line.split() or ["list"]
        shuttles = self._shuttles.copy()
        if verb not in ("go", "cancel", "list"):
            return HELP
        if not shuttles:
            return f"No shuttle has joined. Run one with --fleet {self.url}/NAME."
        if verb == "list":
            return "\n".join(f"{name}: {each.summary}{each.motion}" for name, each in shuttles.items())
        if words and words[0] in shuttles and (verb == "cancel" or words[1:]):
            name = words.pop(0)
        elif len(shuttles) == 1:
            (name,) = shuttles
        else:
            return f"Which shuttle? {suggest(words[0] if words else '', shuttles)}"
        try:
            return self._go(name, " ".join(words)) if verb == "go" else self._cancel(name)
        except (ConnectionClosed, KeyError):
            return f"{name} has left."

    def close(self) -> None:
        for shuttle in self._shuttles.copy().values():
            shuttle.socket.close()
        self._server.shutdown()

    def _go(self, name: str, station: str) -> str:
        if not station:
            return HELP
        to = {"station_id": int(station)} if station.isdecimal() else {"station_name": station}
        mission_id = next(self._mission_ids)
        mission = {"type": "mission", "mission_id": mission_id, "attributes": {"to": to}}
        self._shuttles[name].socket.send(encode(mission))
        return f"Sent {name} the mission {mission_id}. If it does not take it, its own log says why."

    def _cancel(self, name: str) -> str:
        shuttle = self._shuttles[name]
        if shuttle.mission_id is None:
            return f"{name} has had no mission."
        shuttle.socket.send(encode({"type": "cancel_mission", "mission_id": shuttle.mission_id}))
        return f"Asked {name} to cancel {_printable(shuttle.mission_id)}."

    def _host(self, socket: ServerConnection) -> None:
        assert socket.request
        wanted = "_".join(_printable(unquote(urlsplit(socket.request.path).path.strip("/"))).split()) or "shuttle"
        with self._joining:
            names = (f"{wanted}{number}" if number > 1 else wanted for number in count(1))
            name = next(name for name in names if name not in self._shuttles)
            self._shuttles[name] = _Shuttle(socket)
        self._say(f"{name} has joined.")
        with suppress(ConnectionClosed):
            for frame in socket:
                self._hear(name, frame)
        del self._shuttles[name]
        self._say(f"{name} has left.")

    def _hear(self, name: str, frame: str | bytes) -> None:
        shuttle = self._shuttles[name]
        try:
            state = parse(payload_of(frame, _LARGEST))["attributes"]
            summary = f"{state['vehicle_mode']}, {state['mission_manager_state']}"
            shuttle.motion = f", {abs(state['vehicle_speed']):.1f} m/s"
            if mission := state["mission_status"]:
                summary += f", mission {mission['mission_id']} {mission['state']}"
                shuttle.mission_id = mission["mission_id"]
                shuttle.motion += f", arrives in {mission['eta']:.0f} s" if mission.get("eta") else ""
        except (BadFrame, LookupError, TypeError, ValueError):
            summary = "sent a frame that is not a `vehicle_state`"
        if (summary := _printable(summary)) != shuttle.summary:
            shuttle.summary = summary
            self._say(f"{name}: {summary}")


def _printable(text: object) -> str:
    return "".join(character if character.isprintable() else "?" for character in str(text))
