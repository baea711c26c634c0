import json
import math
import time

import numpy as np
import pytest
from PIL import Image

from autonomy import FAILURE, RUNNING, Grid, Leaf, Mark, Pose, load_scenario, run_scenario, writes
from autonomy.formats.bundled import bundled
from autonomy.formats.map_server import write_map
from autonomy.scenario.run import Run

CIRCLE = [[3 * math.sin(angle), 3 - 3 * math.cos(angle)] for angle in np.linspace(0, math.tau, 200, endpoint=False)]
STRAIGHT = [[x, 0] for x in range(-1, 20)]
RAM = {"at": [3, 0], "velocity": [-2, 0], "radius": 0.3}


class Misplaced(Leaf):
    """Believes that it stands 0.3 m from the origin, and that it has mapped all that lies at x < 2."""

    pose: Pose = writes("pose", "The estimate.")
    map: Grid = writes("map", "The map.")

    def update(self):
        self.pose, self.map = Pose(0.3, 0, 0), Grid(np.zeros((100, 100)), 0.1, Pose(-8, -5))
        for kind, columns in {"points": 2, "line": 2, "segments": 4, "discs": 3}.items():
            self.show(kind, Mark(kind, np.ones((2, columns)), "vehicle"))
        self.show("$map", Mark("grid", self.map))
        self.show("malformed", Mark("discs", np.eye(2)))
        self.show("number", Mark("number", 1.0))
        return RUNNING


class GiveUp(Leaf):
    """Fails."""

    def update(self):
        self.feedback_message = r"it costs $\frac$"
        return FAILURE


class Broken(Leaf):
    """Raises."""

    def update(self):
        raise KeyError("wheel")


def scenario(root, **keys):
    written = {"vehicle": "explorer", "tree": {"root": root}, "time_limit": 5, **keys}
    return load_scenario(written, plugins=[Misplaced, GiveUp, Broken])


def run(root, out=None, **keys):
    return run_scenario(scenario(root, **keys), out)


def drive(speed, **more):
    return {"drive": {"speed": speed, **more}}


@pytest.mark.parametrize("name", bundled("scenario"))
def test_a_bundled_scenario_passes(name):
    assert run_scenario(load_scenario(name)).failures == []


def test_when_the_root_ends_the_vehicle_brakes_to_rest_and_then_the_run_ends():
    report = run(drive(1.5, seconds=2))
    assert (report.outcome, report.passed, report.metrics.final_speed) == ("success", True, 0)
    assert (report.metrics.time, report.metrics.distance) == pytest.approx((2.55, 3), abs=0.11)


def test_the_first_lap_ends_just_short_of_the_line_and_each_later_one_a_length_on():
    report = run(
        drive(1, curvature=1 / 3), world={"path": CIRCLE, "start": [0, 0, 0]}, until={"laps": 2}, time_limit=60
    )
    assert (report.outcome, report.metrics.laps) == ("until", 2)
    assert report.metrics.lap_times == pytest.approx([0.995 * 6 * math.pi + 1 / 6, 6 * math.pi], abs=0.2)
    assert report.metrics.best_lap == min(report.metrics.lap_times)


def test_driving_the_wrong_way_round_is_no_lap():
    metrics = run(drive(2, curvature=-1 / 3), world={"path": CIRCLE, "start": [0, 0, math.pi]}, time_limit=12).metrics
    assert (metrics.laps, metrics.best_lap) == (0, None)
    assert metrics.accel_p99 == pytest.approx(3, abs=0.3)


def test_a_run_can_end_at_a_distance():
    report = run(drive(1), until={"distance": 2})
    assert (report.outcome, report.metrics.distance) == ("until", pytest.approx(2.025, abs=0.025))


@pytest.mark.parametrize(("left", "violations"), [(0.69, 101), (0.71, 0)])
def test_offset_lane_and_clearance_are_measured_from_the_true_footprint(left, violations):
    lane, obstacle = {"left": left, "right": 0.1}, {"s": 3, "offset": -1, "radius": 0.25}
    metrics = run(
        drive(1), world={"path": STRAIGHT, "start": [0, 0.5, 0], "lane": lane, "obstacles": [obstacle]}
    ).metrics
    assert (metrics.lateral_error_mean, metrics.lateral_error_max, metrics.clearance) == pytest.approx((0.5, 0.5, 1.05))
    assert metrics.lane_violations == violations


def test_the_trees_pose_and_map_are_held_against_the_truth_and_its_marks_are_drawn(tmp_path):
    write_map(
        Grid(np.pad(np.zeros((40, 200)), 1, constant_values=100), 0.05, Pose(-3.05, -1.05)), tmp_path / "hall.yaml"
    )
    metrics = run("misplaced", tmp_path, world={"map": str(tmp_path / "hall.yaml")}, time_limit=1).metrics
    assert (metrics.pose_error_mean, metrics.pose_error_max, metrics.explored) == pytest.approx((0.3, 0.3, 0.5))
    assert len(Image.open(tmp_path / "run.png").getcolors(10**6)) > 100


def test_stops_and_interventions_count_as_episodes_and_the_last_is_explained():
    halt = {"force_success": {"do": {"timeout": {"seconds": 0.5, "do": {"emergency_stop": {"reason": "a test"}}}}}}
    blind = [{"at": at, "fault": {"sensor": "scan", "kind": "dropout", "for": 0.6}} for at in (2.5, 3.5, 4.5)]
    report = run({"sequence": [halt, drive(1, seconds=1), halt, drive(1)]}, events=blind)
    assert (report.metrics.emergency_stops, report.metrics.guard_interventions) == (2, 3)
    assert report.last_stop.time == pytest.approx(4.6, abs=0.06)
    assert "`scan` is stale" in report.last_stop.reason


def test_events_reach_the_tree_as_messages_in_the_order_of_their_times():
    events = [
        {"at": 2, "set": {"speed": 0.5}},
        {"at": 0.3, "send": {"type": "mission"}},
        {"at": 0, "set": {"speed": 1}},
    ]
    with Run(scenario(drive("$speed"), events=events)) as stepped:
        ticks = [stepped.step() for _ in range(60)]
    heard = [(tick.observation.time, message.topic) for tick in ticks for message in tick.observation.messages]
    assert heard == [(0, "@set"), (0.3, "@fleet"), (2, "@set")]
    assert [ticks[n].command.speed for n in (39, 59)] == [1, 0.5]


@pytest.mark.parametrize(
    ("root", "keys", "failure", "ending"),
    [
        ("give_up", {}, "outcome is failure, expected no failure", r"`give_up` failed (it costs $\frac$)"),
        ("broken", {}, "outcome is failure, expected no failure", "KeyError"),
        (drive(0), {"world": {"obstacles": [RAM]}}, "collisions is 1, expected 0", "hit obstacle 0"),
        (drive(1), {"expect": {"max_speed": {"max": 0.5}}}, "max_speed is 1, expected at most 0.5", "time limit"),
        (drive(1), {"expect": {"time": 4}}, "time is 5, expected 4", "time limit"),
        (drive(1), {"expect": {"outcome": "success"}}, "outcome is time_limit, expected success", "time limit"),
        (
            drive(1),
            {"expect": {"pose_error_max": {"max": 1}}},
            "pose_error_max is not measured, expected at most 1",
            "",
        ),
    ],
)
def test_a_failed_run_says_what_was_measured_and_how_it_ended(root, keys, failure, ending):
    report = run(root, **keys)
    assert [each.finding for each in report.expectations if not each.passed] == [failure]
    assert ending in report.ending


@pytest.mark.parametrize(
    ("root", "keys"),
    [
        ("give_up", {"expect": {"outcome": "failure"}}),
        (drive(0), {"world": {"obstacles": [RAM]}, "expect": {"outcome": "collision"}}),
        (drive(0), {"world": {"obstacles": [RAM]}, "expect": {"collisions": 1}}),
        (drive(0), {"expect": {"clearance": {"min": 2}}}),
    ],
)
def test_what_is_expected_passes(root, keys):
    assert run(root, **keys).passed


def test_a_run_that_collides_at_once_still_writes_its_files_with_the_users_words_as_text(tmp_path):
    report = run("succeed", tmp_path, world={"obstacles": [{"at": [0, 0], "radius": 1, "class": r"$\frac$"}]})
    assert (report.outcome, report.metrics.time) == ("collision", 0)
    assert {file.name for file in tmp_path.iterdir()} == {"report.json", "trajectory.csv", "run.png", "run.mcap"}


def test_the_trajectory_has_the_state_of_each_tick_with_the_command_then_issued_and_the_final_state(tmp_path):
    report = run(drive(1), tmp_path, time_limit=1)
    header, first, *rows = (tmp_path / "trajectory.csv").read_text().splitlines()
    assert header == "t,x,y,yaw,speed,steer,cmd_speed,cmd_steer"
    assert first == "0.000000," * 6 + "1.000000,0.000000"
    assert len(rows) == 20
    assert rows[-1].startswith(f"1.000000,{report.metrics.distance:.6f},")


def test_one_seed_gives_one_run_byte_for_byte_and_another_seed_another(cli, tmp_path):
    runs = []
    for number, seed in enumerate((3, 3)):
        cli("run", "demo", "--set", "time_limit=3", "--seed", seed, "--out", number)
        written = {file.name: file.read_bytes() for file in (tmp_path / str(number)).iterdir()}
        runs.append({**written, "report.json": {**json.loads(written["report.json"]), "timing": None}})
    assert [name for name in runs[0] if runs[0][name] != runs[1][name]] == []
    other = run_scenario(load_scenario("demo", ["time_limit=3"], seed=4))
    assert other.metrics.distance != runs[0]["report.json"]["metrics"]["distance"]


def test_an_observer_that_raises_changes_nothing_and_is_closed():
    class Faulty:
        closed = False

        def observe(self, tick):
            raise OSError

        def close(self):
            self.closed = True

    observer = Faulty()
    assert run_scenario(scenario(drive(1)), observers=[observer]).metrics == run(drive(1)).metrics
    assert observer.closed


def test_a_paced_run_is_no_faster_than_its_pace_and_tells_its_progress():
    shares, paced = [], scenario(drive(1), time_limit=1)
    began = time.monotonic()
    run_scenario(paced, pace=4, progress=shares.append)
    assert time.monotonic() - began >= 0.25
    assert shares == pytest.approx(np.arange(1, 21) / 20)
