"""The ground and the obstacles in a file of clouds. Each turn is judged alone, since a file has no odometry."""

import io
import math
from pathlib import Path as FilePath
from typing import NamedTuple

import numpy as np

from autonomy.core.arrays import Array
from autonomy.core.cloud import AT_THE_LIDAR, placed
from autonomy.core.errors import InputError, Place
from autonomy.core.geometry import Pose
from autonomy.core.pose3 import Pose3
from autonomy.core.vehicle import Vehicle
from autonomy.offline.detection.request import Detection, Request
from autonomy.offline.lidars import chosen_lidar, recorded_turns
from autonomy.perception.blobs import Blob, blobs
from autonomy.perception.ground import Tuning, estimate
from autonomy.perception.levelling import mounting_over_ground
from autonomy.perception.segmentation import HEADROOM, are_outside
from autonomy.platforms.log.clouds import read_turns
from autonomy.recording.finding import is_recording
from autonomy.recording.reader import Recording

TUNING = Tuning()
_FULLER = 1.2  # times the points of the turn that is shown, for a later one to take its place: the first may be cut
_ROOF = 2.5  # m, of a vehicle that is not known
_GROUND, _THING, _BOX, _OTHER = "#12a594", "#cf222e", "#23272e", "#c3c8d0"


class Judged(NamedTuple):
    """`labels` say of each point in the file whether it is ground. The rest is of the hits, in the vehicle's frame."""

    labels: Array
    points: Array
    heights: Array
    is_ground: Array


def detect_ground(file: FilePath, request: Request) -> Detection:
    mounting = None if request.height is None else AT_THE_LIDAR._replace(z=request.height)
    vehicle, turns = request.vehicle, read_turns(file, request.topic)
    if is_ours := is_recording(file):
        with Recording(file) as recording:
            vehicle = vehicle or recording.setup.vehicle
    if vehicle:
        name, lidar = chosen_lidar(vehicle, request.sensor, "--sensor")
        mounting = lidar.mounting
        turns = recorded_turns(file, name) if is_ours else read_turns(file, request.topic or lidar.topic)
    elif request.sensor:
        raise InputError.at(Place(label="--sensor"), "there is no vehicle to find it on", "Give --vehicle too.")
    labels, shown = [], None
    for _, points in turns:
        mounting = mounting or mounting_over_ground(placed(points)[0])
        judged = judge(points, mounting, vehicle)
        labels.append(judged.labels)
        shown = judged if shown is None or len(judged.labels) > _FULLER * len(shown.labels) else shown
    if shown is None:
        raise InputError.at(Place(file), "no cloud in it can be read", "Record it again.")
    is_ground, obstacles = np.concatenate(labels), _obstacles(shown, vehicle)
    things = blobs(obstacles)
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
        facts,
        words,
        {".ground": is_ground.tobytes(), ".png": _picture(f"{file.name}: {words}", shown, obstacles, things)},
    )


def judge(sensed: Array, mounting: Pose3 | None, vehicle: Vehicle | None = None) -> Judged:
    """Of one turn in the lidar's own frame. With no `mounting` there is no ground in view."""
    points, is_used = placed(sensed, mounting or AT_THE_LIDAR)
    if vehicle:
        is_outside = are_outside(points, vehicle)
        is_used[is_used.copy()], points = is_outside, points[is_outside]
    labels, heights, is_ground = np.zeros(len(sensed), bool), points[:, 2], np.zeros(len(points), bool)
    if mounting:
        _, heights, is_ground = estimate(points, Pose(), (vehicle.length, vehicle.width) if vehicle else (0, 0), TUNING)
    labels[is_used] = is_ground
    return Judged(labels, points, heights, is_ground)


def _obstacles(turn: Judged, vehicle: Vehicle | None) -> Array:
    """(n, 3): x, y and height. With no ground, all in reach is one, and heights are from the lidar."""
    in_the_way = np.hypot(turn.points[:, 0], turn.points[:, 1]) < TUNING.reach
    if turn.is_ground.any():
        in_the_way &= (turn.heights >= TUNING.step) & (
            turn.heights < ((vehicle and vehicle.height) or _ROOF) + HEADROOM
        )
    return np.column_stack((turn.points[in_the_way, :2], turn.heights[in_the_way]))


def _in_words(mounting: Pose3 | None) -> str:
    if mounting is None:
        return "no ground is in view (if it is, give --height)"
    tilt = math.degrees(math.acos(mounting.rotation[2, 2]))
    return f"the lidar is {mounting.z:.2f} m high and tilted by {tilt:.1f}°"


def _picture(title: str, turn: Judged, obstacles: Array, things: list[Blob]) -> bytes:
    from matplotlib.figure import Figure
    from matplotlib.patches import Rectangle

    ground, others = turn.points[turn.is_ground], turn.points[~turn.is_ground]
    figure = Figure(figsize=(10, 11), dpi=120, layout="constrained")
    above, beside = figure.subplots(2, height_ratios=(5, 1))
    for points, colour, label in ((others, _OTHER, "overhead or far"), (ground, _GROUND, "ground")):
        above.plot(points[:, 0], points[:, 1], ".", ms=1, mew=0, color=colour, label=label)
    above.plot(obstacles[:, 0], obstacles[:, 1], ".", ms=1.5, mew=0, color=_THING, label="obstacle")
    for x, y, length, width, *_ in things:
        above.add_patch(
            Rectangle((x - length / 2, y - width / 2), length, width, fill=False, color=_BOX, lw=0.4, zorder=3)
        )
    everything = np.concatenate((ground[:, :2], obstacles[:, :2], [(1.0, 1.0)]))
    reach = min(1.05 * float(np.abs(everything).max()), TUNING.reach)
    above.set(xlim=(-reach, reach), ylim=(-reach, reach), aspect="equal", xlabel="x, m", ylabel="y, m")
    above.legend(loc="upper right", markerscale=8)
    for points, colour in ((others, _THING), (ground, _GROUND)):
        strip = points[np.abs(points[:, 1]) < reach / 10]
        beside.plot(strip[:, 0], strip[:, 2], ".", ms=1.5, mew=0, color=colour)
    beside.set(xlim=(-reach, reach), xlabel=f"x, m, within {reach / 10:.2g} m of the axis", ylabel="z, m")
    figure.suptitle(title, fontsize=10, parse_math=False, wrap=True)
    picture = io.BytesIO()
    figure.savefig(picture, format="png", metadata={"Software": None})
    return picture.getvalue()
