"""All that `autonomy road` writes: the right lane's path, a picture, a CommonRoad scenario and a Gazebo world."""

import io
import math
from pathlib import Path as FilePath

import numpy as np
from PIL import Image, ImageDraw, ImageFont

from autonomy.core.arrays import Array
from autonomy.core.geometry import Pose
from autonomy.core.path import Path
from autonomy.courses.course import LANE, RoadCourse
from autonomy.courses.painter import paint_ground
from autonomy.courses.sign_faces import draw_face
from autonomy.formats.course_commonroad import format_commonroad
from autonomy.formats.course_gazebo import gazebo_files
from autonomy.formats.files import write_atomically
from autonomy.formats.waypoints import write_path

_FINEST, _LONGEST_SIDE = 0.005, 3000  # m a pixel, and pixels
_MARGIN = 0.8  # m
_SHOWN_SIGN = 0.25  # m; larger than life, so that it can be read
_ROUTE, _OBSTACLE, _PARKED = (70, 170, 255), (232, 131, 12), (170, 176, 186)


def write_course(course: RoadCourse, seed: int, out: FilePath) -> None:
    lane = course.right_lane
    write_path(
        Path(lane.points, lane.closed, widths=np.tile((1.5 * LANE, LANE / 2), (len(lane.points), 1))), out / "path.csv"
    )
    picture = io.BytesIO()
    draw_course(course).save(picture, "png", compress_level=3)
    write_atomically(out / "road.png", picture.getvalue())
    write_atomically(out / "commonroad.xml", format_commonroad(course, seed))
    for name, content in gazebo_files(course):
        write_atomically(out / name, content)


def draw_course(course: RoadCourse) -> Image.Image:
    """From above, with the route, the obstacles, a scale, and each sign laid flat as its traffic would read it."""
    low, high = course.bounds(_MARGIN)
    resolution = max(_FINEST, float((high - low).max()) / _LONGEST_SIDE)
    image = paint_ground(course, low, high, resolution)
    pen, thin = ImageDraw.Draw(image), max(round(0.015 / resolution), 1)

    def pixels(points: Array) -> list[float]:
        return ((points - (low[0], high[1])) * (1, -1) / resolution).ravel().tolist()

    pen.line(pixels(course.right_lane.vertices), _ROUTE, thin)
    pen.polygon(pixels(course.start_pose.to_world(((0.35, 0), (0.1, 0.1), (0.1, -0.1)))), _ROUTE)
    for area in course.areas_of("obstacle", "parked"):
        pen.polygon(pixels(area.box.corners), _OBSTACLE if area.box.kind == "obstacle" else _PARKED)
    for sign in course.signs:
        face = draw_face(sign.name, max(round(_SHOWN_SIGN / resolution), 8), sign.value)
        face = face.rotate(math.degrees(sign.pose.yaw) + 90, Image.Resampling.BICUBIC, expand=True)
        x, y = pixels(np.array(sign.pose.compose(Pose(0.0, 0.04))[:2]))
        image.paste(face, (round(x - face.width / 2), round(y - face.height / 2)), face)
    bar = pixels(np.add(low, ((0.2, 0.2), (1.2, 0.2))))
    pen.line(bar, "white", thin)
    pen.text((bar[0], bar[1] - thin), "1 m", "white", ImageFont.load_default(max(0.15 / resolution, 10)), anchor="ld")
    return image
