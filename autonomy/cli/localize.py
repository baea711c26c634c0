from typing import Annotated

import typer

from autonomy.cli import _logs
from autonomy.cli.options import Folder, pose_from


def command(
    name: _logs.LogName,
    map_file: Annotated[str, typer.Option("--map", metavar="MAP", help="A map_server map.")],
    out: Folder,
    start: Annotated[str | None, typer.Option(metavar="X,Y,YAW", help="A guess; else the map is searched.")] = None,
    vehicle: _logs.Body = None,
    scan_topic: _logs.ScanTopic = None,
    odom_topic: _logs.OdomTopic = None,
    mounting: _logs.Mounting = None,
    range_max: _logs.RangeMax = None,
) -> None:
    """Find where a logged vehicle was on a map. Writes poses.csv and poses.png; exit 1 if it was mostly lost."""
    import numpy as np

    from autonomy.cli.terminal import progress_bar
    from autonomy.formats.files import make_folder, writing_to
    from autonomy.formats.map_server import read_map
    from autonomy.localization.retrace import retrace
    from autonomy.offline.log_results import draw_way, scan_ends, wall_misses, write_poses

    guess, grid = pose_from(start, "--start"), read_map(map_file)
    log = _logs.opened(name, vehicle, scan_topic, odom_topic, mounting, range_max)
    make_folder(out)
    with progress_bar("localizing") as advance:
        poses, sound = retrace(_logs.with_progress(log, advance), log.vehicle, grid, guess)
    if not sound.any():
        print("No one place on the map fits the scans. Check the map and the lidar's --mounting, or give --start.")
        raise typer.Exit(1)
    ends = scan_ends(log, poses)
    summary = (
        f"{len(log)} scans, lost in {np.count_nonzero(~sound)}; "
        f"they end a median of {100 * np.median(wall_misses(grid, ends)):.1f} cm from the map's walls"
    )
    with writing_to(out):
        write_poses(out / "poses.csv", log.stamps, poses)
        draw_way(out / "poses.png", summary, grid, poses, ends, ~sound)
    print(f"{summary}.\nIt started at {','.join(f'{value:.2f}' for value in poses[0])}. See {out / 'poses.png'}.")
    raise typer.Exit(int(sound.mean() < 0.5))
