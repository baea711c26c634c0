"""What `autonomy localize` and `autonomy map` leave: `poses.csv`, and a picture of the way on the map."""

import io
import math
from collections.abc import Iterable
from itertools import islice
from pathlib import Path as FilePath

import numpy as np
import scipy
from matplotlib.figure import Figure

from autonomy.core.arrays import Array
from autonomy.core.geometry import Pose
from autonomy.core.grid import FREE, OCCUPIED, Grid
from autonomy.core.observation import Observation
from autonomy.formats.files import write_atomically
from autonomy.formats.sheet import format_sheet
from autonomy.scenario.picture import BAD, INK, WARNING, WIDTH, draw_grid

_MOST_SCANS = 500
_MOST_DOTS = 30_000
_WAY, _UNKNOWN = "#0090ff", "#e2e5e9"


def write_poses(file: FilePath, stamps: Array, poses: Array) -> None:
    write_atomically(file, format_sheet(dict(zip(("t", "x", "y", "yaw"), (stamps, *poses.T), strict=True))))


def scan_ends(observations: Iterable[Observation], poses: Array) -> Array:
    """Where the beams ended on the map, (n, 2). Of a long log, those of evenly spaced scans."""
    sampled = islice(zip(observations, poses, strict=True), 0, None, math.ceil(len(poses) / _MOST_SCANS))
    return np.concatenate(
        [np.empty((0, 2)), *(Pose(*pose).to_world(seen.scan.points) for seen, pose in sampled if seen.scan)]
    )


def wall_misses(grid: Grid, points: Array) -> Array:
    """Metres from each point to the centre of the nearest occupied cell."""
    return scipy.spatial.KDTree(grid.centre_of(*np.nonzero(grid.cells == OCCUPIED))).query(points)[0]


def draw_way(
    file: FilePath, title: str, grid: Grid, poses: Array, ends: Array | None = None, lost: Array | None = None
) -> None:
    """`ends` are drawn over the map; `lost` marks the poses that are not to be believed."""
    shown = grid.centre_of(*np.nonzero(grid.cells == OCCUPIED)) if ends is None else ends
    shown = np.vstack((poses[:, :2], *([np.percentile(shown, (0.2, 99.8), axis=0)] if len(shown) else [])))
    low, high = shown.min(axis=0) - 1, shown.max(axis=0) + 1
    height = WIDTH * float(np.clip((high[1] - low[1]) / (high[0] - low[0]), 0.3, 1.2))
    figure = Figure(figsize=(WIDTH, height + 0.8), dpi=120, layout="constrained")
    axes = figure.subplots()
    draw_grid(axes, grid, {OCCUPIED: (35, 39, 46, 255), FREE: (255, 255, 255, 255)})
    axes.set_facecolor(_UNKNOWN)
    if ends is not None:
        dots = ends[:: len(ends) // _MOST_DOTS + 1]
        axes.scatter(dots[:, 0], dots[:, 1], s=1, color=WARNING, linewidths=0, label="scan ends")
    axes.plot(*poses[:, :2].T, color=_WAY, linewidth=1, label="way")
    if lost is not None and lost.any():
        axes.scatter(poses[lost, 0], poses[lost, 1], s=8, color=BAD, label="lost", zorder=3)
    axes.scatter(poses[0, 0], poses[0, 1], 40, "white", edgecolors=INK, label="start", zorder=4)
    axes.set(xlim=(low[0], high[0]), ylim=(low[1], high[1]), aspect="equal", xlabel="x, m", ylabel="y, m")
    axes.set_title(title, fontsize=10, parse_math=False, wrap=True)
    figure.legend(loc="outside lower center", ncols=4, frameon=False, fontsize=9)
    picture = io.BytesIO()
    figure.savefig(picture, format="png", metadata={"Software": None})
    write_atomically(file, picture.getvalue())
