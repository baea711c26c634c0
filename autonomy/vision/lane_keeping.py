"""From a picture to the lane in it, and from that lane to a speed and a curvature. All is in the vehicle's frame."""

import math

import numpy as np

from autonomy.control.pure_pursuit import look_ahead, pivot_distance, pursuit_curvature
from autonomy.core.arrays import Array
from autonomy.core.image import Image
from autonomy.core.vehicle import Vehicle
from autonomy.vision.birds_eye import BirdsEye
from autonomy.vision.lane_fit import SeenLane, fit_lane

_AIM = 0.4  # s ahead, at least, of the point that is steered for
_RUN_UP = 0.3  # s of cruising acceleration by which the speed that is asked for may lead the true one


def lane_in(
    image: Image,
    eye: BirdsEye,
    before: SeenLane | None,
    optical: Array,
    width: float,
    reach: float,
    contrast: float,
    yellow: int,
) -> tuple[BirdsEye, SeenLane | None]:
    """The lane, and the eye for the next picture. Paint of `before` that has left the picture still counts."""
    if image.lens != eye.lens:  # a CameraInfo has come
        eye = BirdsEye(image.lens, optical, width, reach)
    paint = eye.paint(image.rgb, contrast)
    if before:
        paint = np.concatenate((paint, before.paint[~eye.shows(before.paint[:, :2])]))
    return eye, fit_lane(paint, before, width, reach + optical[0, 3], yellow)


def keep_lane(vehicle: Vehicle, lane: SeenLane, aim: float, speed: float, top_speed: float) -> tuple[float, float]:
    """The speed and the curvature that pursue the lane's middle, at least `aim` metres ahead."""
    cruise = vehicle.cruise
    x, y, _ = look_ahead(lane.middle[min(lane.nearest, len(lane.middle) - 2) :], max(aim, _AIM * speed))
    curvature = pursuit_curvature(x, y, pivot_distance(vehicle, speed))
    bend = max(abs(curvature), lane.sharpest_bend, 1e-9)
    speeds = (
        top_speed,
        math.sqrt(cruise.lateral_acceleration / bend),
        math.sqrt(cruise.braking * lane.room),
        speed + cruise.acceleration * _RUN_UP,
    )
    return min(speeds), curvature
