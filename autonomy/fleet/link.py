"""The WebSocket to the fleet manager, on a thread of its own. Nothing that a tick calls waits for the network."""

import asyncio
import logging
import random
import threading
import time
from collections import deque
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from websockets.asyncio.client import ClientConnection, connect

from autonomy.fleet.address import Address
from autonomy.fleet.frames import encode

_log = logging.getLogger(__name__)
# At its debug level the library logs the request's headers, and so the token.
_UNHEARD = logging.Logger("websockets", logging.CRITICAL)

FIRST_PAUSE, LONGEST_PAUSE = 0.25, 8.0  # s between attempts to connect, doubling
_STEADY = 5.0  # s; after a connection that lasted this long, the pauses start again from the first
_PING_PERIOD, _PATIENCE = 1.0, 4.0  # s; a manager that does not answer for that long is lost
_LAST_WORDS = 1.0  # s that closing may take
_MOST_UNSENT = 512
_LARGEST_SKIPPED = 2**24  # bytes; an even larger frame is not received at all, which costs the connection
_REST = 4  # times as long as a frame took to read, so that a flood leaves the interpreter to the tick


class Link:
    """Connects until it is closed. `heard` gets each frame, and `changed` whether it is up; both on its own thread."""

    def __init__(self, address: Address, heard: Callable[[str | bytes], None], changed: Callable[[bool], None]) -> None:
        self._address, self._heard, self._changed = address, heard, changed
        self._unsent: deque[dict[str, Any]] = deque(maxlen=_MOST_UNSENT)
        self._news, self._closing = asyncio.Event(), asyncio.Event()
        self._up = False
        self._loop = asyncio.new_event_loop()
        self._thread = threading.Thread(target=self._run, name="fleet-link", daemon=True)
        self._thread.start()

    def send(self, message: dict[str, Any]) -> None:
        """While the link is down only the newest message is kept, since a state replaces those before it."""
        if not self._up:
            self._unsent.clear()
        self._unsent.append(message)
        self._loop.call_soon_threadsafe(self._news.set)

    def close(self) -> None:
        if not self._loop.is_closed():
            self._loop.call_soon_threadsafe(self._closing.set)
            self._thread.join(2 * _LAST_WORDS)
            if not self._thread.is_alive():
                self._loop.close()

    def _run(self) -> None:
        self._loop.run_until_complete(self._until_closed())

    async def _until_closed(self) -> None:
        connecting = asyncio.create_task(self._keep_connected())
        await self._closing.wait()
        self._news.set()
        await asyncio.wait([connecting], timeout=_LAST_WORDS if self._up else 0)
        connecting.cancel()
        await asyncio.wait([connecting])

    async def _keep_connected(self) -> None:
        pause, told = FIRST_PAUSE, ""
        while not self._closing.is_set():
            began = time.monotonic()
            try:
                async with self._connect() as socket:
                    told = ""
                    await self._converse(socket)
            except Exception as error:  # whatever it is, the remedy is to try again
                cause = self._without_secrets(str(error) or type(error).__name__)
                if cause != told and not self._closing.is_set():
                    _log.warning("no link to the fleet manager at %s (%s); trying again", self._address, cause)
                pause = FIRST_PAUSE if not told and time.monotonic() - began > _STEADY else pause
                told = cause
                # Not all of a fleet's vehicles come back at the same instant.
                await asyncio.sleep(pause * random.uniform(0.5, 1.0))
                pause = min(2 * pause, LONGEST_PAUSE)

    def _connect(self) -> connect:
        """With `host` and `port` given, a redirect cannot take the token to another server."""
        address = self._address
        return connect(
            address.url,
            host=address.host,
            port=address.port,
            proxy=None,
            additional_headers={"Authorization": f"Bearer {address.token}"} if address.token else None,
            compression=None,
            open_timeout=_PATIENCE,
            ping_interval=_PING_PERIOD,
            ping_timeout=_PATIENCE,
            close_timeout=_LAST_WORDS / 2,
            max_size=_LARGEST_SKIPPED,
            logger=_UNHEARD,
        )

    async def _converse(self, socket: ClientConnection) -> None:
        """Returns when the link is closed, and raises when it is lost."""
        _log.info("linked to the fleet manager at %s", self._address)
        self._up = True
        self._changed(True)
        both = [asyncio.create_task(self._speak(socket)), asyncio.create_task(self._listen(socket))]
        try:
            ended, _ = await asyncio.wait(both, return_when=asyncio.FIRST_COMPLETED)
            ended.pop().result()
        finally:
            self._up = False
            self._changed(False)
            for task in both:
                task.cancel()
            await asyncio.gather(*both, return_exceptions=True)

    async def _speak(self, socket: ClientConnection) -> None:
        while True:
            self._news.clear()
            with suppress(IndexError):
                while True:
                    # A manager that has stopped reading would hold up the pings too.
                    await asyncio.wait_for(socket.send(encode(self._unsent.popleft())), _PATIENCE)
            if self._closing.is_set():
                return
            await self._news.wait()

    async def _listen(self, socket: ClientConnection) -> None:
        while True:
            frame = await socket.recv(decode=False)
            began = time.thread_time()
            self._heard(frame)
            await asyncio.sleep(_REST * (time.thread_time() - began))

    def _without_secrets(self, text: str) -> str:
        for secret in filter(None, (self._address.token, self._address.url.partition("?")[2])):
            text = text.replace(secret, "…")
        return text
