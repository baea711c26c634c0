from typing import Annotated

import typer

from autonomy.cli import _logs
from autonomy.cli.options import Folder


def command(
    name: _logs.LogName,
    out: Folder,
    resolution: Annotated[float, typer.Option(metavar="METRES", min=0.01, max=1, help="The size of a cell.")] = 0.05,
    vehicle: _logs.Body = None,
    scan_topic: _logs.ScanTopic = None,
    odom_topic: _logs.OdomTopic = None,
    mounting: _logs.Mounting = None,
    range_max: _logs.RangeMax = None,
) -> None:
    """Make a map from a log by lidar SLAM. Writes map.yaml with map.png, poses.csv and poses.png."""
    from autonomy.cli.terminal import progress_bar
    from autonomy.formats.files import make_folder, writing_to
    from autonomy.formats.map_server import write_map
    from autonomy.mapping.from_log import map_log
    from autonomy.mapping.slam import Tuning
    from autonomy.offline.log_results import draw_way, write_poses

    log = _logs.opened(name, vehicle, scan_topic, odom_topic, mounting, range_max)
    make_folder(out)
    with progress_bar("mapping") as advance:
        mapped = map_log(_logs.with_progress(log, advance), log.vehicle, Tuning(resolution))
    summary = f"{len(log)} scans, {mapped.keyframes} keyframes, {mapped.closures} loop closures"
    with writing_to(out):
        write_map(mapped.grid, out / "map.yaml")
        write_poses(out / "poses.csv", log.stamps, mapped.poses)
        draw_way(out / "poses.png", summary, mapped.grid, mapped.poses)
    print(f"{summary}. See {out / 'poses.png'}.")
