"""The ground and the obstacles in a file of clouds. Each turn is judged alone, since a file has no odometry."""

import io
import math
from pathlib import Path as FilePath
from typing import NamedTuple

import numpy as np

from autonomy.core.arrays import Array
from autonomy.core.cloud import AT_THE_LIDAR, Cloud, are_hits
from autonomy.core.errors import InputError, Place
from autonomy.core.geometry import Pose
from autonomy.core.pose3 import Pose3
from autonomy.core.vehicle import Vehicle
from autonomy.perception.blobs import Blob, blobs
from autonomy.perception.ground import Tuning, estimate
from autonomy.perception.levelling import mounting_over_ground
from autonomy.perception.segmentation import HEADROOM, are_outside
from autonomy.platforms.log.clouds import read_turns
from autonomy.scenario.detection.request import Detection, Request
from autonomy.scenario.lidars import chosen_lidar

TUNING = Tuning()
_ROOF = 2.5  # m, of a vehicle that is not known
_GROUND, _THING, _BOX, _OTHER = "#12a594", "#cf222e", "#23272e", "#c3c8d0"


class Judged(NamedTuple):
    """`is_ground` has an entry for each point as the file has them. The rest is of the hits, in the vehicle's frame."""

    is_ground: Array
    ground: Array
    obstacles: Array
    others: Array


def detect_ground(file: FilePath, request: Request) -> Detection:
    mounting = None if request.height is None else AT_THE_LIDAR._replace(z=request.height)
    topic = request.topic
    if request.vehicle:
        lidar = chosen_lidar(request.vehicle, request.sensor, "--sensor")[1]
        mounting, topic = lidar.mounting, topic or lidar.topic
    labels, shown = [], None
    for _, points in read_turns(file, topic):
        mounting = mounting or mounting_over_ground(points[are_hits(points)])
        judged = judge(points, mounting, request.vehicle)
        labels.append(judged.is_ground)
        # A capture's first and last turns may be cut short.
        shown = judged if shown is None or len(judged.is_ground) > 1.2 * len(shown.is_ground) else shown
    if shown is None:
        raise InputError.at(Place(file), "no cloud in it can be read", "Record it again.")
    is_ground, things = np.concatenate(labels), blobs(shown.obstacles)
    facts = {
        "kind": "cloud",
        "turns": len(labels),
        "points": len(is_ground),
        "ground": int(is_ground.sum()),
        "mounting": mounting and [round(each, 4) for each in mounting],
        "obstacles": [{name: round(value, 3) for name, value in each._asdict().items()} for each in things],
    }
    words = f"{facts['ground']} of {len(is_ground)} points{f' in {len(labels)} turns' * (len(labels) > 1)} are ground"
    words += f"; {len(things)} obstacle{'s' * (len(things) != 1)}; {_in_words(mounting)}"
    if not request.drawing:
        return Detection(facts, words, {})
    return Detection(
        facts, words, {".ground": is_ground.tobytes(), ".png": _picture(f"{file.name}: {words}", shown, things)}
    )


def judge(sensed: Array, mounting: Pose3 | None, vehicle: Vehicle | None = None) -> Judged:
    """Of one turn in the lidar's own frame. With no `mounting` there is no ground in view."""
    rows = np.flatnonzero(are_hits(sensed))
    points = Cloud.from_sensor(0.0, sensed, mounting or AT_THE_LIDAR).points
    if vehicle:
        is_outside = are_outside(points, vehicle)
        rows, points = rows[is_outside], points[is_outside]
    in_reach = points[:, 0] ** 2 + points[:, 1] ** 2 < TUNING.reach**2
    labels = np.zeros(len(sensed), bool)
    if mounting is None:
        return Judged(labels, points[:0], points[in_reach, :3], points[~in_reach])
    _, heights, is_ground = estimate(points, Pose(), (vehicle.length, vehicle.width) if vehicle else (0, 0), TUNING)
    labels[rows] = is_ground
    in_the_way = in_reach & (heights >= TUNING.step) & (heights < ((vehicle and vehicle.height) or _ROOF) + HEADROOM)
    obstacles = np.column_stack((points.compress(in_the_way, axis=0)[:, :2], heights[in_the_way]))
    return Judged(labels, points.compress(is_ground, axis=0), obstacles, points.compress(~is_ground, axis=0))


def _in_words(mounting: Pose3 | None) -> str:
    if mounting is None:
        return "no ground is in view (if it is, give --height)"
    tilt = math.degrees(math.acos(mounting.rotation[2, 2]))
    return f"the lidar is {mounting.z:.2f} m high and tilted by {tilt:.1f}°"


def _picture(title: str, turn: Judged, things: list[Blob]) -> bytes:
    from matplotlib.figure import Figure
    from matplotlib.patches import Rectangle

    figure = Figure(figsize=(10, 11), dpi=120, layout="constrained")
    above, beside = figure.subplots(2, height_ratios=(5, 1))
    for points, colour, label in ((turn.others, _OTHER, "overhead or far"), (turn.ground, _GROUND, "ground")):
        above.plot(points[:, 0], points[:, 1], ".", ms=1, mew=0, color=colour, label=label)
    above.plot(turn.obstacles[:, 0], turn.obstacles[:, 1], ".", ms=1.5, mew=0, color=_THING, label="obstacle")
    for x, y, length, width, *_ in things:
        above.add_patch(
            Rectangle((x - length / 2, y - width / 2), length, width, fill=False, color=_BOX, lw=0.4, zorder=3)
        )
    everything = np.concatenate((turn.ground[:, :2], turn.obstacles[:, :2], [(1.0, 1.0)]))
    reach = min(1.05 * float(np.abs(everything).max()), TUNING.reach)
    above.set(xlim=(-reach, reach), ylim=(-reach, reach), aspect="equal", xlabel="x, m", ylabel="y, m")
    above.legend(loc="upper right", markerscale=8)
    for points, colour in ((turn.others, _THING), (turn.ground, _GROUND)):
        strip = points[np.abs(points[:, 1]) < reach / 10]
        beside.plot(strip[:, 0], strip[:, 2], ".", ms=1.5, mew=0, color=colour)
    beside.set(xlim=(-reach, reach), xlabel=f"x, m, within {reach / 10:.2g} m of the axis", ylabel="z, m")
    figure.suptitle(title, fontsize=10, parse_math=False, wrap=True)
    picture = io.BytesIO()
    figure.savefig(picture, format="png", metadata={"Software": None})
    return picture.getvalue()
