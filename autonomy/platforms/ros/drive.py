"""A tree on a real vehicle: the loop from topics to the command, and every way out of it."""

import logging
import math
import os
import time
from collections import deque
from collections.abc import Callable, Iterable, Sequence
from contextlib import ExitStack

from autonomy.core import messages
from autonomy.core.interpreter import prompt_switching
from autonomy.core.messages import Message
from autonomy.core.observation import Observation
from autonomy.core.vehicle import Vehicle
from autonomy.engine.node import FAILURE, SUCCESS
from autonomy.engine.runtime import Runtime
from autonomy.engine.spec import Tree
from autonomy.engine.tick import Observer, Observers, Tick
from autonomy.platforms.ros import controls
from autonomy.platforms.ros.base import Base
from autonomy.platforms.ros.channels import Channels
from autonomy.platforms.ros.clock import Clock
from autonomy.platforms.ros.collector import Collector
from autonomy.platforms.ros.introspection import snapshot_observers
from autonomy.platforms.ros.pacer import Pacer
from autonomy.platforms.ros.senses import Senses
from autonomy.platforms.ros.session import Session
from autonomy.platforms.ros.signals import Signals
from autonomy.platforms.ros.status import StatusPublisher
from autonomy.platforms.ros.transport import needs_shared_memory
from autonomy.platforms.ros.watchdog import Watchdog, WatchdogLost
from autonomy.safety.motion import REST

_log = logging.getLogger(__name__)

NODE_NAME = "autonomy"
LONGEST_WAIT = 0.03  # between heartbeats and looks at the signals, however slow the vehicle's rate
LAST_WORDS = 0.2  # seconds for the leaves' last messages, such as an action's cancellation, to get out

Inbox = Callable[[], Iterable[Message]]


def drive(
    tree: Tree,
    vehicle: Vehicle,
    *,
    ros_arguments: Sequence[str] = (),
    out: str | os.PathLike[str] | None = None,
    observers: Callable[[Runtime], Iterable[Observer]] = lambda runtime: (),
    inboxes: Sequence[Inbox] = (),
    terminal: int | None = None,
) -> bool:
    """Drive until the tree ends or a signal comes, and return whether nothing failed. Needs the main thread.

    `observers` is called once the runtime is set up. Each of `inboxes` is asked for its new messages before every
    tick, on this thread. Lines typed at the file descriptor `terminal` stop, release and arm the vehicle.
    """
    with (
        Signals() as signals,
        Session(NODE_NAME, ros_arguments, shared_memory=needs_shared_memory(vehicle)) as session,
        ExitStack() as later,
    ):
        base = Base(session, vehicle, vehicle.ros.command.topic)
        watchdog = later.enter_context(Watchdog(session, base, vehicle, ros_arguments))
        loop = _Loop(session, vehicle, base, watchdog, signals, inboxes)
        later.callback(loop.close)
        try:
            with signals.interruptible():
                loop.set_up(tree, out, observers)
                if terminal is not None:
                    controls.listen_to_terminal(terminal, loop.post)
                with prompt_switching():
                    loop.run()
        except WatchdogLost as error:
            _log.error("%s, so the run ends", error)
            return False
        finally:
            base.stop_for_good(session.now())
        return not loop.failed


class _Loop:
    def __init__(
        self,
        session: Session,
        vehicle: Vehicle,
        base: Base,
        watchdog: Watchdog,
        signals: Signals,
        inboxes: Sequence[Inbox],
    ) -> None:
        self._session, self._vehicle, self._base, self._watchdog = session, vehicle, base, watchdog
        self._signals, self._inboxes = signals, inboxes
        self._posted: deque[Message] = deque()
        self.post = self._posted.append  # safe from any thread
        self._clock = Clock(session.now if session.simulated_time else time.monotonic)
        self._pacer = Pacer(vehicle)
        self._rest_by = math.inf
        self._observers = Observers()
        self._runtime: Runtime | None = None
        self._channels: Channels | None = None

    @property
    def failed(self) -> bool:
        return self._runtime is not None and self._runtime.status is FAILURE

    def set_up(
        self, tree: Tree, out: str | os.PathLike[str] | None, observers: Callable[[Runtime], Iterable[Observer]]
    ) -> None:
        """The watchdog commands rest meanwhile. Sensors are subscribed last, which tells `sim` that we are ready."""
        session, vehicle = self._session, self._vehicle
        controls.offer_controls(session, vehicle, self.post)
        if vehicle.arm == "manual":
            arm = session.node.resolve_service_name(controls.ARM)
            _log.info("To arm the vehicle: ros2 service call %s std_srvs/srv/SetBool '{data: true}'", arm)
        armed, for_behaviours = vehicle.arm == "auto", {"node": session.node}
        runtime = self._runtime = Runtime(
            tree, vehicle, armed=armed, live=True, out=out, setup_arguments=for_behaviours
        )
        self._channels = Channels(session, runtime.channels, self._base.topic, self.post)
        ours = [StatusPublisher(session, tree, vehicle), *snapshot_observers(session, runtime)]
        self._observers = Observers([*observers(runtime), *ours])
        self._watchdog.wait_until_ready()
        self._collector = Collector()
        self._senses = Senses(session, vehicle, self._clock, self._pacer)

    def run(self) -> None:
        while not self._signals.received:
            self._beat()
            self._session.serve(min(self._pacer.due - self._clock.now(), LONGEST_WAIT))
            if self._signals.received:
                return
            if not self._clock.running:
                self._wait_for_clock()
            elif self._clock.now() >= self._pacer.due and self._has_ended(self._tick()):
                return

    def close(self) -> None:
        """With the vehicle stopped, let the leaves and observers save their work. A further signal cuts that short."""
        with self._signals.interruptible():
            last_words = self._runtime.close() if self._runtime else ()
            if self._channels and last_words:
                self._channels.send(last_words)
                self._session.serve_for(LAST_WORDS)
            if self._channels:
                self._channels.await_delivery()
        self._observers.close()
        _log.info("%s", self._pacer.punctuality)

    def _tick(self) -> Tick:
        assert self._runtime and self._channels
        self._beat()
        news = [self._posted.popleft() for _ in range(len(self._posted))]
        news += [message for inbox in self._inboxes for message in inbox()]
        now = self._clock.now()
        self._pacer.ticked(now)
        tick = self._runtime.tick(Observation(now, self._senses.readings, tuple(news)))
        overtaken = self._watchdog.silence > self._vehicle.ros.watchdog  # then the command is for a bygone moment
        self._base.send(self._base.rest if overtaken else tick.command, self._session.now(), tick)
        self._pacer.commanded(self._clock.now())
        self._beat()
        self._channels.send(tick.outbox)
        self._observers.observe(tick)
        self._collector.tidy()
        return tick

    def _beat(self) -> None:
        silence = self._watchdog.silence
        self._watchdog.beat()
        if silence > self._vehicle.ros.watchdog:
            _log.warning("no command for %.2f s, so the watchdog stopped the vehicle", silence)
            if self._vehicle.arm == "manual":
                self.post(Message(messages.ARM, False))

    def _wait_for_clock(self) -> None:
        """No heartbeat is sent meanwhile, so the watchdog keeps commanding rest."""
        self._base.send(self._base.rest, self._session.now())
        _log.warning("the vehicle is held while /clock does not advance, since `use_sim_time` is set")
        while not (self._signals.received or self._clock.running):
            self._session.serve(LONGEST_WAIT)

    def _has_ended(self, tick: Tick) -> bool:
        """Whether the root has finished and the vehicle is at rest, or should long be if odometry does not say."""
        if tick.status not in (SUCCESS, FAILURE) or tick.command.speed:
            return False
        now, odometry, limits = tick.observation.time, tick.observation.odometry, self._vehicle.limits
        self._rest_by = min(self._rest_by, now + 2 * limits.speed / limits.braking)
        return odometry is None or abs(odometry.speed) <= REST or now >= self._rest_by
