"""Which obstacles on a course stand, and so may be passed: not people, nor traffic that has only paused."""

import math

from autonomy.core.obstacle import Obstacle
from autonomy.courses.ahead import KEPT_BEHIND, Placed, RoadAhead
from autonomy.courses.course import LANE
from autonomy.courses.right_of_way import MOVING

_TRAVELLED = 0.4  # m from where it was first seen, after which a thing is traffic


class Standing:
    """What the vehicle is already beside is kept, since sensors that look ahead no longer see it."""

    def __init__(self) -> None:
        self._histories: dict[int | None, tuple[Obstacle, float]] = {}  # as first seen, and when it last moved
        self._passing: dict[int | None, Obstacle] = {}

    def update(self, road: RoadAhead, placed: list[Placed], time: float, patience: float) -> list[Placed]:
        """Traffic counts once it has stood for `patience` seconds."""
        histories, standing = {}, []
        for each in placed:
            thing = each.obstacle
            first, moved = self._histories.get(thing.id, (thing, -math.inf))
            moves = math.hypot(thing.vx, thing.vy) > MOVING
            if math.hypot(thing.x - first.x, thing.y - first.y) > _TRAVELLED:
                first, moved = thing, time
            histories[thing.id] = first, moved
            if not moves and time - moved > patience and thing.kind not in ("pedestrian", "person"):
                standing.append(each)
        self._histories = histories
        standing += road.place([thing for id, thing in self._passing.items() if id not in histories])
        self._passing = {each.obstacle.id: each.obstacle for each in standing if -KEPT_BEHIND < each.ahead < 2 * LANE}
        return standing
