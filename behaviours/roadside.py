"""What roadside units see, and the vehicle's own sensors may not."""

import logging
import math

import numpy as np
from py_trees.common import Status

from autonomy.core.geometry import Pose
from autonomy.core.marks import Mark
from autonomy.core.messages import Message
from autonomy.core.obstacle import Obstacle
from autonomy.core.path import Path
from autonomy.core.roadside import ROADSIDE, GeographicOrigin, Perception
from autonomy.core.service import IGNORED
from autonomy.engine.leaf import Leaf
from autonomy.engine.node import SUCCESS
from autonomy.engine.ports import param, reads, writes
from autonomy.perception.roadside import RoadsideObjects, frame_on_map, merged

_log = logging.getLogger(__name__)

_WARNING_PERIOD = 5.0  # s; a unit that is set up wrongly is wrong ten times a second
_CLOCK_ERROR = 0.25  # s by which a message may seem to come from the future


class AddRoadsideObjects(Leaf):
    """Add what roadside units report to the vehicle's own obstacles. Tick it after `find_obstacles`.

    Objects are moved into the map, advanced by their age, and dropped when stale. Always SUCCESS: with no unit in
    reach, the vehicle drives by its own sensors.
    """

    continuous = True

    pose: Pose | None = reads("pose", "Where the vehicle is, to tell it apart from what a unit sees.", fresh=0.5)
    own: tuple[Obstacle, ...] | None = reads("obstacles", "What the vehicle found by itself in this tick.", fresh=0.0)
    path: Path | None = reads("path", "Its georeference places a unit that gives its latitude and longitude.")
    obstacles: tuple[Obstacle, ...] = writes("obstacles", "Both together, in the frame of `pose`.")
    units: dict[int | str, Pose] | None = param(
        None, "x, y and yaw of each unit's frame on the map, by its id. It overrules the `origin` in a message."
    )
    max_age: float = param(1.5, "Seconds after its measurement at which an object is stale.", gt=0)
    tolerance: float = param(0.5, "Two sightings are of one thing if they agree to this many metres, and m/s.", ge=0)
    standing: float = param(0.25, "An object that is slower than this stands, m/s.", ge=0)

    def prepare(self) -> None:
        self._objects = RoadsideObjects(self.vehicle, self.max_age, self.tolerance, self.standing)
        self._warned = -math.inf
        Perception.model_rebuild()  # its validator and the projection are built now, and not in a tick
        if self.path and self.path.georeference:
            self.path.georeference.to_degrees((0.0, 0.0))

    def update(self) -> Status:
        if pose := self.pose:
            for message in self.received(ROADSIDE):
                self._take(Perception.model_validate(message.data), pose)
        told = self._objects.at(self.observation.time)
        self.obstacles = merged(self.own or (), told, self.tolerance)
        if told:
            self.feedback_message = f"{len(told)} reported"
            self.show("roadside", Mark("discs", np.array([(each.x, each.y, each.radius) for each in told])))
        return SUCCESS

    def _take(self, report: Perception, pose: Pose) -> None:
        now, frame = self.observation.time, self._frame_of(report)
        age = now - (report.timestamp or 0.0) if report.age is None else report.age
        if frame is None:
            self._ignore(report, "nothing says where it is on the map. List it in `units`, or georeference the path")
        elif not -_CLOCK_ERROR <= age <= self.max_age:
            when = f"{abs(age):.1f} s {'old' if age > 0 else 'in the future'}"
            self._ignore(report, f"its message is {when}. Check that its clock agrees with the vehicle's")
        else:
            self._objects.take(report, frame, now - age, now, pose)

    def _frame_of(self, report: Perception) -> Pose | None:
        listed = {str(unit): frame for unit, frame in (self.units or {}).items()}
        origin = listed.get(str(report.unit_id), report.origin)
        if isinstance(origin, GeographicOrigin):
            georeference = self.path.georeference if self.path else None
            origin = frame_on_map(origin, georeference) if georeference else None
        return Pose(*origin) if origin and math.isfinite(sum(origin)) else None

    def _ignore(self, report: Perception, cause: str) -> None:
        if self.time - self._warned >= _WARNING_PERIOD:
            self._warned, words = self.time, f"the roadside unit {report.unit_id!r} is ignored: {cause}"
            _log.warning("%s", words)
            self.send(Message(IGNORED, words))
