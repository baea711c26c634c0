"""Who may reach the viewer: other web pages in the user's browser may not, by any trick of names."""

import ipaddress
import socket
from urllib.parse import urlsplit

from starlette.datastructures import Headers, MutableHeaders
from starlette.responses import PlainTextResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send
from starlette.websockets import WebSocketClose

_HEADERS = {
    "Content-Security-Policy": "default-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'",
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "no-referrer",  # the address has the token
    "Cache-Control": "no-cache",
}


def is_loopback(host: str) -> bool:
    return host == "localhost" or bool((address := _address(host)) and address.is_loopback)


def is_welcome(headers: Headers, bound_to: str) -> bool:
    """The Host must be a name that no stranger's DNS can stand behind, and the Origin, if any, that same place."""
    host = headers.get("host", "").lower()
    try:
        name = urlsplit(f"//{host}").hostname or ""
    except ValueError:
        return False
    own = socket.gethostname().lower()
    on_the_network = not is_loopback(bound_to) and (name in (bound_to.lower(), own, f"{own}.local") or _address(name))
    origin = headers.get("origin", f"http://{host}").lower()
    return bool(is_loopback(name) or on_the_network) and origin in (f"http://{host}", f"https://{host}")


class Gate:
    """ASGI middleware that turns away whoever is not welcome, and tells browsers to trust nothing from elsewhere."""

    def __init__(self, app: ASGIApp, bound_to: str) -> None:
        self._app, self._bound_to = app, bound_to

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                MutableHeaders(scope=message).update(_HEADERS)
            await send(message)

        if is_welcome(Headers(scope=scope), self._bound_to):
            await self._app(scope, receive, send_with_headers)
        elif scope["type"] == "websocket":
            await WebSocketClose()(scope, receive, send)
        else:
            await PlainTextResponse("Use the address that autonomy printed.", 403)(scope, receive, send)


def _address(host: str) -> ipaddress.IPv4Address | ipaddress.IPv6Address | None:
    try:
        return ipaddress.ip_address(host)
    except ValueError:
        return None
