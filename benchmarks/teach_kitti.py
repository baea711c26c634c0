"""Teach on the even frames of a KITTI odometry sequence and place the odd ones. Odometry is only the distance driven.

    python benchmarks/teach_kitti.py FOLDER

The folder has image_l/, calib.txt and poses.txt. The true poses give the distances, and the score.
"""

import sys
import time
from pathlib import Path as FilePath

import numpy as np

from autonomy.core.arrays import Array
from autonomy.core.geometry import Pose
from autonomy.core.image import Image
from autonomy.core.lens import OPTICAL, Lens, optical_frame
from autonomy.core.pose3 import Pose3
from autonomy.formats.picture import read_picture
from autonomy.vision.lesson import Lesson
from autonomy.vision.locating import Locator
from autonomy.vision.odometry_error import OdometryError
from autonomy.vision.shots import Shot
from autonomy.vision.teaching import build_route

MOUNTINGS = {"camera": Pose3(0.0, 0.0, 1.65, 0.0, 0.0, 0.0)}
ERROR = OdometryError(spacing=1.0, turn=0.1)


def read(folder: FilePath, count: int | None = None) -> tuple[list[Shot], Array]:
    """The shots, and the true optical frames."""
    truth = np.array([np.vstack((row.reshape(3, 4), (0, 0, 0, 1))) for row in np.loadtxt(folder / "poses.txt")])
    way = np.append(0.0, np.cumsum(np.linalg.norm(np.diff(truth[:, :3, 3], axis=0), axis=1)))
    fx, _, cx, _, _, fy, cy, *_ = np.loadtxt(folder / "calib.txt")[0].tolist()
    shots = []
    for number, file in enumerate(sorted((folder / "image_l").glob("*.png"))[:count]):
        grey = read_picture(file)[..., 0]
        image = Image(number / 10, grey, Lens(*grey.shape[::-1], fx, fy, cx, cy))
        shots.append(Shot("camera", image, Pose(float(way[number]))))
    return shots, truth[:count]


def against(view: Array, before: Array, after: Array) -> Array:
    """A camera between two taught ones: along and left of their chord; turned from their mean heading, and from it."""
    here, end = (Pose3.of(OPTICAL @ np.linalg.inv(before) @ each @ OPTICAL.T).planar for each in (view, after))
    along, aside, turn = here.relative_to(Pose(yaw=np.arctan2(end.y, end.x)))
    return np.array((along, aside, *np.degrees((here.yaw - end.yaw / 2, turn))))


def measure(shots: list[Shot], truth: Array, first: int = 0) -> dict[str, Array]:
    """Teach on every second shot from `first`, and place those between."""
    began, lesson = time.process_time(), Lesson(MOUNTINGS, ERROR)
    for shot in shots[first::2]:
        lesson.add(shot)
    route = build_route(lesson)
    taught, locator = time.process_time() - began, Locator(route, MOUNTINGS, ERROR)
    assert len(route.views) == len(shots[first::2])
    mount = optical_frame(route.mounting_of("camera", MOUNTINGS["camera"]))
    estimate = locator.search([shots[first + 1]], np.arange(len(route.views)))
    assert estimate, "the first picture was not recognised"
    errors, times, found = [], [], []
    for keyframe, number in enumerate(range(first + 1, len(shots) - 1, 2)):
        began = time.process_time()
        estimate = locator.follow(estimate, [shots[number]])
        times.append(1e3 * (time.process_time() - began))
        ours = against(estimate.pose @ mount, *route.views[keyframe : keyframe + 2])
        errors.append(ours - against(truth[number], truth[number - 1], truth[number + 1]))
        found.append(len(estimate.found))
    end = np.linalg.inv(route.views[0]) @ route.views[-1] - np.linalg.inv(truth[first]) @ truth[first::2][-1]
    along, aside, heading, chord = np.abs(errors).T
    return {
        "sideways, m": aside,
        "heading, degrees": heading,
        "heading to the chord, degrees": chord,
        "along, m": along,
        "processor time a frame, ms": np.array(times),
        "landmarks found": np.array(found),
        "teaching, s": np.array([taught]),
        "drift of the route's end, m": np.linalg.norm(end[None, :3, 3], axis=1),
    }


def main() -> None:
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    shots, truth = read(FilePath(sys.argv[1]))
    measure(shots[:9], truth[:9])  # compiles the kernels
    for first, words in enumerate(("even", "odd")):
        print(f"Taught on the {words} frames\n{'':30}{'least':>9}{'mean':>9}{'most':>9}")
        for name, values in measure(shots, truth, first).items():
            print(f"{name:30}{values.min():9.3f}{values.mean():9.3f}{values.max():9.3f}")


if __name__ == "__main__":
    main()
