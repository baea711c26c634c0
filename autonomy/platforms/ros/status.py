"""What `drive` tells others: the estimated pose and the path for RViz, and the tree's state as diagnostics."""

import logging
import math
import threading

from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus, KeyValue
from geometry_msgs.msg import PoseStamped
from nav_msgs.msg import Path as PathMessage

from autonomy.core.marks import Mark
from autonomy.core.vehicle import Vehicle
from autonomy.engine.node import FAILURE
from autonomy.engine.spec import Tree
from autonomy.engine.tick import Tick
from autonomy.platforms.ros.conversions import stamped, write_centre
from autonomy.platforms.ros.session import Session, qos

_log = logging.getLogger(__name__)

PERIOD = 0.1
MOST_POINTS = 400  # a pose in a path message is slow to make


class StatusPublisher:
    """An observer. All but the pose is done on a thread, so that a long path or a blocked terminal delays no tick."""

    def __init__(self, session: Session, tree: Tree, vehicle: Vehicle) -> None:
        self._session, self._vehicle = session, vehicle
        self._paths = [spec.path for spec in tree.root.walk()]
        self._pose = session.publisher("~/pose", PoseStamped, qos(reliable=True))
        self._path = session.publisher("~/path", PathMessage, qos(reliable=True, latched=True))
        self._diagnostics = session.publisher("diagnostics", DiagnosticArray, qos(reliable=True, depth=10))
        self._newest: Tick | None = None
        self._shown: Mark | None = None
        self._said: object = None
        self._woken_at, self._closing = -math.inf, False
        self._awake = threading.Event()
        self._thread = threading.Thread(target=self._run, name="autonomy-status", daemon=True)
        self._thread.start()

    def observe(self, tick: Tick) -> None:
        self._newest = tick
        if (pose := tick.pose) is not None:
            message = stamped(PoseStamped(), self._session.now(), self._vehicle.ros.frames.map)
            write_centre(message.pose, pose, self._vehicle)
            self._pose.publish(message)
        if tick.observation.time - self._woken_at >= PERIOD:  # just after a command, so that it is done before the next
            self._woken_at = tick.observation.time
            self._awake.set()

    def close(self) -> None:
        self._closing = True
        self._awake.set()
        self._thread.join(timeout=1)

    def _run(self) -> None:
        last, closing = None, False
        while not closing:
            self._awake.wait(2 * PERIOD)
            self._awake.clear()
            closing = self._closing
            if (tick := self._newest) is not None and tick is not last:
                last = tick
                self._publish_state(tick)
                self._publish_path(tick)

    def _publish_state(self, tick: Tick) -> None:
        level, words = _summary(tick)
        stop = tick.decision.stop
        situation = (level, [each.kind for each in tick.interventions], stop and stop.source)
        if situation != self._said:
            self._said = situation
            _log.log(logging.INFO if level == DiagnosticStatus.OK else logging.WARNING, "%s", words)
        values = [
            KeyValue(key=path, value=f"{status.value}: {note}" if note else status.value)
            for path, status, note in zip(self._paths, tick.statuses, tick.notes, strict=True)
        ]
        name = f"{self._session.node.get_name()}: tree"
        array = stamped(DiagnosticArray(), self._session.now(), "")
        array.status = [
            DiagnosticStatus(level=level, name=name, message=words, hardware_id=self._vehicle.name, values=values)
        ]
        self._diagnostics.publish(array)

    def _publish_path(self, tick: Tick) -> None:
        mark = _path_of(tick)
        if mark is self._shown or (mark and mark.frame == "vehicle" and not self._path.get_subscription_count()):
            return
        self._shown, frames = mark, self._vehicle.ros.frames
        local = mark is not None and mark.frame == "vehicle"
        message = stamped(PathMessage(), self._session.now(), frames.base if local else frames.map)
        points = [] if mark is None else mark.data.tolist()  # type: ignore[union-attr]
        for x, y in points[: -1 : math.ceil(len(points) / MOST_POINTS) or 1] + points[-1:]:
            pose = PoseStamped(header=message.header)
            pose.pose.position.x, pose.pose.position.y = float(x - self._vehicle.base_link * local), float(y)
            message.poses.append(pose)
        self._path.publish(message)


def _summary(tick: Tick) -> tuple[bytes, str]:
    if tick.error or tick.status is FAILURE:
        return DiagnosticStatus.ERROR, tick.error or "the tree failed"
    if tick.interventions:
        return DiagnosticStatus.WARN, "; ".join(each.reason for each in tick.interventions)
    if tick.decision.stop:
        return DiagnosticStatus.WARN, f"stopping: {tick.decision.stop.reason}"
    return DiagnosticStatus.OK, f"the tree's status is {tick.status.value}"


def _path_of(tick: Tick) -> Mark | None:
    """The line on the map that the driving leaf shows, else the path that it hands to the guard."""
    if (drive := tick.decision.drive) is None:
        return None
    for (source, _), mark in tick.marks.items():
        if source == drive.source and mark.kind == "line" and mark.frame == "map":
            return mark
    return None if drive.path is None else Mark("line", drive.path, "vehicle")
