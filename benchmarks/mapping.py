"""How true a map `build_map` makes of a folder of tracks (see laps.py), while another leaf drives.

The map is the one that the run saves when the laps end. It is shifted and turned onto the true walls by ICP; then each
of its wall cells is measured to the nearest true wall cell, centre to centre. `covered` is the reverse: the share of
the track's true wall cells that have a mapped one within the tolerance. `key` is the share for the key `map` at the
moment the laps end, when a loop that has just closed may not be drawn yet.

    python benchmarks/mapping.py TRACKS [--vehicle f1tenth_vesc] [--laps 3]
"""

import argparse
import tempfile
from pathlib import Path as FilePath

import numpy as np
import scipy
from laps import LINE_SUFFIX, starts_on, tracks_in

from autonomy import Pose, load_scenario
from autonomy.core.arrays import Array
from autonomy.core.grid import OCCUPIED, Grid
from autonomy.formats.map_server import read_map
from autonomy.scenario.run import Run

TOLERANCE = 0.1  # m
COLUMNS = (
    "finished",
    "wall cells within 0.1 m, mean %",
    "worst %",
    "key, worst %",
    "covered, worst %",
    "keyframes",
    "last lap's pose error, m",
)


def wall_faces(walls: Grid, inside: Pose) -> Array:
    """The centres of the wall cells that touch the open space around `inside`."""
    spaces = scipy.ndimage.label(walls.cells != OCCUPIED)[0]
    track = spaces == spaces[walls.cell_of(inside[:2])]
    return walls.centre_of(*np.nonzero(scipy.ndimage.binary_dilation(track) & ~track))


def alignment(points: Array, targets: Array) -> Pose:
    tree, frame = scipy.spatial.KDTree(targets), Pose()
    for _ in range(60):
        ours, theirs = points @ (1, 1j), targets[tree.query(frame.to_world(points))[1]] @ (1, 1j)
        yaw = np.angle(np.vdot(ours - ours.mean(), theirs - theirs.mean()))
        shift = theirs.mean() - ours.mean() * np.exp(1j * yaw)
        frame = Pose(shift.real, shift.imag, yaw)
    return frame


def aligned_walls(grid: Grid, faces: Array) -> tuple[Pose, Array]:
    cells = grid.centre_of(*np.nonzero(grid.cells == OCCUPIED))
    frame = alignment(cells[::5], faces)
    return frame, frame.to_world(cells)


def share_near(points: Array, targets: Array) -> float:
    return 100 * float(np.mean(scipy.spatial.KDTree(targets).query(points)[0] <= TOLERANCE))


def map_track(track: str, start: Pose, seed: int, options: argparse.Namespace) -> tuple[float, ...]:
    files = {"map": str(options.folder / f"{track}.yaml"), "path": str(options.folder / f"{track}{LINE_SUFFIX}")}
    written = {
        "vehicle": options.vehicle,
        "tree": {"root": {"reactive_sequence": [{"build_map": {"start": list(start)}}, options.driver]}},
        "world": {**files, "start": list(start), "closed": True},
        "until": {"laps": options.laps},
        "time_limit": 180 * options.laps,
    }
    places = []
    with tempfile.TemporaryDirectory() as out, Run(load_scenario(written, (), seed), out) as run:
        while not run.finished:
            truth, tick = run.simulator.state, run.step()
            if tick.pose:
                places.append((truth[:2], tick.pose[:2]))
        marks = {name: mark.data for (_, name), mark in tick.marks.items()}
        metrics, faces = run.finish().metrics, wall_faces(run.simulator.world.walls, start)
        frame, mapped = aligned_walls(read_map(FilePath(out, "map.yaml")), faces)
    key, last_lap = aligned_walls(marks["map"], faces)[1], np.array(places[-len(places) // options.laps :])
    error = np.hypot(*(frame.to_world(last_lap[:, 1]) - last_lap[:, 0]).T).mean()
    finished = metrics.laps >= options.laps and not metrics.collisions
    shares = share_near(mapped, faces), share_near(key, faces), share_near(faces, mapped)
    return finished, *shares, len(marks["keyframes"]), error


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("folder", type=FilePath, metavar="TRACKS")
    parser.add_argument("--driver", default="wall_follow", help="the leaf that drives")
    parser.add_argument("--vehicle", default="f1tenth")
    parser.add_argument("--tracks", nargs="+", metavar="NAME", help="default: all in the folder")
    parser.add_argument("--starts", type=int, default=5)
    parser.add_argument("--laps", type=int, default=1)
    parser.add_argument("--seed", type=int, default=0, help="draws the starts and the noise")
    options = parser.parse_args()
    print(f"| {options.vehicle} | {' | '.join(COLUMNS)} |\n|{'---|' * (len(COLUMNS) + 1)}")
    for track in options.tracks or tracks_in(options.folder):
        starts = starts_on(options.folder / f"{track}{LINE_SUFFIX}", options.starts, options.seed)
        runs = [map_track(track, start, options.seed + number, options) for number, start in enumerate(starts)]
        finished, near, key, covered, keyframes, errors = np.transpose(runs)
        shares = f"{near.mean():.1f} | {near.min():.1f} | {key.min():.1f} | {covered.min():.1f}"
        print(
            f"| {track} | {finished.sum():.0f}/{len(runs)} | {shares} | {keyframes.max():.0f} | {errors.mean():.3f} |",
            flush=True,
        )


if __name__ == "__main__":
    main()
