import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from autonomy.core.command import Command
from autonomy.core.geometry import Pose
from autonomy.core.grid import OCCUPIED, Grid
from autonomy.formats.vehicle_file import load_vehicle
from autonomy.platforms.sim.collisions import wall_contact
from autonomy.platforms.sim.world import Disc

CAR = load_vehicle("f1tenth")


def sampled_contact(grid, trail, grown):
    x, y = CAR.length / 2 + grown, CAR.width / 2 + grown
    points = np.stack(np.meshgrid(np.linspace(-x, x, 40), np.linspace(-y, y, 22)), axis=-1)
    poses = np.linspace(*trail, 30)
    return any((grid.sample(grid.cells, Pose(*pose).to_world(points), OCCUPIED) == OCCUPIED).any() for pose in poses)


@given(st.integers(0, 10**6))
def test_the_sweep_finds_what_dense_sampling_finds_and_nothing_further_off(seed):
    random = np.random.default_rng(seed)
    grid = Grid((random.random((60, 60)) < 0.004) * OCCUPIED, 0.05, Pose(*random.uniform(-3, 3, 3)))
    first = grid.origin.compose(Pose(*random.uniform(0.3, 2.7, 3)))
    trail = np.array([first, first + random.uniform(-0.2, 0.2, 3)])
    assert (
        sampled_contact(grid, trail, -0.003)
        <= bool(wall_contact(CAR, trail, grid))
        <= sampled_contact(grid, trail, 0.015)
    )


def test_a_thin_wall_cannot_be_jumped_inside_one_tick(simulator, hold):
    cells = np.zeros((40, 1000))
    cells[:, 320] = OCCUPIED
    car = simulator("f1tenth", "rate=1", walls=Grid(cells, 0.05, Pose(-1, -1)))
    assert all(abs(state.x - 15) > 1 for _, state in hold(car, Command(8, 0), 3))
    assert car.collision == "a wall"


def test_leaving_the_map_is_a_collision(simulator, hold):
    robot = simulator("explorer", walls=Grid(np.zeros((40, 40)), 0.05, Pose(-1, -1)))
    while not robot.collision:
        robot.step(Command(0.2, 0))
    assert (robot.collision, robot.state.x) == ("the edge of the map", pytest.approx(0.8, abs=0.011))


@pytest.mark.parametrize(("x", "collision"), [(0.29, "obstacle 0 (ball)"), (0.31, None)])
def test_an_obstacle_that_crosses_inside_one_tick_hits_or_just_misses(x, collision, simulator, hold):
    robot = simulator("explorer", obstacles=(Disc(at=(x, -3), velocity=(0, 40), radius=0.1, kind="ball"),))
    hold(robot, Command(), 0.5)
    assert robot.collision == collision


def test_an_obstacle_is_harmless_before_it_appears_and_after_it_vanishes(simulator, hold):
    gone, late = Disc(at=(2, 0), radius=0.2, until=1), Disc(at=(0.5, 0), radius=0.2, since=2)
    robot = simulator("explorer", obstacles=(gone, late))
    hold(robot, Command(1, 0), 3)
    assert (robot.collision, [obstacle.id for obstacle in robot.obstacles]) == (None, [1])
