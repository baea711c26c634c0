import pytest

from autonomy import load_scenario, run_scenario


def run(root, obstacles=(), **expect):
    world = {"start": [0, 0, 0], "obstacles": list(obstacles)}
    scenario = {"version": 1, "vehicle": "explorer", "tree": {"root": root}, "world": world, "time_limit": 6}
    return run_scenario(load_scenario({**scenario, "expect": expect}))


@pytest.mark.parametrize(
    ("beside", "expect"),
    [
        (0.3, {"emergency_stops": 1, "distance": {"min": 1.4, "max": 2}}),
        (0.8, {"emergency_stops": 0, "distance": {"min": 5}}),
    ],
)
def test_only_an_obstacle_in_the_vehicles_way_is_ahead(beside, expect):
    stop = {"reactive_sequence": [{"obstacle_ahead": 1}, "emergency_stop"]}
    assert run(
        {"reactive_fallback": [stop, {"drive": {"speed": 1}}]}, [{"at": [3, beside], "radius": 0.3}], **expect
    ).passed


@pytest.mark.parametrize(("yaw_tolerance", "outcome"), [(None, "success"), (0.5, "time_limit")])
def test_a_pose_is_reached_by_distance_and_by_heading_if_asked(yaw_tolerance, outcome):
    reached = {"pose_reached": {"goal": [2, 0.1, 1], "yaw_tolerance": yaw_tolerance}}
    root = {"reactive_sequence": ["localize", {"reactive_fallback": [reached, {"drive": {"speed": 1}}]}]}
    assert run(root, outcome=outcome).passed
