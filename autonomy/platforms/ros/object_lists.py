"""Object lists, from and to a MarkerArray, a PoseArray, or the mapped fields of any message."""

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from autonomy.core.geometry import Pose
from autonomy.core.objects import ObjectList
from autonomy.core.sensors import MARKER_ARRAY, POSE_ARRAY, ObjectFields, ObjectSensor
from autonomy.core.vehicle import Vehicle
from autonomy.platforms.ros.session import interface

_ADD = 0  # a marker's action
_CUBE, _SPHERE, _CYLINDER, _CUBE_LIST, _SPHERE_LIST, _POINTS, _MESH = 1, 2, 3, 6, 7, 8, 10  # and its types
_MOST_DISCS = 16  # for one box
_OF_POSE_ARRAY = ObjectFields(objects="poses", x="position.x", y="position.y")


class _Disc(NamedTuple):
    frame: str
    x: float
    y: float
    radius: float
    kind: str


def read_objects(message: Any, stamp: float, sensor: ObjectSensor, vehicle: Vehicle) -> ObjectList:
    """Each message is the whole list. One that cannot be understood is an invalid reading, which says why."""
    try:
        found = list(_markers(message, sensor) if sensor.type == MARKER_ARRAY else _mapped(message, sensor))
    except (AttributeError, IndexError, TypeError, ValueError) as error:
        return ObjectList(stamp, np.empty(0), defect=f"its `fields` do not fit the message ({error})")
    frames = vehicle.ros.frames
    places = {sensor.frame: sensor.mounting, frames.base: Pose(vehicle.base_link), frames.map: Pose()}
    named = {disc.frame for disc in found}
    if not named <= places.keys() or (frames.map in named and len(named) > 1):
        defect = f"its objects are in `{'`, `'.join(sorted(named))}`, and not in one of `{'`, `'.join(places)}`"
        return ObjectList(stamp, np.empty(0), defect=defect)
    discs = [(*places[disc.frame].compose(Pose(disc.x, disc.y))[:2], disc.radius) for disc in found]
    kinds = tuple(disc.kind or "unknown" for disc in found)
    return ObjectList(stamp, np.array(discs), kinds, "map" if frames.map in named else "vehicle")


def write_objects(message: Any, objects: ObjectList, sensor: ObjectSensor, vehicle: Vehicle) -> None:
    """A list in the vehicle's frame, as the simulator gives it."""
    base, fields = vehicle.ros.frames.base, sensor.fields or _OF_POSE_ARRAY
    if hasattr(message, "header"):
        message.header.frame_id = base
    for number, (x, y, radius) in enumerate((objects.discs - (vehicle.base_link, 0, 0)).tolist()):
        if sensor.type == MARKER_ARRAY:
            marker = _new_item(message, "markers")
            marker.header.frame_id, marker.id, marker.type = base, number, _CYLINDER
            marker.ns = objects.kinds[number] if objects.kinds else ""
            marker.pose.position.x, marker.pose.position.y = x, y
            marker.scale.x = marker.scale.y = marker.scale.z = 2 * radius
            marker.color.r = marker.color.a = 1.0
        else:
            item = _new_item(message, fields.objects)
            sizes = ((fields.radius, radius), (fields.length, radius * 2**0.5), (fields.width, radius * 2**0.5))
            for field, value in ((fields.x, x), (fields.y, y), *sizes):
                if field:
                    owner, _, name = field.rpartition(".")
                    setattr(_part(item, owner), name, value)


def _markers(message: Any, sensor: ObjectSensor) -> Iterator[_Disc]:
    """Solids and lists of them count. Text, arrows and lines are only there to be looked at."""
    for marker in message.markers:
        if marker.action != _ADD:
            continue
        q, scale, frame = marker.pose.orientation, marker.scale, _frame(marker, sensor)
        yaw = math.atan2(2 * (q.w * q.z + q.x * q.y), q.w * q.w + q.x * q.x - q.y * q.y - q.z * q.z)
        pose = Pose(marker.pose.position.x, marker.pose.position.y, yaw)
        if marker.type in (_CUBE, _MESH):
            parts = _cover_box(scale.x, scale.y)
        elif marker.type in (_SPHERE, _CYLINDER):
            parts = [(0.0, 0.0, max(scale.x, scale.y) / 2)]
        elif marker.type in (_CUBE_LIST, _SPHERE_LIST, _POINTS):
            radius = scale.x / 2 if marker.type == _SPHERE_LIST else math.hypot(scale.x, scale.y) / 2
            parts = [(point.x, point.y, radius) for point in marker.points]
        else:
            continue
        for x, y, radius in parts:
            yield _Disc(frame, *pose.compose(Pose(x, y))[:2], radius or sensor.radius, marker.ns)


def _cover_box(length: float, width: float) -> list[tuple[float, float, float]]:
    """A row of discs: one disc round a parked car would block the whole road."""
    long, short = max(length, width), min(length, width)
    count = math.ceil(min(long / short, _MOST_DISCS)) if short > 0 else 1
    radius, places = math.hypot(short, long / count) / 2, [long * ((i + 0.5) / count - 0.5) for i in range(count)]
    return [(place, 0.0, radius) if length >= width else (0.0, place, radius) for place in places]


def _mapped(message: Any, sensor: ObjectSensor) -> Iterator[_Disc]:
    fields, frame = _OF_POSE_ARRAY if sensor.type == POSE_ARRAY else sensor.fields, _frame(message, sensor)
    assert fields is not None  # the vehicle file is refused without
    for item in _part(message, fields.objects):
        radius, length, width = (
            float(_part(item, field)) if field else 0.0 for field in (fields.radius, fields.length, fields.width)
        )
        x, y = float(_part(item, fields.x)), float(_part(item, fields.y))
        kind = str(_part(item, fields.kind)) if fields.kind else ""
        yield _Disc(frame, x, y, radius or math.hypot(length, width) / 2 or sensor.radius, kind)


def _frame(message: Any, sensor: ObjectSensor) -> str:
    return (message.header.frame_id.lstrip("/") if hasattr(message, "header") else "") or sensor.frame


def _part(message: Any, field: str) -> Any:
    for step in filter(None, field.split(".")):
        message = message[int(step)] if step.isdecimal() else getattr(message, step)
    return message


def _new_item(message: Any, field: str) -> Any:
    owner, _, name = field.rpartition(".")
    holder = _part(message, owner)
    kind = holder.get_fields_and_field_types()[name].removeprefix("sequence<").rstrip(">").split(",")[0]
    getattr(holder, name).append(item := interface(kind.replace("/", "/msg/"))())
    return item
