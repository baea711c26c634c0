import math

import numpy as np
import pytest

from autonomy import SUCCESS, Leaf, Pose, writes
from autonomy.formats.waypoints import read_path


class Circling(Leaf):
    """Claims that the vehicle goes round a circle of 3 m every 5 s."""

    continuous = True
    pose: Pose = writes("pose")

    def update(self):
        turn = self.time / 5 * math.tau
        self.pose = Pose().advance(3 * turn, turn)
        return SUCCESS


def run(bench, tasks, limit=400, **options):
    bench.start(f"{{reactive_sequence: [circling, time_laps, schedule: [{tasks}]]}}", plugins=[Circling], **options)
    ticks = []
    while len(ticks) < limit and not bench.runtime.finished:
        ticks.append(bench.tick())
    assert bench.runtime.error is None
    return ticks


def test_tasks_follow_one_another_with_no_tick_between(bench):
    tasks = "{laps: 2, run: [go: 1]}, {seconds: 1, run: [go: 2]}, {laps: 1, run: [go: 3]}"
    ticks = run(bench, tasks + ", {until: time > 16.95, run: [go: 4]}")
    speeds = [tick.command.speed for tick in ticks[:-1]]
    assert speeds == sorted(speeds) and ticks[-1].status is SUCCESS
    assert [speeds.count(speed) for speed in (1, 2, 3, 4)] == pytest.approx([100, 10, 50, 10], abs=2)
    assert (bench.runtime.blackboard.get("laps"), bench.runtime.blackboard.get("best_lap")) == (3, pytest.approx(5))


def test_a_tasks_nodes_are_halted_together_and_a_failure_ends_the_schedule(bench):
    first = "{seconds: 0.1, run: [script: {results: R, name: a}, script: {results: R, name: b}]}"
    ticks = run(bench, first + ", {seconds: 9, run: [script: {results: R, name: c}, script: RF]}")
    assert [tick.status.name[0] for tick in ticks] == ["R", "R", "F"]
    assert [entry for entry in bench.log if entry.startswith("halt")] == ["halt a", "halt b", "halt c"]


def test_counting_laps_needs_a_pose(bench):
    [(_, found)] = bench.problems("{schedule: [{laps: 1, run: [go: 1]}]}")
    assert found.startswith("the key `pose` is read and never written")


def test_the_next_task_reads_the_closed_lap_that_was_logged(bench, tmp_path):
    tasks = "{laps: 1, run: [go: 1]}, {laps: 1, run: [log_waypoints]}, {run: [condition: path.closed]}"
    assert run(bench, tasks, out=tmp_path)[-1].status is SUCCESS
    bench.runtime.close()
    path = read_path(tmp_path / "waypoints.csv")
    assert path.closed and path.length == pytest.approx(6 * math.pi, rel=0.01)
    assert np.diff(path.s) == pytest.approx(0.2, abs=0.005)
    assert np.hypot(*(path.points - (0, 3)).T) == pytest.approx(3, abs=0.04)


def test_waypoints_are_saved_when_the_run_is_cut_short(bench, tmp_path):
    run(bench, "{laps: 1, run: [log_waypoints]}", limit=26, out=tmp_path)
    bench.runtime.close()
    path = read_path(tmp_path / "waypoints.csv")
    assert not path.closed and path.length == pytest.approx(3 * math.pi, rel=0.01)
