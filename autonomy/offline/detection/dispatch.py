"""Which detector takes which file. A new kind of file is a module beside this one, and a line in `DETECTORS`."""

from collections.abc import Callable, Sequence
from pathlib import Path as FilePath
from typing import NamedTuple

from autonomy.core.errors import InputError, Place
from autonomy.formats.files import write_atomically, writing_to
from autonomy.offline.detection import pictures
from autonomy.offline.detection.clouds import detect_ground
from autonomy.offline.detection.request import Detection, Request
from autonomy.platforms.log import clouds


class Detector(NamedTuple):
    kinds: str  # in words
    takes: Callable[[FilePath], bool]
    detect: Callable[[FilePath, Request], Detection]


DETECTORS = (
    Detector(clouds.KINDS, clouds.has_clouds, detect_ground),
    Detector(pictures.KINDS, pictures.is_picture, pictures.detect_signs),
)


def detector_for(file: FilePath) -> Detector:
    for detector in DETECTORS:
        if detector.takes(file):
            return detector
    remedy = f"Give {'; or '.join(each.kinds for each in DETECTORS)}."
    raise InputError.at(Place(file), "nothing can be detected in a file of this kind", remedy)


def stems(files: Sequence[FilePath]) -> dict[FilePath, str]:
    """What each file's results are called: its stem, with a number if an earlier file has that too."""
    names: dict[FilePath, str] = {}
    for file in dict.fromkeys(files):
        stem, count = file.stem, 1
        while stem in names.values():
            count += 1
            stem = f"{file.stem}-{count}"
        names[file] = stem
    return names


def save(detection: Detection, out: FilePath, stem: str, inputs: Sequence[FilePath]) -> None:
    for ending, content in detection.files.items():
        file = out / f"{stem}{ending}"
        if file.exists() and any(file.samefile(each) for each in inputs):
            raise InputError.at(Place(label="--out"), f"this would overwrite {file}", "Name another folder.")
        with writing_to(file):
            write_atomically(file, content)
