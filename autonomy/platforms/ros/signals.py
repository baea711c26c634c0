"""Ctrl-C, SIGTERM and SIGHUP as a request to end, which leaves time to stop the vehicle and save its work."""

import signal
from collections.abc import Iterator
from contextlib import contextmanager
from types import FrameType

ENDING = (signal.SIGINT, signal.SIGTERM, signal.SIGHUP, signal.SIGQUIT)
_GRACE = 0.5  # seconds for the work in hand to finish by itself


class Signals:
    """Takes the signals while it is entered, which only the main thread can do."""

    def __init__(self) -> None:
        self.received: signal.Signals | None = None
        self._may_interrupt = False

    def __enter__(self) -> "Signals":
        self._before = {number: signal.signal(number, self._note) for number in ENDING}
        self._before[signal.SIGALRM] = signal.signal(signal.SIGALRM, self._interrupt)
        return self

    def __exit__(self, *_: object) -> None:
        signal.setitimer(signal.ITIMER_REAL, 0)
        for number, handler in self._before.items():
            signal.signal(number, handler)

    @contextmanager
    def interruptible(self) -> Iterator[None]:
        """For work that may never look at `received`, such as a hung leaf: soon after a signal, it is abandoned."""
        self._may_interrupt = True
        try:
            yield
        except KeyboardInterrupt:
            self.received = self.received or signal.SIGINT
        finally:
            self._may_interrupt = False
            signal.setitimer(signal.ITIMER_REAL, 0)

    def _note(self, number: int, frame: FrameType | None) -> None:
        self.received = signal.Signals(number)
        signal.setitimer(signal.ITIMER_REAL, _GRACE, _GRACE)

    def _interrupt(self, number: int, frame: FrameType | None) -> None:
        if self._may_interrupt:
            raise KeyboardInterrupt
