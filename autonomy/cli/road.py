from pathlib import Path as FilePath
from typing import Annotated

import typer

from autonomy.core.errors import InputError, Place


def command(
    file: Annotated[str, typer.Argument(metavar="FILE", help="A road template, or the bundled `town`.")],
    out: Annotated[FilePath, typer.Option(metavar="DIR", help="The folder to write to.")],
    seed: Annotated[int, typer.Option(min=0, max=2**63 - 1, help="Makes the template's choices.")] = 0,
) -> None:
    """Draw a course from a template, and write path.csv, road.png, commonroad.xml and world.sdf."""
    from autonomy.courses.layout import generate
    from autonomy.formats.course_folder import write_course
    from autonomy.formats.road_template import find_road, read_template

    template = find_road(file, Place())
    course = generate(read_template(template), seed)
    if template.resolve() in {(out / name).resolve() for name in ("commonroad.xml", "world.sdf")}:
        raise InputError.at(Place(label="--out"), "the template would be overwritten", "Name another folder.")
    try:
        write_course(course, seed, out)
    except OSError as error:
        cause = f"cannot write to {out} ({error.strerror})"
        raise InputError.at(Place(label="--out"), cause, "Name a folder that you may write to.") from None
    low, high = course.bounds()
    counts = {"junction": course.junctions, "sign": course.signs, "obstacle": course.areas_of("obstacle", "parked")}
    things = ", ".join(f"{len(each)} {name}{'s' * (len(each) != 1)}" for name, each in counts.items())
    shape, (width, height) = "a loop" if course.closed else "road", high - low
    print(f"{course.middle.length:.1f} m of {shape} on {width:.1f} × {height:.1f} m: {things}. See {out}.")
