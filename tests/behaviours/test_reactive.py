import numpy as np
import pytest

TREES = ["follow_gap", "wall_follow"]


@pytest.fixture
def ring(room):
    """A corridor 2 m wide round a block."""
    return {"map": room((16, 10), [(2, 2, 14, 8)]), "start": [4, 1, 0]}


def laps_of_the_ring(states):
    return np.ptp(np.unwrap([np.arctan2(state.y - 5, state.x - 8) for state in states])) / (2 * np.pi)


@pytest.mark.parametrize("tree", TREES)
@pytest.mark.parametrize(("vehicle", "seconds"), [("f1tenth", 13), ("f1tenth_vesc", 15), ("explorer", 30)])
def test_any_vehicle_laps_a_square_corridor_past_obstacles(simulate, ring, tree, vehicle, seconds):
    discs = [{"at": [9, 1.3], "radius": 0.2}, {"at": [8, 9.2], "radius": 0.2}]
    run = simulate(tree, vehicle, seconds, world=ring | {"obstacles": discs})
    assert run.metrics.collisions == 0
    assert laps_of_the_ring(run.states) > 1


@pytest.mark.parametrize("tree", TREES)
def test_the_speed_input_is_the_top_speed(simulate, ring, tree):
    assert simulate(tree, time_limit=4, world=ring, inputs={"speed": 1.5}).metrics.max_speed == pytest.approx(1.5, 0.01)


@pytest.mark.parametrize("tree", TREES)
def test_a_car_waits_at_a_blocked_track_and_goes_on_when_it_clears(simulate, ring, tree):
    barrier = [{"at": [9, y], "radius": 0.35, "until": 7} for y in (0.35, 1, 1.65)]
    run = simulate(tree, time_limit=9.5, world=ring | {"obstacles": barrier})
    assert max(abs(state.speed) for state in run.states[100:170]) < 0.01
    assert "there is no way on" in run.ticks[150].notes
    assert run.states[-1].x > 11


@pytest.mark.parametrize("tree", TREES)
def test_a_car_that_starts_with_its_nose_at_a_wall_backs_out(simulate, ring, tree):
    run = simulate(tree, time_limit=10, world=ring | {"start": [4, 0.42, -1.0]})
    assert run.metrics.collisions == 0
    assert min(state.speed for state in run.states) < -0.1
    assert run.metrics.distance > 8


DROPOUT = {"at": 1, "fault": {"sensor": "scan", "kind": "dropout", "for": 2.5}}
PAUSE = {"sequence": [{"wait": 1}, {"timeout": {"seconds": 2.5, "do": {"emergency_stop": {"reason": "a pause"}}}}]}


@pytest.mark.parametrize(
    ("tree", "events"),
    [("wall_follow", [DROPOUT]), ({"root": {"parallel": ["follow_gap", {"force_success": {"do": PAUSE}}]}}, [])],
)
def test_a_car_that_was_told_to_stand_goes_on_forward(simulate, ring, tree, events):
    run = simulate(tree, time_limit=5, world=ring, events=events)
    speeds = [tick.command.speed for tick in run.ticks]
    assert not any(speeds[55:85]) and min(speeds) == 0 and speeds[-1] > 1


@pytest.mark.parametrize("tree", TREES)
def test_a_differential_drive_turns_round_in_a_dead_end(simulate, room, tree):
    run = simulate(tree, "turtlebot3", 25, world={"map": room((3, 0.6)), "start": [2, 0.3, 0]})
    assert run.metrics.collisions == 0
    assert run.states[-1].x < 1.5


@pytest.mark.parametrize(("side", "line"), [("right", 0.6), ("left", 2.4), ("both", 1.5)])
def test_wall_follow_settles_on_its_line(simulate, room, side, line):
    world, inputs = {"map": room((30, 3)), "start": [1, 1.1, 0.2]}, {"speed": 2, "side": side, "distance": 0.6}
    run = simulate("wall_follow", time_limit=9, world=world, inputs=inputs)
    assert [state.y for state in run.states[-50:]] == pytest.approx([line] * 50, abs=0.06)


@pytest.mark.parametrize("tree", TREES)
def test_on_open_ground_it_drives_straight(simulate, tree):
    last = simulate(tree, time_limit=3, inputs={"speed": 3}).states[-1]
    assert last.x > 7
    assert abs(last.y) < 0.3
