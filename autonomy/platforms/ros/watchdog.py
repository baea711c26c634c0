"""Stops the vehicle when `drive` cannot.

It is a process with a publisher of its own, so it works while native code holds the GIL, and after `drive` was
suspended, killed or crashed. It commands rest whenever the heartbeat is missing, which includes the time of set-up.
"""

import contextlib
import os
import select
import signal
import struct
import subprocess
import sys
import time
from collections.abc import Sequence

from autonomy.core.command import Command
from autonomy.core.vehicle import Vehicle
from autonomy.platforms.ros.base import Base
from autonomy.platforms.ros.session import Session
from autonomy.platforms.ros.signals import ENDING

_BEAT = struct.Struct("dd")  # the steering angle to hold, and ROS time
_BEATS_A_READ = 4096
_TIME_TO_BE_FOUND = 2.0  # by the base; without one there is nothing to wait for
_TIME_ALONE = 2.0  # to go on commanding rest after `drive` has died, which can upset DDS for a while
_TIME_TO_END = 5.0


class WatchdogLost(Exception):
    """The watchdog's process does not run, so the vehicle must not be driven."""


class Watchdog:
    """The side of `drive`: starts the process and feeds it."""

    def __init__(self, session: Session, base: Base, vehicle: Vehicle, arguments: Sequence[str]) -> None:
        self._session, self._base = session, base
        self._beaten: float | None = None
        node = session.node
        identity = [f"{node.get_name()}_watchdog", node.get_namespace(), base.topic, vehicle.model_dump_json()]
        # With `-m`, files in the current folder could shadow the modules that it imports.
        program = f"import sys; sys.path[:] = {sys.path!r}; from {__name__} import _main; _main(*sys.argv[1:])"
        listening, self._heart = os.pipe()
        self._ready, telling = os.pipe()
        # In a session of its own, the terminal's Ctrl-C and Ctrl-Z do not reach it.
        self._process = subprocess.Popen(
            [sys.executable, "-c", program, str(telling), *identity, *arguments],
            stdin=listening,
            pass_fds=[telling],
            start_new_session=True,
        )
        os.close(listening)
        os.close(telling)
        os.set_blocking(self._heart, False)

    def wait_until_ready(self) -> None:
        if not os.read(self._ready, 1):
            raise WatchdogLost("the watchdog did not start")

    def beat(self) -> None:
        self._beaten = time.monotonic()
        try:
            os.write(self._heart, _BEAT.pack(self._base.rest.steer, self._session.now()))
        except OSError:
            raise WatchdogLost("the watchdog's process has ended or is frozen") from None

    @property
    def silence(self) -> float:
        """Seconds since the last beat; 0 before the first."""
        return 0.0 if self._beaten is None else time.monotonic() - self._beaten

    def __enter__(self) -> "Watchdog":
        return self

    def __exit__(self, *_: object) -> None:
        os.close(self._heart)
        os.close(self._ready)
        try:
            self._process.wait(_TIME_TO_END)
        except subprocess.TimeoutExpired:
            self._process.kill()


def _watch(base: Base, vehicle: Vehicle, heart: int, telling: int) -> None:
    """Runs until the other end of `heart` is closed, by `drive` or by its death."""
    began, parent, told = time.monotonic(), os.getppid(), False
    ros_offset, wait = time.time() - began, 0.0
    while True:
        if not select.select([heart], [], [], wait)[0]:
            base.send(base.rest, time.monotonic() + ros_offset)
            wait = vehicle.period
            if not told and (base.is_heard or time.monotonic() - began > _TIME_TO_BE_FOUND):
                told = True
                with contextlib.suppress(BrokenPipeError):
                    os.write(telling, b"!")
        elif beats := os.read(heart, _BEAT.size * _BEATS_A_READ):
            steer, ros_time = _BEAT.unpack(beats[-_BEAT.size :])
            base.rest, ros_offset, wait = Command(0.0, steer), ros_time - time.monotonic(), vehicle.ros.watchdog
        else:
            break
    until = time.monotonic() + _TIME_ALONE
    base.stop_for_good(time.monotonic() + ros_offset)
    while os.getppid() != parent and time.monotonic() < until:
        base.stop_for_good(time.monotonic() + ros_offset)


def _main(telling: str, name: str, namespace: str, topic: str, description: str, *arguments: str) -> None:
    for number in ENDING:  # a service manager signals every process, and this one must be the last to go
        signal.signal(number, signal.SIG_IGN)
    vehicle = Vehicle.model_validate_json(description)
    # The names are resolved already, so they must not be remapped again.
    options = {"namespace": namespace, "use_global_arguments": False, "start_parameter_services": False}
    with Session(name, arguments, shared_memory=False, **options) as session:
        _watch(Base(session, vehicle, topic), vehicle, sys.stdin.fileno(), int(telling))
