"""Draw the maps and paths of the bundled scenarios.

python benchmarks/draw_tracks.py scenarios/maps
"""

import argparse
import math
from pathlib import Path as FilePath

import numpy as np
from scipy.interpolate import CubicSpline
from scipy.spatial import KDTree

from autonomy import Grid, Path, Pose
from autonomy.core.grid import FREE, OCCUPIED
from autonomy.formats.map_server import write_map
from autonomy.formats.waypoints import write_path

RESOLUTION = 0.05  # m a cell
SPACING = 0.2  # m between a path's points

# A start straight, a fast sweep, esses, a hairpin and a long last bend.
CIRCUIT = [
    (0, 0), (4, 0), (8, 0), (12, 0), (16, 0.6), (19, 3.4), (19.4, 7.4), (17.4, 11), (14, 12), (11.6, 10), (11.4, 7),
    (9.4, 4.6), (6.4, 5), (4.8, 7.8), (4, 11), (1.4, 13.2), (-2.4, 13), (-4.2, 10.4), (-5.4, 7.6), (-8.2, 5.6),
    (-9.2, 2.6), (-7.4, 0.4), (-4, 0),
]  # fmt: skip
CIRCUIT_WIDTH = 2.0

ROOM = (6.0, 4.0)
FURNITURE = [(1.6, 1.4, 2.6, 2.6), (3.6, 1.5, 4.4, 2.3), (0.0, 3.5, 0.5, 4.0), (5.6, 0.0, 6.0, 0.7)]  # x0, y0, x1, y1
ROUND_THE_ROOM = [(1.5, 0.7), (3, 0.7), (4.5, 0.8), (5.2, 1.9), (4.5, 3.1), (3, 3.3), (1.4, 3.2), (0.8, 1.9)]


def loop_through(corners: list[tuple[float, float]], spacing: float) -> Path:
    rough = Path(np.array(corners), closed=True)
    spline = CubicSpline(rough.s, rough.vertices, bc_type="periodic")
    fine = Path(spline(np.linspace(0, rough.length, 5000, endpoint=False)), closed=True)
    return Path(fine.points_at(np.linspace(0, fine.length, round(fine.length / spacing), endpoint=False)), closed=True)


def blank(low: np.ndarray, high: np.ndarray) -> tuple[Pose, np.ndarray]:
    """The origin of a grid that covers a rectangle, and the centres of its cells."""
    columns, rows = np.ceil((high - low) / RESOLUTION).astype(int)
    grid = Grid(np.zeros((rows, columns)), RESOLUTION, Pose(*low.tolist()))
    return grid.origin, grid.centre_of(*np.indices((rows, columns)))


def circuit() -> Grid:
    line = loop_through(CIRCUIT, RESOLUTION / 2).points
    origin, centres = blank(np.floor(line.min(axis=0)) - 2, np.ceil(line.max(axis=0)) + 2)
    return Grid(np.where(KDTree(line).query(centres)[0] < CIRCUIT_WIDTH / 2, FREE, OCCUPIED), RESOLUTION, origin)


def room() -> Grid:
    origin, centres = blank(np.full(2, -0.2), np.add(ROOM, 0.2))

    def within(x0: float, y0: float, x1: float, y1: float) -> np.ndarray:
        return ((centres > (x0, y0)) & (centres < (x1, y1))).all(axis=-1)

    floor = within(0, 0, *ROOM) & ~np.any([within(*box) for box in FURNITURE], axis=0)
    return Grid(np.where(floor, FREE, OCCUPIED), RESOLUTION, origin)


def figure_eight() -> Path:
    angles = np.linspace(0, math.tau, 24, endpoint=False)
    return loop_through(list(zip(5 * np.cos(angles), 2.2 * np.sin(2 * angles), strict=True)), SPACING)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("out", type=FilePath, metavar="DIR")
    out = parser.parse_args().out
    write_map(circuit(), out / "circuit.yaml")
    write_path(loop_through(CIRCUIT, SPACING), out / "circuit_centerline.csv")
    write_map(room(), out / "room.yaml")
    write_path(loop_through(ROUND_THE_ROOM, SPACING / 2), out / "room_round.csv")
    write_path(figure_eight(), out / "eight.csv")


if __name__ == "__main__":
    main()
