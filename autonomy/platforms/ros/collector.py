"""Keeps Python's garbage collector from making a tick late.

A full collection takes as long as there are objects: over those that numba loads, or the ticks that the viewer keeps,
it would outlast a tick. So such objects are frozen, which hides them from the collector. They are still freed when the
last reference goes, unless they form a cycle; that is why nothing is frozen until a collection has become slow.
"""

import gc
import time

INTERVAL = 5.0  # s
NEW_OBJECTS = 2000  # between the collections that Python makes by itself; so few that each is short
SLOW = 0.002  # s of processor time


class Collector:
    """Make it when set-up is done."""

    def __init__(self) -> None:
        gc.freeze()
        gc.set_threshold(NEW_OBJECTS)
        self._due = time.monotonic() + INTERVAL

    def tidy(self) -> None:
        """Call it just after a command has gone out, when there is the most time to spare."""
        if time.monotonic() < self._due:
            return
        began = time.thread_time()
        gc.collect()
        if time.thread_time() - began > SLOW:
            gc.freeze()
        self._due = time.monotonic() + INTERVAL
