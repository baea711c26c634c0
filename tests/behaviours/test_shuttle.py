import math
from itertools import groupby

import numpy as np
import pytest

from autonomy.core import messages, service
from autonomy.core.errors import InputError
from autonomy.core.georeference import Georeference
from autonomy.core.messages import Message
from autonomy.engine.registry import Registry
from autonomy.recording.replay import replay
from autonomy.scenario.loader import load_scenario
from autonomy.scenario.run import Run

LANE = {"left": 1.75, "right": 1.75}
LEAVES = Registry()
STRAIGHT = [[0, 0], [40, 0]]
BENDS = [[x, 3 * math.sin(x / 7)] for x in np.arange(0, 44.5, 0.5).tolist()]
RAN, BROKE = ["pending", "processing", "completed"], ["pending", "processing", "interrupted"]


def stations(*places):
    return [{"id": n, "name": f"S{n}", "x": x, "y": y} for n, (x, y) in enumerate(places, 1)]


def order(name, station):
    return {"type": "mission", "mission_id": name, "attributes": {"to": {"station_id": station}}}


def cancel(name):
    return {"type": "cancel_mission", "mission_id": name}


def sent(ticks, topic=service.FLEET):
    return [message.data for tick in ticks for message in tick.outbox if message.topic == topic]


def reports(ticks):
    return [frame["attributes"] for frame in sent(ticks)]


def told(reports):
    """Each mission's states, in the order in which they were reported, with the first report of each."""
    story = {}
    for report in reports:
        if status := report["mission_status"]:
            story.setdefault(status["mission_id"], {}).setdefault(status["state"], {**report, **status})
    return story


def states(ticks):
    return {name: list(story) for name, story in told(reports(ticks)).items()}


def runs_of(values):
    return [value for value, _ in groupby(values)]


@pytest.fixture
def serve(simulate):
    """The shuttle at one end of a path, with a station at each end. `sends` are pairs of a time and a frame."""

    def serve(sends, seconds, path=STRAIGHT, events=(), world=None, sets=(), **inputs):
        start = [*path[0], math.atan2(path[1][1] - path[0][1], path[1][0] - path[0][0])]
        inputs = {"path": path, "stations": stations(path[0], path[-1]), "lane": LANE, **inputs}
        world = {"path": path, "lane": inputs["lane"], "start": start, **(world or {})}
        events = [*({"at": at, "send": frame} for at, frame in sends), *events]
        return simulate("shuttle", "ez10", seconds, inputs=inputs, world=world, events=events, sets=sets)

    return serve


def stepped(inputs, seconds, due, start=(0, 0, 0), sets=(), out=None):
    """The ticks and true states of a run whose tree hears `due`, which lists messages by tick."""
    written = {"vehicle": "ez10", "tree": "shuttle", "inputs": inputs, "world": {"start": start}, "time_limit": seconds}
    ticks, truth = [], []
    with Run(load_scenario(written, sets, plugins=LEAVES), out) as run:
        while not run.finished:
            truth.append(run.simulator.state)
            ticks.append(run.step(due.get(len(ticks), ())))
    return ticks, truth


def test_it_follows_bends_at_full_speed_as_well_in_reverse_as_forward_and_arrives_where_and_when_it_said(serve):
    run = serve([(0, order("out", 2)), (17, order("back", 1))], 34, BENDS, speed=5)
    story = told(reports(run.ticks))
    for name, goal in (("out", BENDS[-1]), ("back", BENDS[0])):
        first, last = story[name]["pending"], story[name]["completed"]
        assert first["eta"] == pytest.approx(last["timestamp"] - first["timestamp"], rel=0.1)
        assert math.dist(run.states[round(last["timestamp"] * 20) + 10].pose[:2], goal) < 0.1
        assert first["route"]["coordinates"][-1] == pytest.approx(goal, abs=0.05)
    speeds = [state.speed for state in run.states]
    assert max(speeds) == pytest.approx(-min(speeds), rel=0.05)
    assert run.metrics.lateral_error_max < 0.05
    assert run.metrics.accel_p99 < 1.5
    assert run.metrics.guard_interventions == 0


@pytest.mark.parametrize("event", [{"send": cancel("m")}, {"set": {"manual": True}}])
def test_a_cancel_or_a_switch_to_manual_brings_a_smooth_stop_and_only_then_ends_the_mission(serve, event):
    run = serve([(0, order("m", 2))], 9, BENDS, events=[{"at": 4, **event}])
    assert states(run.ticks) == {"m": BROKE}
    assert told(reports(run.ticks))["m"]["interrupted"]["vehicle_speed"] < 0.02
    assert np.abs(np.diff([state.speed for state in run.states])).max() * 20 < 1.0
    managers = runs_of(report["mission_manager_state"] for report in reports(run.ticks))
    assert managers == ["idle", "processing", "disabled" if "set" in event else "idle"]


def test_the_slow_speed_is_reached_evenly_in_a_second(serve):
    run = serve([(0, order("m", 2))], 6.5, events=[{"at": 5, "set": {"speed": service.SLOW}}], speed=service.FAST)
    assert [run.ticks[n].command.speed for n in (99, 109, 119, 129)] == pytest.approx([3.4, 2.55, 1.7, 1.7], abs=0.01)


def test_it_slows_waits_behind_what_it_cannot_pass_and_goes_on(serve):
    pedestrian = {"at": [14, 0], "radius": 0.3, "until": 13}
    run = serve([(0, order("m", 2))], 20, [[0, 0], [16, 0]], world={"obstacles": [pedestrian]})
    assert run.states[12 * 20].speed < 0.1
    assert states(run.ticks) == {"m": RAN}
    assert run.metrics.clearance > 1.9
    assert run.metrics.accel_p99 < 1.1
    assert (run.metrics.emergency_stops, run.metrics.guard_interventions) == (0, 0)


def test_it_steps_aside_on_the_side_that_has_room_in_either_direction_and_after_a_cancel_half_way_past(serve):
    sends = [(0, order("a", 2)), (6.2, cancel("a")), (11, order("b", 2)), (22, order("c", 1))]
    run = serve(sends, 39, lane={"left": 3.5, "right": 1.5}, world={"obstacles": [{"at": [20, -0.3], "radius": 0.4}]})
    assert states(run.ticks) == {"a": BROKE, "b": RAN, "c": RAN}
    assert run.metrics.clearance > 0.45
    assert (run.metrics.lane_violations, run.metrics.guard_interventions) == (0, 0)


def test_it_yields_to_somebody_who_crosses_from_one_lidars_view_into_the_others_and_then_arrives(serve):
    walker = {"at": [9, -4], "velocity": [0, 1.3], "radius": 0.3}
    run = serve([(0, order("m", 2))], 14, [[0, 0], [12, 0]], world={"obstacles": [walker]})
    assert states(run.ticks) == {"m": RAN}
    assert run.metrics.clearance > 1 and run.metrics.guard_interventions == 0


def test_walls_beside_the_lane_that_are_on_no_map_do_not_slow_it(serve, room):
    street = room((50, 10), [(10, 7.2, 45, 7.6), (10, 2.4, 45, 2.8)], resolution=0.1)
    run = serve([(0, order("m", 2))], 9, [[4, 5], [44, 5]], world={"map": street})
    assert min(state.speed for state in run.states[100:]) > 3.35


def test_a_metro_serves_each_station_out_and_back_ignores_missions_and_resumes_after_manual(serve):
    events = [{"at": 6.5, "set": {"manual": True}}, {"at": 8, "set": {"manual": False}}]
    places = stations((6, 0), (0, 0), (3, 0))
    run = serve([(1, order("m", 1))], 23, events=events, stations=places, mode="metro", dwell=1.5)
    stands = [list(each) for still, each in groupby(run.states, lambda state: abs(state.speed) < 0.03) if still]
    assert [each[-1].x for each in stands if len(each) >= 30][:4] == pytest.approx([0, 3, 6, 3], abs=0.1)
    assert states(run.ticks) == {}
    assert sent(run.ticks, service.IGNORED) == ['mission "m": the shuttle is in metro mode']


def test_a_mission_from_off_the_path_is_interrupted_with_its_cause_and_a_bad_frame_is_logged(serve, caplog):
    run = serve([(0, order("m", 2)), (0.5, order("n", 9))], 1, world={"start": [5, 8, 0]})
    assert states(run.ticks) == {"m": ["pending", "interrupted"]}
    assert run.metrics.distance == 0
    assert "is not on the path" in caplog.text
    assert "no station has the id 9" in caplog.text


@pytest.mark.parametrize(("setting", "story"), [("finish", RAN), ("stop", BROKE)])
def test_a_lost_link_stops_the_shuttle_only_if_that_is_set(setting, story):
    inputs = {"path": STRAIGHT, "stations": stations((3, 0)), "on_link_loss": setting, "on_mission": True}
    ticks, _ = stepped(inputs, 5, {0: [Message(service.FLEET, order("m", 1))], 20: [Message(service.LINK, False)]})
    assert states(ticks) == {"m": story}
    assert reports(ticks)[2]["mission_manager_state"] == "on_mission"


def test_after_a_restart_the_broken_mission_is_interrupted_and_does_not_run_again_and_all_of_it_replays(tmp_path):
    inputs = {"path": STRAIGHT, "stations": stations((9, 0))}
    before, _ = stepped(inputs, 0.5, {0: [Message(service.FLEET, order("m", 1))]})
    due = {
        0: [Message(service.MEMORY, sent(before, service.MEMORY)[-1]), Message(service.FLEET, order("m", 1))],
        10: [Message(service.FLEET, order("n", 1))],
    }
    ticks, truth = stepped(inputs, 1.5, due, out=tmp_path)
    assert states(ticks) == {"m": ["interrupted"], "n": ["pending", "processing"]}
    assert truth[10].x == 0 < truth[-1].x
    assert sent(ticks, service.MEMORY)[-1] == {"mission_ids": ["m", "n"], "last_state": "processing"}
    assert replay(tmp_path / "run.mcap").identical


def test_stations_in_degrees_are_served_and_the_route_is_longitude_and_latitude():
    latitude, longitude = Georeference(47.25, -1.55).to_degrees((30, 0)).tolist()
    places = [{"id": 1, "name": "Port", "latitude": latitude, "longitude": longitude}]
    inputs = {"path": {"points": STRAIGHT, "origin": [47.25, -1.55]}, "stations": places}
    ticks, _ = stepped(inputs, 0.2, {0: [Message(service.FLEET, order("m", 1))]})
    route = reports(ticks)[-1]["mission_status"]["route"]["coordinates"]
    assert [*route[0], *route[-1]] == pytest.approx([-1.55, 47.25, longitude, latitude], abs=1e-6)


def test_a_thousand_random_orders_cancels_and_mode_switches_break_no_rule():
    random, due, count, names = np.random.default_rng(6), {}, 0, ["none"]
    for number in range(1000):
        count += random.choice([0, 0, 1, 1, 2, 3, 6, 15])
        kind = random.choice(["order", "again", "cancel", "manual", "mode"], p=[0.4, 0.1, 0.25, 0.2, 0.05])
        names += [f"m{number}"] * int(kind == "order")
        frames = {
            "order": Message(service.FLEET, order(names[-1], int(random.integers(1, 5)))),
            "again": Message(service.FLEET, order(str(random.choice(names)), 1)),
            "cancel": Message(service.FLEET, cancel(str(random.choice(names[-3:])))),
            "manual": Message(messages.SET, {"manual": bool(random.random() < 0.25)}),
            "mode": Message(messages.SET, {"speed": float(random.choice([service.SLOW, service.FAST]))}),
        }
        due.setdefault(count, []).append(frames[kind])
    inputs = {"path": STRAIGHT, "stations": stations((5, 0), (5.4, 0), (6.5, 0))}
    ticks, truth = stepped(inputs, count / 10 + 5, due, start=(5, 0, 0), sets=["vehicle.rate=10"])

    told_of = runs_of((each["mission_id"], each["state"]) for r in reports(ticks) if (each := r["mission_status"]))
    stories = [(name, [state for _, state in each]) for name, each in groupby(told_of, lambda pair: pair[0])]
    assert len({name for name, _ in stories}) == len(stories), "a mission came back after another"
    assert [name for name, _ in stories] == sent(ticks, service.MEMORY)[-1]["mission_ids"]
    endings = [story for _, story in stories]
    allowed = (RAN, BROKE, ["pending", "interrupted"])
    assert sum(map(endings.count, allowed)) == len(endings)
    assert min(map(endings.count, allowed)) >= 3
    state = None
    for tick, true in zip(ticks, truth, strict=True):
        state = tick.writes.get("mission_state", state)
        assert state == "processing" or (tick.command.speed == 0 and abs(true.speed) < 0.03), tick.observation.time
        assert tick.error is None


def test_go_to_crosses_a_map_to_a_named_place(simulate, room):
    flat = room((8, 5), [(3, 0, 3.2, 3.5)])
    inputs = {"map": flat, "stations": stations((1, 1), (6, 1)), "to": "S2"}
    run = simulate("go_to", "explorer", inputs=inputs, world={"map": flat, "start": [1, 1, -2]})
    assert run.report.outcome == "success"
    assert math.dist(run.states[-1].pose[:2], (6, 1)) < 0.1


@pytest.mark.parametrize(
    ("tree", "inputs", "cause"),
    [
        ("shuttle", {"path": STRAIGHT, "stations": stations((5, 500))}, "`S1` is 500 m from the path"),
        ("shuttle", {"stations": stations((5, 0))}, "nothing to plan on"),
        ("go_to", {"path": STRAIGHT, "stations": stations((5, 0)), "to": "S9"}, "no station `S9`"),
    ],
)
def test_inputs_that_cannot_work_are_refused_before_the_vehicle_moves(simulate, tree, inputs, cause):
    with pytest.raises(InputError) as error:
        simulate(tree, "ez10", inputs=inputs)
    assert str(error.value).count(cause) == 1


@pytest.mark.parametrize(("speed", "curvature"), [(5, 0), (-5, 0), (3, 0.1), (-3, 0.1)])
def test_the_guard_stops_for_what_lies_on_the_arc_at_either_end_and_for_nothing_beside_it(simulate, speed, curvature):
    def place(distance):
        turn = distance * curvature
        return [math.sin(turn) / curvature, (1 - math.cos(turn)) / curvature] if curvature else [distance, 0]

    sense = math.copysign(1, speed)
    beside = [sense * 9, 0 if curvature else 1.7]
    obstacles = [{"at": at, "radius": 0.3} for at in (place(sense * 18), beside, place(-sense * 2.7))]
    drive = {"drive": {"speed": speed, "curvature": curvature}}
    run = simulate(drive, "ez10", 9, world={"obstacles": obstacles})
    assert (run.metrics.collisions, run.metrics.final_speed) == (0, pytest.approx(0, abs=0.02))
    assert run.metrics.max_speed == pytest.approx(abs(speed), abs=0.1)
    assert 14 < run.metrics.distance < 15.5
