"""Threads that draw, record and plan share the GIL with the one that ticks."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager

_SWITCH_INTERVAL = 0.0002  # s; Python's own is 0.005


@contextmanager
def prompt_switching() -> Iterator[None]:
    """A tick lets go of the GIL in every kernel, and each time may wait a whole interval to have it back."""
    before = sys.getswitchinterval()
    sys.setswitchinterval(_SWITCH_INTERVAL)
    try:
        yield
    finally:
        sys.setswitchinterval(before)
