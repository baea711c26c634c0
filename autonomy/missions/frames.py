"""What a fleet manager's frames say, and the `vehicle_state` frame that goes back."""

import json
import math
import unicodedata
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from autonomy.core.arrays import Array
from autonomy.core.georeference import Georeference
from autonomy.core.stations import Station

MissionId = str | int

LONGEST_ID = 200  # characters
_SHOWN = 60  # characters of a frame's value that a message quotes
_METRE_DIGITS, _DEGREE_DIGITS = 3, 8  # both about a millimetre


class Refused(Exception):
    """Why a frame changes nothing."""


class Order(NamedTuple):
    mission_id: MissionId
    station: Station


class Cancel(NamedTuple):
    mission_id: MissionId


def read_frame(frame: Any, stations: Sequence[Station]) -> Order | Cancel:
    """Keys that mean nothing here are passed over, since fleet managers add their own."""
    if not isinstance(frame, dict):
        raise Refused(f"the frame is {quoted(frame)}, and not a JSON object")
    kind, mission_id = frame.get("type"), frame.get("mission_id")
    if kind not in ("mission", "cancel_mission"):
        raise Refused("the frame has no `type`" if kind is None else f"the type {quoted(kind)} is unknown")
    if mission_id is None or not is_mission_id(mission_id):
        what = "missing" if mission_id is None else quoted(mission_id)
        raise Refused(f"the `mission_id` of a `{kind}` is {what}; it takes a text of 1 to {LONGEST_ID} characters")
    if kind == "cancel_mission":
        return Cancel(mission_id)
    try:
        attributes = frame.get("attributes")
        return Order(mission_id, _destination(attributes.get("to") if isinstance(attributes, dict) else None, stations))
    except Refused as cause:
        raise Refused(f"mission {quoted(mission_id)}: {cause}") from None


def is_mission_id(value: Any) -> bool:
    return type(value) in (str, int) and 0 < len(str(value).strip()) <= LONGEST_ID


def find_station(stations: Sequence[Station], field: str, wanted: Any) -> Station | None:
    """By its `id` or its `name`. Letter case, and whether a number came as text, do not matter."""
    if type(wanted) not in (str, int, float):
        return None
    return next((each for each in stations if _folded(getattr(each, field)) == _folded(wanted)), None)


def vehicle_state(time: float, speed: float, manual: bool, manager: str, mission: dict[str, Any] | None) -> Any:
    attributes = {
        "timestamp": round(time, 3),
        "vehicle_speed": round(abs(speed), 3),
        "vehicle_mode": "manual" if manual else "autonomous",
        "mission_manager_state": manager,
        "mission_status": mission,
    }
    return {"type": "vehicle_state", "attributes": attributes}


def line_string(points: Array, georeference: Georeference | None) -> dict[str, Any]:
    """GeoJSON: longitude and latitude, or without a georeference x and y."""
    if georeference is None:
        coordinates = np.round(points, _METRE_DIGITS)
    else:
        coordinates = np.round(georeference.to_degrees(points)[:, ::-1], _DEGREE_DIGITS)
    return {"type": "LineString", "coordinates": coordinates.tolist()}


def quoted(value: Any) -> str:
    """Someone else's value, short and on one line."""
    text = json.dumps(value, ensure_ascii=False, default=str, skipkeys=True)
    return text if len(text) <= _SHOWN else f"{text[:_SHOWN]}…"


def _destination(to: Any, stations: Sequence[Station]) -> Station:
    found = []
    for field in ("id", "name"):
        if isinstance(to, dict) and (wanted := to.get(f"station_{field}")) is not None:
            if (station := find_station(stations, field, wanted)) is None:
                raise Refused(f"no station has the {field} {quoted(wanted)}")
            found.append(station)
    if not found:
        raise Refused("it has no `attributes.to` with a `station_id` or a `station_name`")
    if (by_id := found[0]) != found[-1]:
        names = f"station {by_id.id} is {quoted(by_id.name)}, not {quoted(found[-1].name)}"
        raise Refused(f"the id and the name disagree: {names}")
    return by_id


def _folded(value: str | float) -> str:
    if isinstance(value, float) and math.isfinite(value) and value.is_integer():
        value = int(value)
    return unicodedata.normalize("NFC", str(value)).strip().casefold()
