import numpy as np
import pytest

from autonomy import InputError, load_scenario, run_scenario
from autonomy.core.grid import OCCUPIED
from autonomy.formats.map_server import read_walls

ROOM = {"size": [8, 5], "obstacles": 12, "max_size": 1.5}


def load(seed=0, **world):
    written = {"vehicle": "explorer", "tree": {"root": "succeed"}, "world": {"random": ROOM, **world}}
    return load_scenario(written, seed=seed, with_tree=False)


@pytest.mark.parametrize("turned", [False, True])
def test_each_seed_draws_its_own_walled_room_with_a_clear_start(turned):
    first, again, *others = (load(seed, random={**ROOM, "turned": turned}).world for seed in (0, 0, 1, 2, 3))
    assert first.start == again.start and (first.walls.cells == again.walls.cells).all()
    for world in others:
        walls = world.walls
        assert walls.cells.shape == (104, 164) and (walls.cells != first.walls.cells).any()
        assert (walls.cells[[0, -1]] == OCCUPIED).all() and (walls.cells[:, [0, -1]] == OCCUPIED).all()
        assert walls.sample(walls.wall_distance, world.start[:2], outside=0) > 0.4


def test_no_box_stands_on_a_start_that_is_given():
    for seed in range(5):
        world = load(seed, random={**ROOM, "obstacles": 150}, start=[4, 2, 1]).world
        assert world.start == (4, 2, 1) and world.walls.sample(world.walls.wall_distance, (4, 2), outside=0) > 0.35


def test_the_world_is_saved_with_the_run_but_never_over_the_scenario(play, write, tmp_path):
    play("succeed", tmp_path / "out", world={"random": ROOM})
    assert np.array_equal(read_walls(tmp_path / "out/world.yaml").cells, load().world.walls.cells)
    file = write("world.yaml", text := "{version: 1, vehicle: explorer, tree: {root: succeed}, world: {random: {}}}")
    with pytest.raises(InputError, match="saved over"):
        run_scenario(load_scenario(file), tmp_path)
    assert file.read_text() == text


@pytest.mark.parametrize(
    ("world", "cause"),
    [
        ({"random": {**ROOM, "obstacles": 900}}, "no place where the vehicle could stand"),
        ({"random": {**ROOM, "size": [8, 5000]}}, "size"),
        ({"random": {**ROOM, "min_size": 2}}, "above `max_size`"),
        ({"map": "room.yaml"}, "both `random` and `map`"),
        ({"start": [-3, 0, 0]}, "off the map"),
    ],
)
def test_a_room_that_cannot_be_is_refused(world, cause):
    with pytest.raises(InputError, match=cause):
        load(**world)
