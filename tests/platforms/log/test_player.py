import json

import numpy as np
import pytest

from autonomy.core.errors import InputError
from autonomy.core.geometry import Pose
from autonomy.core.obstacle import Obstacle
from autonomy.core.scan import Scan
from autonomy.platforms.log.player import with_obstacles
from autonomy.scenario.loader import load_scenario
from autonomy.scenario.run import Run


@pytest.fixture
def play(bag):
    """Tick a tree against four seconds of driving straight at 1 m/s. Gives the report and the ticks."""
    file = str(bag.drive(seconds=4, beams=360).write())

    def play(root=None, events=(), **world):
        tree = {"root": root or {"drive": {"speed": 1}}}
        written = {"vehicle": "explorer", "tree": tree, "world": {"log": file, **world}, "events": list(events)}
        ticks = []
        with Run(load_scenario(written)) as run:
            while not run.finished:
                ticks.append(run.step())
            return run.finish(), ticks

    return play


def test_a_log_is_played_a_scan_a_tick_to_its_end(play):
    report, ticks = play()
    assert (report.passed, report.outcome, len(ticks)) == (True, "until", 40)
    assert report.metrics.distance == pytest.approx(3.9, abs=1e-3)
    assert {tick.command.speed for tick in ticks} == {1}


@pytest.mark.parametrize("world", [{"at": [2.5, 0]}, {"s": 2.5}, {"at": [7, 9.5], "start": [7, 7, np.pi / 2]}])
def test_the_guard_stops_for_a_virtual_obstacle_and_the_log_drives_on(play, world):
    disc = {"radius": 0.2, **world}
    report, ticks = play(start=disc.pop("start", None), obstacles=[disc])
    assert ticks[0].observation.scan.points[0] == pytest.approx([2.3, 0], abs=1e-3)
    assert [ticks[row].command.speed for row in (5, 22, 38)] == [1, 0, 1]
    assert ticks[19].command.speed < 0.9
    assert (report.outcome, report.metrics.collisions) == ("until", 0) and report.metrics.guard_interventions >= 1


def test_an_obstacle_that_is_met_while_the_command_drives_on_is_a_collision(play):
    report, _ = play(obstacles=[{"at": [2.2, 0], "radius": 0.2, "from": 1.95}])
    assert (report.passed, report.outcome) == (False, "collision")


def test_a_fault_spoils_a_logged_sensor(play):
    _, ticks = play(events=[{"at": 1, "fault": {"sensor": "scan", "kind": "dropout", "for": 1}}])
    assert [ticks[row].command.speed for row in (5, 18, 30)] == [1, 0, 1]


def test_a_tree_that_ends_does_not_wait_for_the_log_to_stop(play):
    report, _ = play({"wait": {"seconds": 1}})
    assert report.outcome == "success" and report.metrics.time < 1.3


def test_an_obstacle_hides_only_what_lies_behind_it():
    ranges = [1.0, 5.0, np.inf, np.nan, -np.inf]
    scan = Scan(0.0, ranges, 0.0, 1e-6, 0.1, 10.0, origin=(0.5, 0.0))
    drawn = [with_obstacles(scan, Pose(), [Obstacle(x, 0.0, 1.0)]).ranges for x in (3.5, 30.0, 1.55)]
    assert drawn[0] == pytest.approx([1, 2, 2, 2, -np.inf])
    assert drawn[1] == pytest.approx(ranges, nan_ok=True)
    assert (drawn[2] == -np.inf).all()


@pytest.mark.parametrize(
    ("log", "message"),
    [("drove", "s.yaml:4: there is no file `drove`"), ("{file: drive, scan_topik: a}", "Did you mean `scan_topic`")],
)
def test_a_mistake_in_naming_the_log_is_one_problem_at_its_line(bag, write, log, message):
    bag.drive().write()
    with pytest.raises(InputError, match=message) as raised:
        load_scenario(write("s.yaml", f"vehicle: explorer\ntree: {{root: succeed}}\nworld:\n  log: {log}\n"))
    assert len(raised.value.problems) == 1


def test_a_run_on_a_log_is_recorded_and_replays_without_the_log(bag, write, cli, tmp_path):
    bag.drive(seconds=2, beams=360).write()
    world = "{log: {file: drive, scan_topic: scan}, obstacles: [{s: 1.5, radius: 0.2}]}"
    scenario = write("s.yaml", f"vehicle: explorer\ntree: {{root: {{drive: {{speed: 1}}}}}}\nworld: {world}\n")
    assert cli("run", scenario, "--out", "out").returncode == 0
    bag.path.rename(tmp_path / "gone")
    replayed = json.loads(cli("replay", "out/run.mcap", "--json").stdout)
    assert (replayed["identical"], replayed["ticks"]) == (True, 20)
