"""What the operator's panel shows. It is read from the ticks, so a recording shows it as well as a live run."""

from typing import Any

from autonomy.core.errors import InputError
from autonomy.core.path import Path
from autonomy.core.service import FAST, FLEET, IGNORED, MANUAL_KEY, SLOW, SPEED_KEY
from autonomy.core.stations import Station, Stations
from autonomy.core.vehicle import Vehicle
from autonomy.viewer.history import History, Moment
from autonomy.viewer.scene import Scene

_REMEMBERED = 5.0  # s for which the cause of an ignored order is shown


def runs_missions(scene: Scene) -> bool:
    return bool(scene.history and scene.outline and any(item.spec.kind == "missions" for item in scene.outline.items))


class Service:
    """For one page and one scene. The vehicle does not report in every tick, so this looks back for its last word."""

    def __init__(self, history: History, vehicle: Vehicle) -> None:
        self._history, self._vehicle, self._span = history, vehicle, round(_REMEMBERED * vehicle.rate)
        self._index = -1
        self._latest: dict[str, tuple[int, Any]] = {}  # by topic: the tick of its last message, and the data

    def at(self, moment: Moment) -> dict[str, Any] | None:
        self._catch_up(moment.index)
        if FLEET not in self._latest:
            return None
        state, keys = self._latest[FLEET][1]["attributes"], moment.blackboard
        mission, (when, cause) = state["mission_status"], self._latest.get(IGNORED, (0, ""))
        return {
            "stations": [station._asdict() for station in _stations(moment)],
            "manager": state["mission_manager_state"],
            "mission": mission and {name: mission[name] for name in ("mission_id", "state", "eta")},
            "manual": bool(keys.get(MANUAL_KEY)),
            "speeds": {"slow": SLOW, "fast": FAST, "chosen": keys.get(SPEED_KEY) or self._vehicle.cruise.speed},
            "ignored": cause if moment.index - when < self._span else "",
        }

    def _catch_up(self, index: int) -> None:
        if not 0 <= index - self._index <= self._span:
            self._index, self._latest = index - self._span, {}
        for earlier in range(max(self._index + 1, self._history.first), index + 1):
            self._latest |= {each.topic: (earlier, each.data) for each in self._history.moment(earlier).tick.outbox}
        self._index = index


def _stations(moment: Moment) -> tuple[Station, ...]:
    stations, path = moment.blackboard.get("stations"), moment.blackboard.get("path")
    try:
        return (
            stations.placed(path.georeference if isinstance(path, Path) else None)
            if isinstance(stations, Stations)
            else ()
        )
    except InputError:
        return ()
