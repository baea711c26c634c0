"""A route from a drive that lies in a bag or in a recording."""

from collections.abc import Callable, Iterator
from pathlib import Path as FilePath

from autonomy.core.errors import InputError, Place
from autonomy.core.image import Image
from autonomy.core.vehicle import Vehicle
from autonomy.localization.dead_reckoning import DeadReckoning
from autonomy.platforms.log.bag_images import BagImages
from autonomy.platforms.log.log import find_log
from autonomy.recording.finding import is_recording, recording_in
from autonomy.recording.reader import Recording
from autonomy.vision.lesson import Lesson
from autonomy.vision.odometry_error import OdometryError
from autonomy.vision.route import VisualRoute
from autonomy.vision.shots import Shot, Shutter, mountings_of, spacing_for
from autonomy.vision.teaching import Unteachable, build_route

_TRACKING = 0.7  # of the work


def teach_from(
    name: str, vehicle: Vehicle | None, odom_topic: str | None, spacing: float | None, progress: Callable[[float], None]
) -> VisualRoute:
    file = recording_in(find_log(name, Place()))
    if is_recording(file):
        with Recording(file) as recording:
            vehicle = vehicle or recording.setup.vehicle
        shots = _recorded(file, vehicle)
    elif vehicle:
        shots = _bagged(file, vehicle, odom_topic)
    else:
        raise InputError.at(Place(file), "a bag does not say which cameras to use", "Give --vehicle.")
    if not vehicle.has("camera"):
        raise InputError.at(Place(file), f"the vehicle `{vehicle.name}` has no camera", "Give --vehicle one that has.")
    lesson = Lesson(mountings_of(vehicle), OdometryError(spacing or spacing_for(vehicle)))
    for share, shot in shots:
        progress(_TRACKING * share)
        lesson.add(shot)
    try:
        return build_route(lesson, progress=lambda share: progress(_TRACKING + (1 - _TRACKING) * share))
    except Unteachable as error:
        raise InputError.at(
            Place(file), str(error), "Check the cameras' pictures, and record a longer drive."
        ) from None


def _recorded(file: FilePath, vehicle: Vehicle) -> Iterator[tuple[float, Shot]]:
    reckoning, cameras = DeadReckoning(vehicle), mountings_of(vehicle)
    shutter = Shutter(reckoning)
    with Recording(file) as recording:
        for index in range(len(recording)):
            if any(index in gap for gap in recording.gaps):
                continue
            observation = recording.tick(index).observation
            if odometry := observation.odometry:
                reckoning.update(odometry)
                images = {name: each for name, each in observation.sensors.items() if isinstance(each, Image)}
                for shot in shutter.take({name: images[name] for name in cameras if name in images}):
                    if shot.image.valid:
                        yield index / len(recording), shot


def _bagged(file: FilePath, vehicle: Vehicle, odom_topic: str | None) -> Iterator[tuple[float, Shot]]:
    for share, name, image, odometry in BagImages(file, vehicle).with_odometry(odom_topic):
        if image.defect:
            cause = f"the camera `{name}` cannot be understood: {image.defect}"
            raise InputError.at(Place(file), cause, f"Correct `sensors.{name}` in the vehicle file.")
        if image.valid:
            yield share, Shot(name, image, odometry.pose)
