import json
import math
from typing import Annotated

import typer

from autonomy.cli.options import Json


def command(
    names: Annotated[
        list[str],
        typer.Argument(
            metavar="FILE",
            help="A recording, a bag, or two files (.bin or pcap): the reference's, then the other's.",
        ),
    ],
    lidar: Annotated[str, typer.Option(metavar="NAME", help="The 3D lidar whose mounting is wanted.")],
    reference: Annotated[
        str | None, typer.Option(metavar="NAME", help="The one that is trusted, if there are several others.")
    ] = None,
    vehicle: Annotated[
        str | None, typer.Option("--vehicle", metavar="VEHICLE", help="With rough mountings. A recording has its own.")
    ] = None,
    as_json: Json = False,
) -> None:
    """Find one 3D lidar's mounting from another's, by aligning their clouds. Exit 1 if they do not settle it.

    Both must see the ground, and walls that face two ways. Unless it is a recording, the vehicle must stand.
    """
    from autonomy.core.errors import InputError, Place
    from autonomy.formats.vehicle_file import load_vehicle
    from autonomy.localization.alignment import Unaligned, align
    from autonomy.offline.lidars import chosen_lidar, pairs_in_files, pairs_in_recording
    from autonomy.platforms.log.bag import is_bag
    from autonomy.platforms.log.log import find_log
    from autonomy.recording.finding import is_recording, recording_in
    from autonomy.recording.reader import Recording

    files = [find_log(name, Place()) for name in names]
    first = recording_in(files[0])
    if len(files) > 2 or (len(files) == 1 and not is_bag(first)):
        raise InputError.at(Place(), "the clouds of two lidars are needed", "Give a recording, a bag, or two files.")
    recording = Recording(first) if len(files) == 1 and is_recording(first) else None
    if not (vehicle or recording):
        raise InputError.at(Place(label="--vehicle"), "the rough mountings are not known", "Give the vehicle's file.")
    body = recording.setup.vehicle if recording and not vehicle else load_vehicle(str(vehicle))
    wanted = chosen_lidar(body, lidar, "--lidar")[1]
    reference, known = chosen_lidar(body, reference, "--reference", but=lidar)
    if recording:
        with recording:
            pairs = pairs_in_recording(recording, body, reference, lidar)
    else:
        pairs = pairs_in_files(files, body, known, wanted)
    try:
        found = align(pairs, wanted.mounting)
    except Unaligned as reason:
        cause, remedy = reason.args
        print(json.dumps({"mounting": None, "cause": cause}) if as_json else f"Not found: {cause}. {remedy}")
        raise typer.Exit(1) from None
    mounting, shift = [round(each, 4) for each in found.mounting], math.dist(found.mounting[:3], wanted.mounting[:3])
    turn = math.degrees(found.mounting.angle_to(wanted.mounting))
    if as_json:
        print(json.dumps({**found._asdict(), "mounting": mounting, "shift": shift, "turn_degrees": turn}, indent=2))
    else:
        print(f"`{lidar}` is {shift:.3f} m and {turn:.2f}° from where the vehicle file has it.", end=" ")
        print(f"{found.matches} points agree to {found.residual:.3f} m. Write under `sensors.{lidar}`:")
        print(f"  mounting: {mounting}")
