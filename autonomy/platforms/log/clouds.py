"""The turns of one 3D lidar, from a file of any kind that has them."""

from collections.abc import Iterator
from pathlib import Path as FilePath

from autonomy.core.arrays import Array
from autonomy.core.errors import InputError, Place
from autonomy.formats import point_cloud2
from autonomy.formats.cloud_files import CAPTURES, KITTI, read_capture, read_kitti
from autonomy.platforms.log.bag import is_bag, read_topic

KINDS = "a KITTI .bin file, a Velodyne's pcap or a bag"


def has_clouds(file: FilePath) -> bool:
    return file.suffix.lower() in (KITTI, *CAPTURES) or is_bag(file)


def read_turns(file: FilePath, topic: str | None = None) -> Iterator[tuple[float, Array]]:
    """The time of each, and its rows of x, y, z and intensity as the file has them. `topic` chooses in a bag."""
    if is_bag(file):
        for stamp, message in read_topic(file, (point_cloud2.TYPE,), topic, "topic"):
            try:
                yield stamp, point_cloud2.points_of(message)
            except ValueError as error:
                raise InputError.at(Place(file), str(error), "Check the driver that published it.") from None
    elif file.suffix.lower() in CAPTURES:
        yield from read_capture(file)
    elif file.suffix.lower() == KITTI:
        yield 0.0, read_kitti(file)
    else:
        raise InputError.at(Place(file), "this is not a cloud in a known format", f"Give {KINDS}.")
