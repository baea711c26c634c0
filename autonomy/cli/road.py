from typing import Annotated

import typer

from autonomy.cli.options import Folder
from autonomy.core.errors import InputError, Place


def command(
    file: Annotated[str, typer.Argument(metavar="FILE", help="A road template, or the bundled `town`.")],
    out: Folder,
    seed: Annotated[int, typer.Option(metavar="N", min=0, max=2**63 - 1, help="Makes the template's choices.")] = 0,
) -> None:
    """Draw a course from a template, and write path.csv, road.png, commonroad.xml and world.sdf."""
    from autonomy.courses.layout import generate
    from autonomy.formats.course_folder import write_course
    from autonomy.formats.files import writing_to
    from autonomy.formats.road_template import find_road, read_template

    template = find_road(file, Place())
    course = generate(read_template(template), seed)
    if template.resolve() in {(out / name).resolve() for name in ("commonroad.xml", "world.sdf")}:
        raise InputError.at(Place(label="--out"), "the template would be overwritten", "Name another folder.")
    with writing_to(out):
        write_course(course, seed, out)
    low, high = course.bounds()
    counts = {"junction": course.junctions, "sign": course.signs, "obstacle": course.areas_of("obstacle", "parked")}
    things = ", ".join(f"{len(each)} {name}{'s' * (len(each) != 1)}" for name, each in counts.items())
    shape, (width, height) = "a loop" if course.closed else "road", high - low
    print(f"{course.middle.length:.1f} m of {shape} on {width:.1f} × {height:.1f} m: {things}. See {out}.")
