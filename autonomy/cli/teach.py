from typing import Annotated

import typer

from autonomy.cli.options import Folder


def command(
    name: Annotated[str, typer.Argument(metavar="DRIVE", help="A ROS bag, or a recording or its folder.")],
    out: Folder,
    vehicle: Annotated[
        str | None, typer.Option("--vehicle", metavar="VEHICLE", help="Its cameras. A recording knows its own.")
    ] = None,
    odom_topic: Annotated[
        str | None, typer.Option(metavar="TOPIC", help="If a bag has several Odometry topics.")
    ] = None,
    spacing: Annotated[
        float | None, typer.Option(metavar="METRES", min=0.01, max=100, help="The distance between keyframes.")
    ] = None,
) -> None:
    """Make a route for cameras to repeat, from a recorded drive. Writes route.npz, and its path as route.csv."""
    import logging

    from autonomy.cli.terminal import progress_bar
    from autonomy.formats.files import make_folder, writing_to
    from autonomy.formats.vehicle_file import load_vehicle
    from autonomy.formats.visual_route import write_visual_route
    from autonomy.formats.waypoints import write_path
    from autonomy.offline.taught_drive import teach_from

    body = load_vehicle(vehicle) if vehicle else None
    make_folder(out)
    with progress_bar("teaching") as advance:
        route = teach_from(name, body, odom_topic, spacing, advance)
    with writing_to(out):
        write_visual_route(route, out / "route.npz")
        write_path(route.path, out / "route.csv")
    for words in route.warnings():
        logging.warning("%s", words)
    print(f"{route.path.length:.1f} m, {len(route.poses)} keyframes, in {out / 'route.npz'}. The cameras' mountings:")
    for camera, (_, refined) in route.mountings.items():
        print(f"  {camera}: [{', '.join(f'{each:.4f}' for each in refined)}]")
