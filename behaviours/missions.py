"""Taking a fleet manager's orders, and telling it how they go."""

import logging
from typing import Any, Literal

import numpy as np
from py_trees.common import Status

from autonomy.core import service
from autonomy.core.geometry import Pose
from autonomy.core.marks import Mark
from autonomy.core.messages import Message
from autonomy.core.service import MissionState
from autonomy.core.stations import Station
from autonomy.engine.leaf import Leaf
from autonomy.engine.node import RUNNING, SUCCESS
from autonomy.engine.ports import param, reads, writes
from autonomy.missions.frames import Order, Refused, line_string, read_frame, vehicle_state
from autonomy.missions.ledger import Ledger
from autonomy.missions.progress import Progress
from autonomy.missions.trip import Trip

from .trips import AmongStations

_log = logging.getLogger(__name__)
_ROUNDING = 1e-6  # s


class Missions(AmongStations):
    """Take orders and cancels, one mission at a time, and send `vehicle_state` at a steady rate and at every change.

    It does not drive. It makes a mission `pending`, and the tree takes it from there with `announce`. A frame that
    cannot be obeyed is logged with its cause, and changes nothing. Always RUNNING: tick it before the state machine.
    """

    pose: Pose | None = reads("pose", "Where the vehicle is.", fresh=0.5)
    trip: Trip | None = reads("trip", "From `plan_trip`, for the route and the arrival time.")
    speed: float | None = param(None, "Top speed, for the arrival time, m/s. By default the cruise speed.", ge=0)
    manual: bool = param(False, "A person drives: the manager is disabled, and the mission is interrupted.")
    mode: Literal["goto", "metro"] = param("goto", "In `metro`, orders are ignored.")
    on_link_loss: Literal["finish", "stop"] = param("finish", "With `stop`, a lost link disables the manager.")
    on_mission: bool = param(False, "Report the manager's state `processing` as `on_mission`.")
    rate: float = param(2.0, "Reports a second.", gt=0)
    manager_state: str = writes("manager_state", "`idle`, `processing` or `disabled`.")
    mission_state: MissionState | None = writes("mission_state", "That of the last mission.")
    destination: Station = writes("destination", "The station of the mission.")
    halt: str = writes("halt", "Why the vehicle must come to rest. Empty while it may drive.")

    def prepare(self) -> None:
        super().prepare()
        self._ledger, self._link_lost = Ledger(), False
        self._progress = Progress(self.vehicle, self.georeference, None)
        self._due = -np.inf
        self._reported: tuple[object, ...] = ()
        self._remembered: tuple[object, object] = (None, None)
        self._mark = Mark("points", np.array([(each.x, each.y) for each in self.placed]))
        line_string(np.zeros((2, 2)), self.georeference)  # imports the projection now, and not in a tick

    def update(self) -> Status:
        ledger = self._ledger
        if self.mission_state is not None:
            ledger.advance(self.mission_state)
        for message in self.received(service.LINK):
            self._link_lost = not message.data
        for message in self.received(service.MEMORY):
            self._obey(ledger.recall, message.data)
        disabled = self._why_disabled()
        ledger.interrupt(disabled)
        # Before the orders, so that the end of one mission is told before the next can begin.
        self._report(self._manager_state(disabled))
        for message in self.received(service.FLEET):
            self._obey(self._take, message.data)
        self._remember()
        self._write(manager_state=self._manager_state(disabled), mission_state=ledger.state)
        self._write(halt=ledger.halt or disabled)
        self.feedback_message = disabled or (f"mission {ledger.mission_id} is {ledger.state}" if ledger.state else "")
        self.show("stations", self._mark)
        return RUNNING

    def _why_disabled(self) -> str:
        if self.manual:
            return "the vehicle is in manual mode"
        return "the fleet link is down" if self._link_lost and self.on_link_loss == "stop" else ""

    def _manager_state(self, disabled: str) -> str:
        return "disabled" if disabled else "processing" if self._ledger.busy or self.mode == "metro" else "idle"

    def _obey(self, action: Any, data: Any) -> None:
        try:
            action(data)
        except Refused as cause:
            _log.warning("Ignored at %.1f s: %s.", self.observation.time, cause)
            self.send(Message(service.IGNORED, str(cause)))

    def _take(self, frame: Any) -> None:
        order = read_frame(frame, self.placed)
        self._ledger.take(order, self._why_disabled() or ("the shuttle is in metro mode" * (self.mode == "metro")))
        if isinstance(order, Order):
            self.destination, self._progress = order.station, Progress(self.vehicle, self.georeference, self.trip)

    def _report(self, manager: str) -> None:
        ledger, now = self._ledger, self.observation.time
        story = (self.manual, manager, ledger.mission_id, ledger.state)
        if now + _ROUNDING >= self._due:
            self._due = (np.floor((now + _ROUNDING) * self.rate) + 1) / self.rate
        elif story == self._reported:
            return
        self._reported, speed = story, abs(self.context.speed or 0.0)
        top = self.vehicle.cruise.speed if self.speed is None else self.speed
        status = self._progress.status(ledger, self.trip, self.pose, speed, top) if ledger.state else None
        manager = "on_mission" if self.on_mission and manager == "processing" else manager
        self.send(Message(service.FLEET, vehicle_state(now, speed, self.manual, manager, status)))

    def _remember(self) -> None:
        if (latest := (self._ledger.mission_id, self._ledger.state)) != self._remembered:
            self._remembered = latest
            self.send(Message(service.MEMORY, self._ledger.memory))

    def _write(self, **values: Any) -> None:
        """Only what changed, so that a recording of a quiet day is small."""
        for port, value in values.items():
            if getattr(self, port) != value:
                setattr(self, port, value)


class Announce(Leaf):
    """Move the mission to `state`, and succeed. It takes a tick first, in which `missions` reports the state before."""

    shorthand = "state"
    state: Literal["processing", "completed", "interrupted"] = param(doc="The mission's new state.")
    mission_state: MissionState | None = writes("mission_state", "Where `missions` reads it.")

    def initialise(self) -> None:
        self._waited = False

    def update(self) -> Status:
        if not self._waited:
            self._waited = True
            return RUNNING
        self.mission_state = self.state
        return SUCCESS
