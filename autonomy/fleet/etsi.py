"""Collective perception messages of ETSI TS 103 324 V2, in UPER, as the attributes of their JSON form.

The ASN.1 modules are ETSI's and are not bundled. Units and reserved values are those of ETSI TS 102 894-2.
"""

import math
import os
from typing import Any

from autonomy.core.errors import InputError, Place
from autonomy.core.roadside import CLASSES, LONGEST_RUN, ObjectClass
from autonomy.fleet.frames import BadFrame
from autonomy.formats import files

HEADER = bytes((2, 14))  # protocolVersion and messageId
_MESSAGE, _CONTAINER, _CONTAINER_ID = "CollectivePerceptionMessage", "PerceivedObjectContainer", 5
_EPOCH = 1072915200 - 5  # the start of 2004 in Unix time, less the leap seconds since, which ITS time counts
_NO_LATITUDE, _NO_LONGITUDE = 900000001, 1800000001
_FAR_OFF = 131071  # cm; from here on, a coordinate is out of range
_NO_SPEED, _NO_ANGLE, _NO_SIZE = 16383, 3600, 256
_MOPED, _AGRICULTURAL = 1, 14
_VULNERABLE: dict[str, ObjectClass] = {
    "pedestrian": "pedestrian",
    "bicyclistAndLightVruVehicle": "cyclist",
    "motorcyclist": "motorcycle",
}
# Metres, for an object that comes without its size; in the order of `CLASSES`.
_RADII = dict(zip(CLASSES, (1.0, 0.4, 1.0, 1.0, 1.2, 2.5, 6.0, 3.5, 6.0, 6.0, 4.0, 15.0), strict=True))
_WHERE_FROM = "Name the folder with the modules of ETSI TS 103 324 and the data dictionary of TS 102 894-2."


class Decoder:
    def __init__(self, folder: str | os.PathLike[str]) -> None:
        self.specification = _compile(folder)

    def decode(self, payload: bytes) -> dict[str, Any]:
        try:
            message = self.specification.decode(_MESSAGE, payload, check_constraints=True)
            containers = [
                self.specification.decode(_CONTAINER, each["containerData"], check_constraints=True)
                for each in message["payload"]["cpmContainers"]
                if each["containerId"] == _CONTAINER_ID
            ]
        except Exception as error:  # on damaged bytes asn1tools raises more than its own errors
            raise BadFrame(f"it is malformed: not a collective perception message in UPER ({error})") from None
        management = message["payload"]["managementContainer"]
        seconds, place = management["referenceTime"] / 1e3, management["referencePosition"]
        is_placed = place["latitude"] != _NO_LATITUDE and place["longitude"] != _NO_LONGITUDE
        objects = [_object(each) for container in containers for each in container["perceivedObjects"]]
        return {
            "unit_id": message["header"]["stationId"],
            "timestamp": seconds + _EPOCH if seconds > LONGEST_RUN else seconds,
            "origin": {name: place[name] / 1e7 for name in ("latitude", "longitude")} if is_placed else None,
            "objects": [each for each in objects if each],
        }


def _compile(folder: str | os.PathLike[str]) -> Any:
    place = Place(label=f"--asn1 {folder}")
    try:
        import asn1tools
    except ImportError:
        raise InputError.at(place, "asn1tools is not installed", "pip install 'autonomy-runtime[v2x]'") from None
    modules = [file for file in files.listing(files.absolute(folder)) if file.suffix.lower() in (".asn", ".asn1")]
    if not modules:
        raise InputError.at(place, "there is no `.asn` file in such a folder", _WHERE_FROM)
    try:
        # Only comments go beyond ASCII, and ETSI's are not all UTF-8.
        texts = [files.read_bytes(file).decode("ascii", errors="ignore").replace("\0", "") for file in modules]
        parsed = asn1tools.parse_string("\n".join(texts).replace("\r\n", "\n").replace("\r", "\n"))
        _widen_vehicle_classes(parsed)
        specification = asn1tools.compile_dict(parsed, "uper")
    except asn1tools.Error as error:
        raise InputError.at(place, f"the modules do not compile ({error})", _WHERE_FROM) from None
    if missing := [name for name in (_MESSAGE, _CONTAINER) if name not in specification.types]:
        raise InputError.at(place, f"no module defines `{missing[0]}`", _WHERE_FROM)
    return specification


def _widen_vehicle_classes(parsed: dict[str, Any]) -> None:
    """Of the constraint `(unknown|passengerCar..tram|agricultural)`, asn1tools heeds only the first part.

    It would then read no bits where PER has the four of the range 0..14, and misread all that follows a vehicle.
    """
    for module in parsed.values():
        for member in module["types"].get("ObjectClass", {}).get("members", ()):
            if member and member["name"] == "vehicleSubClass":
                member["restricted-to"] = [(0, _AGRICULTURAL)]


def _object(perceived: dict[str, Any]) -> dict[str, Any] | None:
    centre = [perceived["position"][axis]["value"] for axis in ("xCoordinate", "yCoordinate")]
    if max(map(abs, centre)) >= _FAR_OFF:
        return None
    kind = _class(perceived.get("classification", ()))
    return {
        "id": perceived.get("objectId"),
        "center": [each / 100 for each in centre],
        "velocity": _velocity(*perceived["velocity"]) if "velocity" in perceived else [0.0, 0.0],
        "radius": _radius(perceived, kind),
        "class": kind,
        "measured": perceived["measurementDeltaTime"] / 1e3,
    }


def _velocity(form: str, velocity: dict[str, Any]) -> list[float]:
    if form == "cartesianVelocity":
        components = (velocity[axis]["value"] for axis in ("xVelocity", "yVelocity"))
        return [0.0 if each == _NO_SPEED else each / 100 for each in components]
    speed, direction = velocity["velocityMagnitude"]["speedValue"], velocity["velocityDirection"]["value"]
    if speed == _NO_SPEED or direction >= _NO_ANGLE:
        return [0.0, 0.0]
    angle = math.radians(direction / 10)
    return [speed / 100 * math.cos(angle), speed / 100 * math.sin(angle)]


def _radius(perceived: dict[str, Any], kind: ObjectClass) -> float:
    """Of the disc round its box."""
    sizes = [perceived.get(f"objectDimension{axis}", {}).get("value", _NO_SIZE) for axis in "XY"]
    known = [size / 10 for size in sizes if size != _NO_SIZE]
    radius = math.hypot(*known) / 2
    return radius if len(known) == len(sizes) else max(radius, _RADII[kind])


def _class(classification: list[dict[str, Any]]) -> ObjectClass:
    """The likeliest. A confidence of 101 is `unavailable`."""
    if not classification:
        return "unknown"
    family, member = max(classification, key=lambda each: each["confidence"] % 101)["objectClass"]
    if family == "vehicleSubClass":
        return "special_vehicle" if member == _AGRICULTURAL else CLASSES[member] if member < len(CLASSES) else "unknown"
    if family == "vruSubClass":
        return "moped" if member == ("motorcyclist", _MOPED) else _VULNERABLE.get(member[0], "unknown")
    return "pedestrian" if family == "groupSubClass" else "unknown"
