"""What the first release wrote must open for good. Never write the files in `stored/` again: add others beside them."""

import json
import shutil
from contextlib import closing
from pathlib import Path

import numpy as np
import pytest

from autonomy import Recording, load_scenario, load_tree, load_vehicle, run_scenario
from autonomy.core.errors import Place
from autonomy.core.georeference import Georeference
from autonomy.core.grid import FREE, OCCUPIED, UNKNOWN
from autonomy.fleet.memory import StateFile
from autonomy.formats.commands import read_commands
from autonomy.formats.kerb_file import read_kerbs
from autonomy.formats.lane_graph import read_lanes
from autonomy.formats.map_server import read_map, read_walls
from autonomy.formats.origin import origin_from
from autonomy.formats.visual_route import read_visual_route
from autonomy.formats.waypoints import read_path
from autonomy.recording.replay import replay
from autonomy.scenario.sweep.folder import Folder
from autonomy.scenario.sweep.goals import Grid
from autonomy.scenario.sweep.plan import make_plan
from autonomy.scenario.sweep.results import write_results

STORED = Path(__file__).with_name("stored")


def text(file):
    return file.read_text(encoding="utf-8")


def shape(value, path=""):
    """Each key of some JSON, with the type of its value."""
    if isinstance(value, dict | list):
        for key, each in value.items() if isinstance(value, dict) else enumerate(value):
            yield from shape(each, f"{path}/{key}")
    yield path, type(value).__name__


def test_a_tree_opens():
    tree = load_tree(STORED / "tree.yaml", {"path": STORED / "waypoints.csv", "map": STORED / "map.yaml"})
    kinds = {node.kind for node in tree.root.walk()}
    assert kinds >= {"localize", "invert", "obstacle_ahead", "emergency_stop", "state_machine", "drive", "follow_path"}
    assert (tree.initial["speed"], tree.warnings) == (0.3, ())


def test_a_vehicle_opens():
    robot = load_vehicle(STORED / "vehicle.yaml")
    assert (robot.differential, robot.length, robot.width, robot.rate) == (True, 0.3, 0.25, 10)
    assert (robot.limits.speed, robot.cruise.braking, robot.guard.crawl_speed) == (0.5, 0.5, 0.05)
    assert {name: each.kind for name, each in robot.sensors.items()} == {
        "scan": "scan",
        "odom": "odometry",
        "pose": "pose",
    }
    assert (robot.sensors["scan"].beams, robot.ros.command.topic) == (90, "cmd_vel")


def test_a_scenario_opens():
    scenario = load_scenario(STORED / "scenario.yaml")
    assert (scenario.seed, scenario.time_limit, scenario.warnings) == (7, 2, ())
    assert [(event.at, event.set) for event in scenario.events] == [(1, {"speed": 0.2})]
    assert [disc.radius for disc in scenario.world.obstacles] == [0.1]
    assert (scenario.world.path.length, scenario.world.walls.cells.shape) == (2, (20, 40))


def test_its_run_still_writes_every_key_of_the_report_and_every_column(tmp_path):
    assert run_scenario(load_scenario(STORED / "scenario.yaml"), tmp_path).passed
    then, now = (set(shape(json.loads(text(folder / "report.json")))) for folder in (STORED, tmp_path))
    assert then - now == set()
    then, now = (text(folder / "trajectory.csv").splitlines()[0] for folder in (STORED, tmp_path))
    assert now.startswith(then)


def test_a_recording_opens_whole_and_agrees_with_its_trajectory():
    rows = np.genfromtxt(STORED / "trajectory.csv", delimiter=",", names=True)
    with Recording(STORED) as recording:
        ticks = list(recording.ticks())
        assert (recording.complete, recording.gaps, len(ticks)) == (True, (), 20)
        assert [tick.command.speed for tick in ticks] == pytest.approx(rows["cmd_speed"][:20], abs=1e-6)
        assert [recording.truth(index)["pose"].x for index in range(20)] == pytest.approx(rows["x"][:20], abs=1e-6)
        assert all(len(tick.observation.scan.ranges) == 90 for tick in ticks)
        assert [recording.blackboard(index)["speed"] for index in (0, 19)] == [0.3, 0.2]
        assert {name for _, name in ticks[-1].marks} >= {"path", "target"}
        assert recording.setup.vehicle == load_vehicle(STORED / "vehicle.yaml")
        assert recording.setup.load_tree().initial["path"].length == 2
        assert np.array_equal(recording.setup.world["map"].cells, read_walls(STORED / "map.yaml").cells)


def test_a_recording_can_be_executed_again():
    """Another release or processor may command otherwise, so the tolerance lets any command pass."""
    assert replay(STORED / "run.mcap", tolerance=10).ticks == 20


def test_a_trajectory_opens_as_commands():
    commands = read_commands(STORED / "trajectory.csv")
    assert (len(commands.speeds), commands.speeds[0], commands.speeds.max()) == (21, 0.1, 0.3)


def test_a_map_opens():
    grid, cells = read_map(STORED / "map.yaml"), np.full((20, 40), OCCUPIED)
    cells[1:-1, 1:-1], cells[-4:, -4:] = FREE, UNKNOWN
    assert np.array_equal(grid.cells, cells) and (grid.resolution, grid.origin) == (0.1, (-1, -1, 0))


def test_waypoints_open():
    path, x = read_path(STORED / "waypoints.csv"), np.arange(9) / 4
    assert not path.closed and path.points.tolist() == [[each, 0] for each in x]
    assert path.speeds == pytest.approx(0.2 + x / 10) and path.widths.tolist() == [[0.5, 0.4]] * 9


def test_a_raceline_opens():
    line, angles = read_path(STORED / "raceline.csv"), np.arange(12) * np.pi / 6
    assert line.closed and line.points @ (1, 1j) == pytest.approx(2 * np.exp(1j * angles), abs=1e-5)
    assert line.speeds == pytest.approx(3 + np.cos(angles), abs=1e-5)


def test_a_map_of_kerbs_opens():
    kerbs = read_kerbs(STORED / "kerbs.yaml")
    assert [line.height for line in kerbs] == [0.12, 0.118, 0.121]
    assert kerbs[2].points.tolist() == [[45, -0.7], [32, -0.7]]


def test_a_taught_route_opens():
    route = read_visual_route(STORED / "route.npz")
    assert (len(route.poses), route.path.length, list(route.mountings)) == (3, 2, ["front"])
    assert [len(part) for part in route.landmarks(1)] == [2, 2]


def test_a_georeference_opens():
    expected = Georeference(latitude=48.1, longitude=11.5, yaw=0.25, x=3, y=-2)
    assert origin_from(STORED / "georeference.yaml", Place()) == expected


def test_a_graph_of_lanes_opens():
    graph = read_lanes(STORED / "lanes.yaml")
    assert (graph.names, len(graph.lanes)) == ({"gate-square", "hill", "library-gate"}, 5)
    assert {lane.name for lane in graph.lanes if lane.closed} == {"library-gate"}


def test_the_state_of_missions_opens(tmp_path):
    file = shutil.copy(STORED / "missions.json", tmp_path)
    assert StateFile(file).remembered == {"mission_ids": ["m1", 7], "last_state": "processing"}


def test_a_sweep_is_taken_up_with_its_rows_and_still_writes_every_column(tmp_path):
    out = shutil.copytree(STORED / "sweep", tmp_path / "out")
    plan = make_plan(STORED / "scenario.yaml", ["inputs.speed=0.3,0.4"])
    with closing(Folder(out, {**Grid(plan).identity, **plan.identity()}, ())) as folder:
        assert [(row.values["inputs.speed"], row.passed) for row in folder.rows()] == [(0.3, True), (0.4, True)]
        write_results(out / "results.csv", plan.axes, folder.rows())
    then, now = (text(each / "results.csv").splitlines()[0].split(",") for each in (STORED / "sweep", out))
    assert set(then) <= set(now)
