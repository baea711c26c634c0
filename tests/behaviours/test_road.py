import numpy as np
import pytest

from autonomy import InputError, load_scenario
from autonomy.core import messages
from autonomy.core.messages import Message
from autonomy.engine.registry import Registry
from autonomy.recording.replay import replay
from autonomy.scenario.run import Run

WIDE, NARROW = {"left": 5.25, "right": 1.75}, {"left": 1.75, "right": 1.75}
STRAIGHT = [[x, 0] for x in range(0, 131, 10)]
PEDESTRIAN = {"s": 60, "radius": 0.4, "class": "pedestrian"}
LEAVES = Registry()


def road(obstacles=(), lane=WIDE, path=STRAIGHT, **inputs):
    world = {"path": path, "lane": lane, "start": [0, 0, 0], "obstacles": list(obstacles)}
    return {"vehicle": "zoe", "inputs": {"path": path, "lane": lane, **inputs}, "world": world}


def stops(run):
    return [tick.decision.stop.reason for tick in run.ticks if tick.decision.stop]


def marked(run, name):
    return [mark for tick in run.ticks for (_, called), mark in tick.marks.items() if called == name]


def hardest_braking(run):
    return -np.diff([state.speed for state in run.states]).min() * 20


def test_it_passes_on_the_side_that_fits_and_returns_to_the_lane(simulate):
    run = simulate("road", **road([PEDESTRIAN | {"offset": 0.4}]))  # the right would be shorter
    assert run.report.outcome == "success"
    assert 2 <= run.metrics.clearance < 2.4
    assert run.metrics.lane_violations == run.metrics.emergency_stops == run.metrics.guard_interventions == 0
    assert max(state.y for state in run.states) > 3.6 and abs(run.states[-1].y) < 0.05
    assert all(marked(run, name) for name in ("lane", "zones", "detour", "limit_cycles", "lateral_error"))


def test_without_a_lane_or_a_tracking_leaf_the_short_tree_passes(simulate):
    watch = {"reactive_sequence": [{"within_boundaries": {"path": "$detour"}}, {"follow_path": {"path": "$detour"}}]}
    avoid = {"avoid_obstacle": {"path": "$path", "clearance": 2.0, "detour": "$detour"}}
    root = {"reactive_sequence": ["localize", avoid, {"reactive_fallback": [watch, "emergency_stop"]}]}
    written = road([PEDESTRIAN | {"offset": 0.4}]) | {"inputs": {"path": STRAIGHT}}
    run = simulate({"inputs": {"path": {"type": "path"}}, "root": root}, time_limit=13, **written)
    assert run.metrics.clearance >= 2 and min(state.y for state in run.states) < -2.8


def test_it_passes_what_a_lidar_shows(simulate):
    lidar = "vehicle.sensors.objects={kind: scan, topic: scan, rate: 20, beams: 1440, range_max: 50}"
    run = simulate("road", time_limit=13, sets=[lidar], **road([PEDESTRIAN]))
    assert run.ticks[0].observation.scan is run.ticks[0].observation.sensors["objects"]
    assert run.metrics.clearance >= 2 and run.metrics.emergency_stops == 0 and run.states[-1].x > 70


def test_in_a_narrow_lane_it_stops_gently_says_why_and_goes_on_a_moment_after_the_way_clears(simulate):
    run = simulate("road", time_limit=22, **road([PEDESTRIAN | {"until": 17}], NARROW))
    assert 2 <= run.metrics.clearance < 4.5 and hardest_braking(run) < 2
    assert run.metrics.emergency_stops == 1 and run.metrics.lane_violations == 0
    assert any("no way past the pedestrian" in reason for reason in stops(run))
    assert all(mark.alert and (np.abs(mark.data[:, 1]) > 1.75).all() for mark in marked(run, "violations"))
    assert marked(run, "violations")
    assert run.states[18 * 20].speed < 0.01 and run.states[-1].speed > 3


def test_it_brakes_fully_for_what_appears_close_ahead(simulate):
    run = simulate("road", time_limit=11, **road([PEDESTRIAN | {"s": 47, "from": 7.2}], NARROW))
    assert run.metrics.collisions == 0 and run.metrics.final_speed < 0.01 and hardest_braking(run) > 5.5


def test_a_latched_stop_waits_for_a_release():
    written = road([PEDESTRIAN | {"s": 7, "until": 4}], NARROW, latch=True) | {"tree": "road", "time_limit": 60}
    with Run(load_scenario(written, plugins=LEAVES)) as run:
        last = [run.step() for _ in range(200)][-1]
        assert last.command.speed == 0 and "until released" in last.decision.stop.reason
        run.step([Message(messages.RELEASE)])
        assert [run.step() for _ in range(20)][-1].command.speed > 1


def test_it_stands_while_it_is_out_of_its_lane(simulate):
    written = road(lane=NARROW)
    written["world"]["start"] = [10, 1.2, 0]
    run = simulate("road", time_limit=1, **written)
    assert run.metrics.distance == 0 and "over the lane's edge" in stops(run)[-1]


def test_it_stops_before_a_place_where_its_lane_is_too_narrow(simulate):
    gaps = [0.7 if x == 50 else 1.75 for x, _ in STRAIGHT]
    written = road(lane=NARROW)
    written["inputs"]["lane"] = {"left": gaps, "right": 1.75}
    run = simulate("road", time_limit=15, **written)
    assert 40 < run.states[-1].x < 47 and run.metrics.final_speed < 0.01 and "too tight" in stops(run)[-1]


@pytest.mark.parametrize(("end", "fits"), [([0, 15], True), ([-9, 12], False), ([-15, 1], False)])
def test_it_widens_a_sharp_corner_inside_the_lane_or_stops_before_it(simulate, end, fits):
    written = road(lane=NARROW, path={"points": [[-16, 0], [0, 0], end], "closed": False})
    written["world"]["start"] = [-16, 0, 0]
    run = simulate("road", time_limit=18 if fits else 9, **written)
    assert run.metrics.lane_violations == 0 and run.metrics.final_speed < 0.05
    assert run.report.outcome == "success" if fits else "too tight" in stops(run)[-1] and run.states[-1].x < -2


def test_a_lane_with_the_wrong_number_of_gaps_is_refused():
    written = road() | {"tree": "road", "time_limit": 1}
    written["inputs"]["lane"] = {"left": [1, 2, 3]}
    with pytest.raises(InputError, match="3 `left` gaps, and the path has 14"):
        load_scenario(written, plugins=LEAVES)


def test_it_follows_a_car_down_to_a_standstill_and_away_again(simulate):
    car = {"radius": 1, "class": "car"}
    phases = [{"s": 20, "speed": 4, "until": 8}, {"s": 52, "from": 8, "until": 16}, {"s": 52, "speed": 3, "from": 16}]
    cruise = {"reactive_sequence": ["localize", "adaptive_cruise", "follow_path"]}
    written = road([car | phase for phase in phases]) | {"inputs": {"path": STRAIGHT}}
    run = simulate({"inputs": {"path": {"type": "path"}}, "root": cruise}, time_limit=24, **written)
    assert run.states[16 * 20].speed < 0.2 and run.metrics.final_speed == pytest.approx(3, abs=0.3)
    assert 2.8 < run.metrics.clearance < 4 and run.metrics.guard_interventions == 0


@pytest.mark.parametrize(("begins", "yields"), [(5.5, True), (11, False)])
def test_it_yields_to_somebody_who_would_cross_its_way(simulate, begins, yields):
    walker = {"at": [60, -7], "velocity": [0, 1.4], "from": begins, "radius": 0.4}
    run = simulate("road", time_limit=18, **road([walker], NARROW))
    assert run.metrics.clearance >= 2 and run.metrics.emergency_stops == 0 and run.states[-1].x > 62
    assert (min(state.speed for state in run.states[120:260]) < 4) == yields


def test_it_does_not_stay_beside_something_that_drifts_toward_it(simulate):
    run = simulate("road", time_limit=22, **road([{"at": [60, -1], "velocity": [0, 0.2], "radius": 0.4}]))
    assert run.metrics.collisions == 0 and run.states[-1].x > 70


def test_follow_target_trails_the_target_and_fails_once_it_is_gone(simulate):
    walker = {"at": [12, 2], "velocity": [2, 0.6], "until": 12, "radius": 0.3, "class": "pedestrian"}
    world = {"start": [0, 0, 0], "obstacles": [walker, {"at": [8, -4], "radius": 0.3}]}
    root = {"reactive_sequence": ["localize", {"follow_target": {"of_class": "pedestrian", "distance": 3}}]}
    run = simulate(root, "zoe", world=world)
    state = run.states[12 * 20]
    assert np.hypot(36 - state.x, 9.2 - state.y) == pytest.approx(2.045 + 3 + 0.3, abs=0.3)
    assert run.report.outcome == "failure" and run.metrics.collisions == 0


@pytest.mark.parametrize("missed", [0.0, 0.3])
def test_the_guard_brakes_for_a_listed_object(simulate, missed):
    world = {"start": [0, 0, 0], "obstacles": [{"at": [30, 0.5], "radius": 0.4}]}
    run = simulate({"drive": {"speed": 8}}, "zoe", 8, sets=[f"vehicle.sensors.objects.missed={missed}"], world=world)
    assert run.metrics.collisions == 0 and run.metrics.clearance < 1.5 and run.metrics.final_speed < 0.05


def waypoints(points, frame="map"):
    poses = [{"pose": {"position": {"x": x, "y": y, "z": 0.0}}} for x, y in points]
    return [Message("waypoints", {"header": {"frame_id": frame}, "poses": poses})]


@pytest.mark.parametrize(
    ("bad", "cause"),
    [
        (waypoints([]), "no points"),
        (waypoints([(1, 0)]), "only one"),
        (waypoints([(0, 0), (float("nan"), 0), (9, 0)]), "point 2: (nan, 0.0) is not finite"),
        (waypoints([*STRAIGHT, (5000, 0)]), "point 15: the path jumps by 4,870.0 m"),
        (waypoints(STRAIGHT, "odom"), "the frame `odom`"),
    ],
)
def test_bad_waypoints_stop_the_car_with_the_cause_until_good_ones_come(bad, cause):
    with Run(load_scenario({"vehicle": "zoe", "tree": "road_live", "time_limit": 60}, plugins=LEAVES)) as run:

        def after(news):
            run.step(news)
            return [run.step() for _ in range(30)][-1]

        assert "waiting for waypoints" in run.step().decision.stop.reason
        assert after(waypoints(STRAIGHT)).command.speed > 1
        stopped = after(bad)
        assert stopped.command.speed == 0 and cause in stopped.decision.stop.reason
        again = after(waypoints([(x, y + 0.3) for x, y in STRAIGHT]))
        assert again.command.speed > 1 and again.command.steer > 0


def test_lagging_steering_tracks_a_slalom_within_its_limits(simulate):
    slalom = [[x, 2 * (1 - np.cos(x / 8))] for x in range(0, 120, 2)]
    follow = {"follow_path": {"path": slalom, "steer_rate": 0.3, "steer_jerk": 1}}
    run = simulate({"reactive_sequence": ["localize", follow]}, "zoe", 14, world={"path": slalom, "start": [0, 0, 0]})
    rates = np.diff([tick.command.steer for tick in run.ticks]) * 20
    assert run.metrics.lateral_error_max < 0.1
    assert np.abs(rates).max() <= 0.3 + 1e-9 and np.abs(np.diff(rates)).max() * 20 <= 1 + 1e-9


def test_a_drive_among_listed_objects_replays_exactly(tmp_path):
    written = road([PEDESTRIAN | {"s": 30}]) | {"tree": "road", "time_limit": 3}
    with Run(load_scenario(written, plugins=LEAVES), tmp_path) as run:
        while not run.finished:
            run.step()
    assert replay(tmp_path / "run.mcap").identical
