"""Serve the page and answer it, on a thread of its own.

Nothing is ever pushed: a page asks, and asks again when it has its answer. So nothing queues for a slow browser,
a dead one costs nothing, and the ticking thread never waits for either.
"""

import asyncio
import json
import mimetypes
import secrets
import socket
import threading
import time
from contextlib import suppress
from pathlib import Path as FilePath

import uvicorn
from starlette.applications import Starlette
from starlette.routing import Mount, WebSocketRoute
from starlette.staticfiles import StaticFiles
from starlette.websockets import WebSocket, WebSocketDisconnect

from autonomy.core.errors import InputError, Place
from autonomy.core.interpreter import prompt_switching
from autonomy.viewer.access import Gate
from autonomy.viewer.actions import DebuggerActions, EditorActions, VehicleActions
from autonomy.viewer.bench import Bench
from autonomy.viewer.questions import Questions
from autonomy.viewer.requests import Handler, answer, handlers_of, refusal

USUAL_PORT = 8765

_PAGE = FilePath(__file__).with_name("page")
_LARGEST_TEXT, _LARGEST_REQUEST = 8 * 2**20, 2**16  # bytes; parsing one holds the GIL
_REST_ON_A_VEHICLE = 4  # times as long as an answer took, however eagerly pages ask
_LONGEST_REST = 0.1  # s
_NO_TOKEN = "This needs the token. Open the whole address that autonomy printed."


class Server:
    """Listens from the moment that it is made. Without a `port` it takes the usual one, or else any that is free."""

    def __init__(self, bench: Bench, host: str = "127.0.0.1", port: int | None = None) -> None:
        self.token, self._bench = secrets.token_urlsafe(24), bench
        self._socket = _listen(host, port)
        self.port = self._socket.getsockname()[1]
        name = socket.gethostname() if host in ("0.0.0.0", "::") else f"[{host}]" if ":" in host else host
        self.url = f"http://{name}:{self.port}/?token={self.token}"
        self._one_at_a_time = asyncio.Lock()
        mimetypes.add_type("text/javascript", ".js")  # some systems call it plain text, which a browser will not run
        page = StaticFiles(directory=_PAGE, html=True)
        self.routes = [WebSocketRoute("/socket", self._converse), Mount("/", page)]
        config = uvicorn.Config(
            Gate(Starlette(routes=self.routes), host),
            lifespan="off",
            log_config=None,
            log_level="error",
            ws_max_size=_LARGEST_TEXT if bench.document else _LARGEST_REQUEST,
            ws_per_message_deflate=False,
            timeout_graceful_shutdown=1,
        )
        config.load()  # its imports, now and not between ticks
        self._uvicorn = uvicorn.Server(config)
        self._thread = threading.Thread(target=self._serve, name="viewer", daemon=True)
        self._thread.start()

    def close(self) -> None:
        self._uvicorn.should_exit = self._uvicorn.force_exit = True
        self._thread.join(timeout=3)
        self._socket.close()

    def __enter__(self) -> "Server":
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def _serve(self) -> None:
        with prompt_switching():
            self._uvicorn.run([self._socket])

    async def _converse(self, page: WebSocket) -> None:
        may_act = secrets.compare_digest(page.query_params.get("token", "").encode(), self.token.encode())
        questions = Questions(self._bench, may_act)
        urgent = handlers_of(VehicleActions(self._bench))
        actions = (
            urgent | handlers_of(DebuggerActions(self._bench)) | handlers_of(EditorActions(self._bench, questions))
        )
        handlers = handlers_of(questions) | actions
        await page.accept()
        with suppress(WebSocketDisconnect):
            while (message := await page.receive())["type"] == "websocket.receive":
                name, arguments = _parsed(message.get("text"))
                if name not in handlers:
                    reply = refusal("There is no such request.")
                elif name in actions and not may_act:
                    reply = refusal(_NO_TOKEN)
                elif name in urgent:
                    reply = answer(handlers[name], arguments)
                else:
                    reply = await self._worked_out(handlers[name], arguments)
                await page.send_text(reply)

    async def _worked_out(self, handler: Handler, arguments: dict[str, object]) -> str:
        """On a worker, so that a stop is heard meanwhile."""
        if self._bench.showing.scene.mode != "vehicle":
            return await asyncio.to_thread(answer, handler, arguments)
        async with self._one_at_a_time:
            began = time.monotonic()
            reply = await asyncio.to_thread(answer, handler, arguments)
            await asyncio.sleep(min(_REST_ON_A_VEHICLE * (time.monotonic() - began), _LONGEST_REST))
        return reply


def _parsed(text: str | None) -> tuple[str, dict[str, object]]:
    with suppress(ValueError, RecursionError):
        if isinstance(request := json.loads(text or ""), dict):
            return str(request.pop("ask", "")), request
    return "", {}


def _listen(host: str, port: int | None) -> socket.socket:
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    if port is None:
        with suppress(OSError):
            return socket.create_server((host, USUAL_PORT), family=family)
    try:
        return socket.create_server((host, port or 0), family=family)
    except (OSError, OverflowError) as error:
        cause = f"cannot listen on {host}:{port or 0} ({str(getattr(error, 'strerror', error)).partition(' (')[0]})"
        remedy = "Choose another --port, or leave it out; --host is an address of this machine."
        raise InputError.at(Place(), cause, remedy) from None
