import json
from typing import Annotated

import typer

from autonomy.cli.options import Json, Out


def command(
    names: Annotated[
        list[str],
        typer.Argument(metavar="FILE", help="Pictures, KITTI .bin files, Velodyne pcaps, bags or recordings."),
    ],
    as_json: Json = False,
    out: Out = None,
    vehicle: Annotated[
        str | None, typer.Option("--vehicle", metavar="VEHICLE", help="For the sensor's mounting and topic.")
    ] = None,
    sensor: Annotated[str | None, typer.Option(metavar="NAME", help="Which, if the vehicle has several.")] = None,
    height: Annotated[
        float | None, typer.Option(metavar="METRES", help="Of a level lidar. By default it is found from the cloud.")
    ] = None,
    topic: Annotated[str | None, typer.Option("--topic", metavar="TOPIC", help="In a bag that has several.")] = None,
) -> None:
    """Try perception on your own files: the traffic signs in a picture, the ground and the obstacles in a cloud.

    --out gets STEM.png, and for a cloud STEM.ground, with a byte for each point: 1 for ground, else 0.
    """
    from autonomy.cli.terminal import progress_bar
    from autonomy.core.errors import InputError, Place
    from autonomy.formats.files import make_folder
    from autonomy.formats.vehicle_file import load_vehicle
    from autonomy.offline.detection.dispatch import detector_for, save, stems
    from autonomy.offline.detection.request import Request
    from autonomy.platforms.log.log import find_log

    if height is not None and (vehicle or not 0 < height < 1e3):
        raise InputError.at(
            Place(label="--height"), "this is no height, or --vehicle has one", "Give metres, or leave it out."
        )
    files = [find_log(name, Place()) for name in names]
    detectors, stem_of = [detector_for(file) for file in files], stems(files)
    request = Request(out is not None, load_vehicle(vehicle) if vehicle else None, sensor, height, topic)
    if out:
        make_folder(out)
    entries, lines = [], []
    with progress_bar("detecting") as advance:
        for name, file, detector in zip(names, files, detectors, strict=True):
            detection = detector.detect(file, request)
            if out:
                save(detection, out, stem_of[file], files)
            entries.append({"file": name, **detection.facts})
            lines.append(f"{name}: {detection.words}")
            advance(len(entries) / len(files))
    print(json.dumps(entries, indent=2) if as_json else "\n".join(lines))
