"""Where the fleet manager is, and the token that lets a vehicle in."""

import ipaddress
import logging
import os
from dataclasses import dataclass, field
from urllib.parse import urlsplit

from autonomy.core.errors import InputError, Place

_log = logging.getLogger(__name__)

TOKEN_VARIABLE = "AUTONOMY_FLEET_TOKEN"


@dataclass(frozen=True)
class Address:
    """As text it has neither the token nor the URL's query, which may hold another secret."""

    url: str = field(repr=False)
    host: str
    port: int
    token: str = field(default="", repr=False)

    @classmethod
    def parse(cls, url: str) -> "Address":
        """With the token from the environment, unless that would cross a network unencrypted."""
        place, example = Place(label="--fleet"), "Write it like ws://127.0.0.1:8770/shuttle1 or wss://host/path."
        try:
            parts = urlsplit(url)
            host, port = parts.hostname or "", parts.port or (443 if parts.scheme == "wss" else 80)
            host.encode("idna")
        except ValueError:
            raise InputError.at(place, "this is not a URL", example) from None
        if parts.scheme not in ("ws", "wss") or not host or parts.fragment or " " in url:
            raise InputError.at(place, "this is not a WebSocket URL", example)
        if parts.username is not None:
            cause = "a password in the URL can be seen by every user of this machine"
            raise InputError.at(place, cause, f"Put a token in the environment variable {TOKEN_VARIABLE}.")
        token = os.environ.get(TOKEN_VARIABLE, "").strip()
        if not (token.isascii() and token.isprintable()):
            cause = "the token has characters that an HTTP header cannot hold"
            raise InputError.at(Place(label=TOKEN_VARIABLE), cause, "Give it as one line of ASCII.")
        if token and parts.scheme == "ws" and not _is_loopback(host):
            _log.warning("%s is not sent, since ws:// is not encrypted. Use wss://.", TOKEN_VARIABLE)
            token = ""
        return cls(url, host, port, token)

    def __str__(self) -> str:
        return self.url.partition("?")[0]


def _is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"
