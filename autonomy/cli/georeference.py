import math
from pathlib import Path as FilePath
from typing import Annotated

import typer

from autonomy.cli.options import numbers_from, require_finite


def command(
    poses: Annotated[str, typer.Argument(metavar="POSES", help="A table with t, x and y, or a bag.")],
    fixes: Annotated[
        str | None,
        typer.Argument(
            metavar="[FIXES]", help="GPX, a table with t, latitude and longitude, or a bag. By default POSES."
        ),
    ] = None,
    out: Annotated[FilePath, typer.Option(metavar="FILE", dir_okay=False, help="The file to write.")] = FilePath(
        "georeference.yaml"
    ),
    antenna: Annotated[
        str, typer.Option(metavar="X,Y", help="Metres ahead and to the left of the poses' point.")
    ] = "0,0",
    time_offset: Annotated[float, typer.Option(metavar="SECONDS", help="Added to the fixes' times.")] = 0.0,
    max_residual: Annotated[float, typer.Option(metavar="METRES", min=0, help="A worse fit is refused.")] = 5.0,
    pose_topic: Annotated[str | None, typer.Option(metavar="TOPIC", help="In a bag that has several.")] = None,
    fix_topic: Annotated[str | None, typer.Option(metavar="TOPIC", help="In a bag that has several.")] = None,
) -> None:
    """Find where a local frame lies on the Earth, from a drive's poses and its GNSS fixes."""
    from autonomy.core.errors import InputError, Place
    from autonomy.formats.files import writing_to
    from autonomy.formats.origin import write_georeference
    from autonomy.localization.georeferencing import Unfixed, fit_georeference
    from autonomy.platforms.log.gnss import paired_fixes
    from autonomy.platforms.log.log import find_log

    require_finite(time_offset=time_offset, max_residual=max_residual)
    ahead, left = numbers_from(antenna, 2, "--antenna", "a point", "Give metres, as in 1.2,0.")
    pose_file, fix_file = find_log(poses, Place()), find_log(fixes or poses, Place())
    if out.resolve() in (pose_file.resolve(), fix_file.resolve()):
        raise InputError.at(Place(label="--out"), "this would overwrite the drive", "Name another file.")
    pairs = paired_fixes(pose_file, fix_file, (ahead, left), time_offset, pose_topic, fix_topic)
    try:
        fit = fit_georeference(*pairs, max_residual)
    except Unfixed as reason:
        raise InputError.at(Place(fix_file), *reason.args) from None
    quality = {name: round(getattr(fit, name), 6) for name in ("residual", "yaw_error", "used", "outliers")}
    with writing_to(out):
        write_georeference(fit.georeference, quality, out)
    print(f"Residual {fit.residual:.2f} m over {fit.used} fixes, without {fit.outliers} outliers.", end=" ")
    print(f"The heading is known to {math.degrees(fit.yaw_error):.2f}°. Use it as `origin: {out}`.")
