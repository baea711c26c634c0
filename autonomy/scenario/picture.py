"""`run.png`: the world from above with the way driven, and the speed over time."""

import io
import math
import textwrap
from collections.abc import Mapping
from itertools import cycle, islice
from pathlib import Path as FilePath

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.colors import LinearSegmentedColormap, Normalize
from matplotlib.figure import Figure
from matplotlib.patches import Circle, Polygon
from matplotlib.transforms import Affine2D

from autonomy.core.arrays import Array
from autonomy.core.box import Box
from autonomy.core.geometry import Pose, normals
from autonomy.core.grid import FREE, OCCUPIED, Grid
from autonomy.core.marks import Mark
from autonomy.formats.files import write_atomically
from autonomy.platforms.sim.simulator import Simulator
from autonomy.platforms.sim.world import World
from autonomy.scenario.course_picture import draw_course
from autonomy.scenario.coverage import placed_in
from autonomy.scenario.metrics import Meter
from autonomy.scenario.report import Report

MOST_ROWS = 10_000  # a longer run is thinned
WIDTH = 10.0  # inches
TITLE_WIDTH = 100  # characters
INK, FAINT, GOOD, BAD, WARNING = "#23272e", "#9aa1ab", "#1a7f37", "#cf222e", "#e8830c"
ASIDE = "#2364c7"
SPEED_COLOURS = LinearSegmentedColormap.from_list("speed", ("#1b1464", "#2364c7", "#12a594", "#8fce2a"))
MARK_COLOURS = ("#d6409f", "#8e4ec6", "#ad7f58", "#e0b400")


def draw_run(
    out: FilePath, report: Report, simulator: Simulator, meter: Meter, marks: Mapping[tuple[str, str], Mark]
) -> None:
    """Draw the run whose trajectory is in `out`. `marks` are the last that the leaves showed."""
    with (out / "trajectory.csv").open() as lines:
        every = math.ceil((simulator.time * simulator.vehicle.rate + 1) / MOST_ROWS)
        time, x, y, _, speed, _, commanded, _ = np.loadtxt(islice(lines, 1, None, every), delimiter=",", ndmin=2).T
    driven = np.column_stack((x, y))
    low, high = _view(np.vstack((driven, meter.map_frame.to_world(_mapped_walls(marks)))), simulator)
    height = WIDTH * float(np.clip(0.85 * (high[1] - low[1]) / (high[0] - low[0]), 0.3, 0.9))
    figure = Figure(figsize=(WIDTH, height + 3.1), dpi=120, layout="constrained")
    above, below = figure.subplots(2, height_ratios=(height, 1.3))

    _draw_world(above, simulator.world)
    if simulator.world.course and meter.marshal:
        draw_course(above, simulator.world.course, meter.marshal.breaches, BAD)
    _draw_obstacles(above, simulator)
    _draw_marks(above, marks, simulator.state.pose, meter.map_frame)
    line = LineCollection(list(np.stack((driven[:-1], driven[1:]), axis=1)), linewidths=2.5, capstyle="round", zorder=4)
    line.set(array=abs(speed[1:]), cmap=SPEED_COLOURS, norm=Normalize(0, max(report.metrics.max_speed, 0.01)))
    figure.colorbar(above.add_collection(line), ax=above, label="speed, m/s", fraction=0.03, pad=0.015, aspect=30)
    _draw_vehicle(above, simulator)
    above.set(xlim=(low[0], high[0]), ylim=(low[1], high[1]), aspect="equal", xlabel="x, m", ylabel="y, m")

    below.plot(time, commanded, color=FAINT, linewidth=0.8, label="commanded speed")
    below.plot(time, speed, color=INK, linewidth=1.2, label="speed")
    events = ((meter.interventions, "guard", WARNING, "v"), (meter.emergency_stops, "emergency stop", BAD, "s"))
    for episodes, label, colour, marker in events:
        if episodes.starts:
            times, xs, ys = np.array(episodes.starts).T
            above.scatter(xs, ys, 45, colour, marker=marker, edgecolors="white", label=label, zorder=6)
            below.vlines(times, 0, 1, colour, linewidth=0.8, transform=below.get_xaxis_transform())
    below.set(xlabel="time, s", ylabel="m/s", xmargin=0)
    below.spines[["top", "right"]].set_visible(False)
    if simulator.world.lane and meter.offsets:
        aside, offsets = below.twinx(), meter.offsets.values()[::every]
        aside.plot(np.linspace(0, simulator.time, len(offsets)), offsets, color=ASIDE, lw=0.8, label="lateral error")
        aside.set_ylabel("m to the left", color=ASIDE)
        aside.spines["top"].set_visible(False)

    above.set_anchor("C")
    entries = {
        label: handle for axes in figure.axes for handle, label in zip(*axes.get_legend_handles_labels(), strict=True)
    }
    figure.legend(entries.values(), entries, loc="outside lower center", ncols=7, frameon=False, fontsize=9)
    _write_titles(figure, above, report)
    picture = io.BytesIO()
    figure.savefig(picture, format="png", metadata={"Software": None})
    write_atomically(out / "run.png", picture.getvalue())


def _write_titles(figure: Figure, above: Axes, report: Report) -> None:
    metrics, verdict = report.metrics, "passed" if report.passed else "failed"
    facts = [report.ending, f"{metrics.distance:.1f} m in {metrics.time:.1f} s"]
    if metrics.best_lap:
        facts.append(f"{metrics.laps} lap{'s' * (metrics.laps != 1)}, best {metrics.best_lap:.2f} s")
    colour = GOOD if report.passed else BAD
    figure.suptitle(f"{report.scenario}: {verdict}", color=colour, weight="bold", fontsize=14, parse_math=False)
    above.set_title(textwrap.fill("  ·  ".join(facts), TITLE_WIDTH, max_lines=3), fontsize=10, parse_math=False)


def _mapped_walls(marks: Mapping[tuple[str, str], Mark]) -> Array:
    grid = next((mark.data for (_, name), mark in marks.items() if name == "map"), None)
    return grid.centre_of(*np.nonzero(grid.cells == OCCUPIED)) if isinstance(grid, Grid) else np.empty((0, 2))


def _view(driven: Array, simulator: Simulator) -> tuple[Array, Array]:
    """The corners of what is worth showing: the way driven and the path, with room around them."""
    path = simulator.world.path
    points = np.concatenate((driven, path.points)) if path else driven
    low, high = points.min(axis=0), points.max(axis=0)
    margin = max(0.06 * float((high - low).max()), 3 * simulator.vehicle.length, 1.5)
    half = np.maximum((high - low) / 2 + margin, (high - low).max() / 6)
    return (low + high) / 2 - half, (low + high) / 2 + half


def draw_grid(axes: Axes, grid: Grid, colours: Mapping[int, tuple[int, int, int, int]]) -> None:
    """Draw the cells whose state has a colour (red, green, blue and alpha, each to 255) at their place on the map."""
    palette = np.zeros((256, 4), np.uint8)
    for state, colour in colours.items():
        palette[state] = colour
    rows, columns = grid.cells.shape
    placing = Affine2D().scale(grid.resolution).rotate(grid.origin.yaw).translate(grid.origin.x, grid.origin.y)
    axes.imshow(palette[grid.cells], origin="lower", extent=(0, columns, 0, rows), transform=placing + axes.transData)


def _draw_world(axes: Axes, world: World) -> None:
    if world.walls:
        draw_grid(axes, world.walls, {OCCUPIED: (176, 183, 194, 255)})
    for number, ramp in enumerate(world.ramps):
        foot, label = ramp.foot(world.path), None if number else "ramp"
        corners = foot.to_world(np.array(((0, -1), (1, -1), (1, 1), (0, 1))) * (ramp.length, 1e4))
        axes.add_patch(Polygon(corners, color=FAINT, alpha=0.15, linewidth=0, label=label))
    if path := world.path:
        for number, kerb in enumerate(world.kerbs):
            face, back = kerb.edges(path)
            axes.fill(
                *np.vstack((face, back[::-1])).T, color=FAINT, alpha=0.4, lw=0, label=None if number else "pavement"
            )
        axes.plot(*path.vertices.T, color=FAINT, linewidth=0.8, linestyle="--", label="reference line")
        if world.lane and not world.course:
            headings = path.headings_at(path.s)
            left = normals(headings)
            axes.plot(*(path.vertices + world.lane.left * left).T, color=FAINT, linewidth=1, label="lane")
            axes.plot(*(path.vertices - world.lane.right * left).T, color=FAINT, linewidth=1)


def _draw_obstacles(axes: Axes, simulator: Simulator) -> None:
    """Each where it was last, and the way there. One that has vanished is hollow."""
    present = {obstacle.id: obstacle for obstacle in simulator.obstacles}
    shown = dict(present)
    for number, disc in enumerate(simulator.world.obstacles):
        end = min(simulator.time, math.inf if disc.until is None else disc.until)
        if disc.since <= end:
            times = np.linspace(max(disc.since, 0.0), end, 300 if disc.moves else 1)
            way = [disc.placed(time, simulator.world.path, number) for time in times.tolist()]
            axes.plot([o.x for o in way], [o.y for o in way], color=BAD, linewidth=0.8, linestyle=":", zorder=3)
            shown[number] = way[-1]
    for count, obstacle in enumerate(shown.values()):
        patch = (
            Polygon(obstacle.corners)
            if isinstance(obstacle, Box)
            else Circle((obstacle.x, obstacle.y), obstacle.radius)
        )
        patch.set(fill=obstacle.id in present, color=BAD, zorder=5, label=None if count else "obstacle")
        axes.add_patch(patch)


def _draw_marks(axes: Axes, marks: Mapping[tuple[str, str], Mark], vehicle: Pose, built: Pose) -> None:
    for ((_, name), mark), own_colour in zip(marks.items(), cycle(MARK_COLOURS)):
        if isinstance(mark.data, Grid) and mark.frame == "map":
            draw_grid(axes, placed_in(built, mark.data), {FREE: (0, 144, 255, 25), OCCUPIED: (0, 90, 200, 200)})
        if not isinstance(mark.data, np.ndarray) or not mark.data.size:
            continue
        frame, colour = vehicle if mark.frame == "vehicle" else built, BAD if mark.alert else own_colour
        points, label = frame.to_world(mark.data[:, :2]), name.replace("_", " ").replace("$", r"\$")
        if mark.kind == "points":
            axes.scatter(
                points[:, 0], points[:, 1], s=3 if len(points) > 20 else 18, color=colour, label=label, zorder=5
            )
        elif mark.kind == "line":
            axes.plot(*points.T, color=colour, linewidth=1, label=label, zorder=3)
        elif mark.kind == "segments":
            segments = list(np.stack((points, frame.to_world(mark.data[:, 2:4])), axis=1))
            axes.add_collection(LineCollection(segments, colors=colour, linewidths=0.6, label=label, zorder=3))
        elif mark.kind == "discs":
            for count, (centre, radius) in enumerate(zip(points, mark.data[:, 2], strict=True)):
                axes.add_patch(
                    Circle(centre, radius, fill=False, color=colour, label=None if count else label, zorder=5)
                )


def _draw_vehicle(axes: Axes, simulator: Simulator) -> None:
    start, end = simulator.world.start, simulator.state.pose
    axes.scatter(start.x, start.y, 40, "white", edgecolors=INK, label="start", zorder=6)
    corners = end.to_world(simulator.vehicle.corners)
    axes.add_patch(Polygon(corners, facecolor="white", edgecolor=INK, linewidth=1, zorder=7))
    if simulator.collision:
        axes.scatter(end.x, end.y, 140, BAD, marker="X", edgecolors="white", label="collision", zorder=8)
