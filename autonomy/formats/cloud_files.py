"""Clouds in KITTI's .bin files and in captures of a Velodyne's packets: rows of x, y, z and intensity, as sensed."""

import logging
from collections.abc import Iterator
from pathlib import Path as FilePath
from typing import Any

import numpy as np

from autonomy.core.arrays import Array
from autonomy.core.cloud import placed
from autonomy.core.errors import InputError, Place
from autonomy.core.extras import missing_extra
from autonomy.formats import files
from autonomy.formats.point_cloud2 import MOST_POINTS, POINT_STEP

_log = logging.getLogger(__name__)

KITTI, CAPTURES = ".bin", (".pcap", ".pcapng")
_LARGEST_INTENSITY = 65535
_PLAUSIBLE = 0.9  # the share of the rows that must look like points, in a file that has no header to know it by
_PACKET_BYTES = 1206


def read_kitti(file: FilePath) -> Array:
    content, place = files.read_bytes(file), Place(file)
    remedy = "Give a KITTI scan: x, y, z and intensity of each point, as little-endian float32."
    if not content or len(content) % POINT_STEP:
        raise InputError.at(place, f"its {len(content)} bytes are not a row of points of {POINT_STEP} bytes", remedy)
    if len(content) > MOST_POINTS * POINT_STEP:
        raise InputError.at(place, f"the cloud has over {MOST_POINTS:,} points", "Give one turn of the lidar a file.")
    points = np.frombuffer(content, "<f4").reshape(-1, 4)
    # Numbers of another type, or rows of another length, put coordinates where intensities belong.
    is_sound = placed(points)[1] & (points[:, 3] >= 0) & (points[:, 3] <= _LARGEST_INTENSITY)
    is_no_return = (points[:, :3] == 0).all(axis=1) | np.isnan(points[:, :3]).all(axis=1)
    if not is_sound.any() or is_sound.sum() < _PLAUSIBLE * (~is_no_return).sum():
        raise InputError.at(place, "its numbers are not points with intensities", remedy)
    return points


def read_capture(file: FilePath) -> Iterator[tuple[float, Array]]:
    """The time and the points of each turn, read as they are asked for. The packets tell the model."""
    place, turns = Place(file), 0
    if problem := missing_extra("velodyne", "reading a capture", place):
        raise InputError(problem)
    import velodyne_decoder

    decoder = velodyne_decoder.StreamDecoder(velodyne_decoder.Config())
    try:
        for stamp, packet in _packets(file):
            if turn := decoder.decode(stamp, packet, False):
                turns += 1
                yield turn[0].host, turn[1][:, :4]
        if turn := decoder.finish(False):
            turns += 1
            yield turn[0].host, turn[1][:, :4]
    except (RuntimeError, ValueError) as error:
        cause = f"its packets cannot be decoded ({str(error).rstrip('.')})"
        raise InputError.at(place, cause, "Play it through the lidar's driver, and record a bag.") from None
    if not turns:
        raise InputError.at(place, "it has no packets of a Velodyne lidar", "Capture the lidar's UDP port, often 2368.")


def _packets(file: FilePath) -> Iterator[tuple[float, bytes]]:
    import dpkt

    place, source = Place(file), None
    layers: dict[int, Any] = {dpkt.pcap.DLT_LINUX_SLL: dpkt.sll.SLL, dpkt.pcap.DLT_LINUX_SLL2: dpkt.sll2.SLL2}
    try:
        with file.open("rb") as stream:
            reader = dpkt.pcap.UniversalReader(stream)
            layer = layers.get(reader.datalink(), dpkt.ethernet.Ethernet)
            for stamp, frame in reader:
                ip = layer(frame).data if len(frame) > _PACKET_BYTES else None
                udp = getattr(ip, "data", None)
                if isinstance(udp, dpkt.udp.UDP) and len(udp.data) == _PACKET_BYTES:
                    sender = getattr(ip, "src", b""), udp.dport
                    if (source := source or sender) != sender:
                        remedy = "Split it by their addresses, as with tcpdump -r ALL.pcap -w ONE.pcap src ADDRESS."
                        raise InputError.at(place, "it has the packets of several lidars", remedy)
                    yield float(stamp), bytes(udp.data)
    except OSError as error:
        raise InputError.at(place, f"cannot read it ({error.strerror})", "Check its permissions.") from None
    except (ValueError, MemoryError, dpkt.Error):
        if source is None:
            raise InputError.at(place, "this is not a capture of packets", "Give a pcap or pcapng file.") from None
        _log.warning("%s: the capture is cut short, and is read as far as it goes.", place)
