from pathlib import Path

import numpy as np
import pytest

from autonomy import scenarios
from autonomy.core.grid import FREE, OCCUPIED
from autonomy.formats.map_server import read_map

MAPS = Path(scenarios.__file__).parent / "maps"
CIRCUIT = {"map": str(MAPS / "circuit.yaml"), "path": str(MAPS / "circuit_centerline.csv"), "start": [0, 0, 0]}
BOXES = [(1, 1, 1.4, 1.6), (4, 3, 5, 4)]


def mapping(driver, **parameters):
    return {"reactive_sequence": [{"build_map": parameters}, driver]}


def maps_of(run):
    return [tick.writes["map"] for tick in run.ticks if "map" in tick.writes]


def share_on_true_walls(grid, file):
    truth = read_map(file)
    return np.mean(truth.sample(truth.wall_distance, grid.centre_of(*np.nonzero(grid.cells == OCCUPIED)), 9) <= 0.1)


def test_laps_give_a_true_map_and_pose_and_the_map_stops_growing(simulate):
    run = simulate(mapping("follow_gap", spacing=1.0), time_limit=120, world=CIRCUIT, until={"laps": 4})
    assert run.metrics.laps == 4
    assert share_on_true_walls(maps_of(run)[-1], CIRCUIT["map"]) > 0.95
    assert run.metrics.pose_error_mean < 0.1
    counts = [len(mark.data) for tick in run.ticks for (_, name), mark in tick.marks.items() if name == "keyframes"]
    assert counts[-1] - counts[len(counts) * 3 // 4] < counts[len(counts) // 4] / 5


@pytest.mark.parametrize("vehicle", ["turtlebot3", "explorer"])
def test_a_robot_maps_a_room_and_the_map_is_saved_though_the_run_is_cut_short(simulate, room, tmp_path, vehicle):
    world = {"map": room((5, 4), BOXES), "start": [2.7, 1, 0]}
    tree = mapping({"drive": {"speed": 0.22, "curvature": 1.3}}, start=world["start"])
    run = simulate(tree, vehicle, 20, world=world, out=tmp_path / "out")
    saved = read_map(tmp_path / "out" / "map.yaml")
    assert share_on_true_walls(saved, world["map"]) > 0.99
    assert np.count_nonzero(saved.cells == FREE) * 0.05**2 > 15
    assert saved.sample(saved.cells, [(4.5, 3.5)], -1) == -1
    assert run.metrics.pose_error_max < 0.05


def test_localize_takes_over_the_pose_and_the_map_without_a_pause(simulate):
    first = {"force_success": {"do": {"timeout": {"seconds": 4, "do": mapping({"follow_gap": {"speed": 2}})}}}}
    second = {"reactive_sequence": [{"localize": {"map": "$map"}}, {"follow_gap": {"speed": 2}}]}
    run = simulate({"sequence": [first, second]}, time_limit=5.5, world=CIRCUIT)
    assert all(tick.pose for tick in run.ticks)
    assert run.metrics.pose_error_max < 0.15  # mapped walls are up to a cell thicker than true ones
    assert {name: mark.data for (_, name), mark in run.ticks[-1].marks.items()}["fit"] > 0.8


def test_one_seed_gives_one_run(simulate):
    first, second = (simulate(mapping("follow_gap"), time_limit=3, world=CIRCUIT) for _ in range(2))
    assert [tick.pose for tick in first.ticks] == [tick.pose for tick in second.ticks]
    assert np.array_equal(maps_of(first)[-1].cells, maps_of(second)[-1].cells)


def test_open_ground_is_driven_on_odometry(simulate):
    run = simulate(mapping({"drive": {"speed": 2}}), time_limit=3)
    assert run.metrics.distance > 4
    assert run.metrics.pose_error_max < 0.15
    assert OCCUPIED not in maps_of(run)[-1].cells
