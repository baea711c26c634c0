"""Libraries that only some leaves need, by the name of the extra that installs them."""

from functools import cache
from importlib.util import find_spec
from typing import Any

from autonomy.core.errors import InputError, Place, Problem

EXTRAS = {"vision": ("cv2", "OpenCV"), "velodyne": ("velodyne_decoder", "velodyne-decoder")}


def is_installed(extra: str) -> bool:
    """It imports nothing, so that `check` stays quick."""
    return find_spec(EXTRAS[extra][0]) is not None


def missing_extra(extra: str, who: str, place: Place) -> Problem | None:
    if is_installed(extra):
        return None
    remedy = f"Install it with `pip install 'autonomy-runtime[{extra}]'`."
    return Problem(place, f"{who} needs {EXTRAS[extra][1]}, which is not installed", remedy)


@cache
def opencv() -> Any:
    """`cv2`, on one thread and without OpenCL: its sums then come out the same on every run, and so a run replays."""
    if problem := missing_extra("vision", "camera code", Place()):
        raise InputError(problem)
    import cv2

    cv2.setNumThreads(0)
    cv2.ocl.setUseOpenCL(False)
    return cv2
