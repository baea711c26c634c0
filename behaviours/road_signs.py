"""Reading the signs and markings of a model road."""

import numpy as np
from py_trees.common import Status

from autonomy.core.geometry import Pose
from autonomy.core.marks import Mark
from autonomy.core.objects import ObjectList
from autonomy.core.path import Path
from autonomy.core.signs import MARKINGS, Marking, Sign
from autonomy.courses.ahead import RoadAhead, RoadReader
from autonomy.engine.leaf import Leaf
from autonomy.engine.node import SUCCESS
from autonomy.engine.ports import param, reads, writes
from autonomy.localization.dead_reckoning import DeadReckoning


class SenseSigns(Leaf):
    """Write what the vehicle's sensors of kind `signs` list, each time that they do. Always SUCCESS."""

    needs = ("signs", "odometry")
    continuous = True

    pose: Pose | None = reads("pose", "Where the vehicle is. Only lists that are given on the map need it.", fresh=0.5)
    signs: tuple[Sign, ...] = writes("signs", "The signs that face the vehicle, in its frame.")
    markings: tuple[Marking, ...] = writes("markings", "Lines, zebras and blocked areas, likewise.")

    def prepare(self) -> None:
        self._stamps = {name: -np.inf for name, sensor in self.vehicle.sensors.items() if sensor.kind == "signs"}
        self._reckoning = DeadReckoning(self.vehicle)

    def update(self) -> Status:
        if odometry := self.observation.odometry:
            self._reckoning.update(odometry)
        readings = {name: self.observation.sensors[name] for name in self._stamps}
        new = [each for name, each in readings.items() if each.stamp != self._stamps[name]]
        if new:
            self._stamps = {name: each.stamp for name, each in readings.items()}
            things = [thing for each in new if isinstance(each, ObjectList) for thing in self._things(each)]
            self.signs = tuple(each for each in things if isinstance(each, Sign))
            self.markings = tuple(each for each in things if isinstance(each, Marking))
        return SUCCESS

    def _things(self, listed: ObjectList) -> list[Sign | Marking]:
        here = self.pose if listed.frame == "map" else self._reckoning.motion(listed.stamp, self.observation.time)
        if here is None or not listed.kinds:
            return []
        things: list[Sign | Marking] = []
        places, radii = here.to_local(listed.discs[:, :2]).tolist(), listed.discs[:, 2].tolist()
        for kind, (x, y), radius in zip(listed.kinds, places, radii, strict=True):
            name, _, number = kind.partition(" ")
            value = int(number) if number.isdecimal() and len(number) <= 3 else None
            things.append(Marking(name, x, y, radius) if name in MARKINGS else Sign(name, x, y, value))
        return things


class ReadRoad(Leaf):
    """Remember the signs and markings that are meant for this lane, by their place along the route. Always SUCCESS.

    It takes in each new value of `signs` and `markings` once, so tick it right after the leaf that writes them.
    """

    continuous = True

    path: Path = reads("path", "The route, along the middle of the right lane, in the frame of `pose`.")
    pose: Pose = reads("pose", "Where the vehicle is.", fresh=0.5)
    signs: tuple[Sign, ...] = reads("signs", "The signs in sight, in the vehicle's frame.", fresh=1.0)
    markings: tuple[Marking, ...] | None = reads("markings", "Without them, it goes by the signs alone.", fresh=1.0)
    ahead: RoadAhead = writes("ahead", "The route ahead with all that was seen on it, for the leaves of the rules.")
    sightings: int = param(2, "How often a thing must be seen before it counts.", ge=1)
    smoothing: float = param(0.03, "Wiggles of the route under six times this long are evened out, m.", ge=0)

    def prepare(self) -> None:
        self._reader = RoadReader(self.smoothing, self.sightings)
        self._signs: tuple[Sign, ...] = ()
        self._markings: tuple[Marking, ...] = ()

    def update(self) -> Status:
        signs, markings = self.signs, self.markings or ()
        new_signs, new_markings = () if signs is self._signs else signs, () if markings is self._markings else markings
        self._signs, self._markings = signs, markings
        self.ahead = road = self._reader.advance(self.path, self.pose, new_signs, new_markings)
        if coming := [notice for notice in road.notices if notice.ahead > 0]:
            self.feedback_message = f"next: {coming[0].name.replace('_', ' ')}"
            self.show("signs", Mark("points", road.line.points_at([road.s + each.ahead for each in coming])))
        return SUCCESS
