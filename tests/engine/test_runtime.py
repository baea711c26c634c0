import threading

import py_trees
import pytest

from autonomy import RUNNING, SUCCESS, InputError, Leaf, Message, Observation, adopt, param, reads, writes
from autonomy.core import messages
from autonomy.engine.tick import Observers


def test_a_stop_wins_the_lowest_limit_applies_and_the_last_drive_counts(bench):
    bench.start("{parallel: [go: 1, go: 3]}")
    assert bench.tick().command.speed == 3
    bench.start("{parallel: [limit_speed: 2, limit_speed: 1.5, limit_speed: 2.5, go: 3]}")
    assert bench.tick().command.speed == 1.5
    bench.start("{parallel: [emergency_stop, go: 3]}")
    assert bench.tick().command.speed == 0


def test_a_command_does_not_outlive_its_leaf(bench):
    bench.start("{sequence: [parallel: {success: any, children: [go: 1, wait: 0.1]}, wait]}")
    assert [bench.tick().decision.drive is not None for _ in range(3)] == [True, False, False]


def test_a_halted_branch_cannot_overwrite_the_one_that_took_over(bench):
    class Clinging(Leaf):
        def update(self):
            return RUNNING

        def terminate(self, new_status):
            self.propose.drive(5)

    bench.start("{reactive_fallback: [reactive_sequence: [condition: time > 0, go: 1], clinging]}", plugins=[Clinging])
    assert [bench.tick().command.speed for _ in range(2)] == [0, 1]


@pytest.mark.parametrize(("action", "words"), [(lambda: 1 / 0, "ZeroDivisionError"), (lambda: None, "returned None")])
def test_a_leaf_that_raises_or_returns_nothing_stops_the_vehicle_for_good(bench, action, words):
    class Faulty(Leaf):
        def update(self):
            return action() if self.time > 0 else RUNNING

    bench.start("{parallel: [go: 2, script: {results: R, name: a}, faulty]}", plugins=[Faulty])
    first, second, third = bench.tick(), bench.tick(), bench.tick()
    assert (first.command.speed, second.command.speed, third.command.speed) == (2, 0, 0)
    assert "`faulty`" in third.error and "tree.yaml:1" in third.error and words in third.error
    assert third.status.name == "FAILURE" and bench.log[-1] == "halt a"


def test_closing_halts_what_runs_and_leaves_nothing_on_the_blackboard(bench):
    shared = py_trees.blackboard.Blackboard
    before = dict(shared.storage), dict(shared.clients), dict(shared.metadata)
    runtime = bench.start("{sequence: [set: {a: 1}, script: {results: R, name: a}]}")
    bench.tick()
    runtime.close()
    assert bench.log[-1] == "halt a"
    assert (shared.storage, shared.clients, shared.metadata) == before


def test_the_trees_clock_starts_when_the_vehicle_is_armed(bench):
    bench.start("{wait: 0.2}", armed=False)
    assert all(bench.tick().status is RUNNING for _ in range(5))
    statuses = [bench.tick(Message(messages.ARM, True)).status, bench.tick().status, bench.tick().status]
    assert statuses == [RUNNING, RUNNING, SUCCESS]


def test_a_leaf_waits_and_stops_the_vehicle_until_its_sensor_has_spoken(bench):
    tick = bench.start("obstacle_ahead").tick(Observation(0))
    assert (tick.status, tick.notes) == (RUNNING, ("waiting for the sensor `scan`",))
    assert tick.decision.stop


def test_a_leaf_does_not_act_on_an_estimate_that_is_no_longer_renewed(bench):
    class Use(Leaf):
        value: float = reads("value", fresh=0.15)

        def update(self):
            self.propose.drive(self.value)
            return RUNNING

    bench.start("{sequence: [set: {value: 1}, use]}", plugins=[Use])
    assert [bench.tick().command.speed for _ in range(3)] == [1, 1, 0]


def test_a_set_message_changes_a_key_unless_the_value_is_wrong(bench):
    bench.start("inputs: {speed: {type: float, default: 1}}\nroot: {go: $speed}")
    speeds = [bench.tick(Message(messages.SET, {"speed": value})).command.speed for value in (2, "fast", -1, 3)]
    assert speeds == [2, 2, 2, 3]


def test_a_forced_node_answers_without_running_until_released(bench):
    bench.start("{reactive_fallback: [go: 2, go: 1]}")
    force = [Message(messages.FORCE, {"node": "reactive_fallback/go", "status": s}) for s in ("failure", None)]
    assert [tick.command.speed for tick in (bench.tick(force[0]), bench.tick(), bench.tick(force[1]))] == [1, 1, 2]


def test_driving_by_hand_ends_soon_after_the_last_message(bench):
    bench.start("wait")
    ticks = [bench.tick(Message(messages.TELEOP, {"speed": 1})), *(bench.tick() for _ in range(4))]
    assert (ticks[1].command.speed, ticks[4].command.speed) == (1, 0)


class Counter(py_trees.behaviour.Behaviour):
    """Written for plain py_trees."""

    def __init__(self, name, step: int = 1):
        super().__init__(name)
        self.step, self.keys = step, self.attach_blackboard_client()
        self.keys.register_key("count", py_trees.common.Access.WRITE)
        self.keys.count = 0

    def update(self):
        self.keys.count += self.step
        return py_trees.common.Status.SUCCESS


def test_two_runtimes_share_nothing_even_through_plain_py_trees_behaviours(bench):
    tree = "{reactive_sequence: [counter: {step: 2}, condition: count < 5, wait]}"
    one, other = bench.start(tree, plugins=[Counter]), bench.start(tree, plugins=[adopt(Counter)])
    assert [bench.tick().status.name[0] for _ in range(3)] == ["R", "R", "F"]
    assert (one.blackboard.get("count"), other.blackboard.get("count")) == (0, 6)
    assert "/count" not in py_trees.blackboard.Blackboard.storage


def test_a_behaviour_of_py_trees_itself_runs_unchanged(bench):
    counter = adopt(py_trees.behaviours.TickCounter, completion_status=SUCCESS)
    bench.start("{tick_counter: {duration: 2}}", plugins=[counter])
    assert [bench.tick().status for _ in range(3)] == [RUNNING, RUNNING, SUCCESS]


def test_randomness_follows_the_seed(bench):
    class Dice(Leaf):
        roll: float = writes("roll")

        def update(self):
            self.roll = self.random.random()
            return SUCCESS

    def roll(seed):
        bench.start("dice", plugins=[Dice], seed=seed)
        return bench.tick().writes["roll"]

    assert roll(1) == roll(1) != roll(2)


def test_a_job_ends_at_its_latency_or_when_a_replay_says_or_when_it_really_does(bench):
    gate = threading.Event()

    class Slow(Leaf):
        def initialise(self):
            self.job = self.start_job(gate.wait, 30, latency=0.25)

        def update(self):
            return SUCCESS if self.job.done and self.job.result else RUNNING

    live = bench.start("slow", plugins=[Slow], live=True)
    assert all(bench.tick().status is RUNNING for _ in range(6))
    gate.set()
    live.nodes["slow"].job.future.result()
    assert bench.tick().status is SUCCESS

    bench.start("slow", plugins=[Slow])
    assert [bench.tick().finished_jobs for _ in range(4)] == [(), (), (), ("slow@1",)]

    replay = bench.start("slow", plugins=[Slow])
    replay.tick(bench.observation(0), ())
    assert replay.tick(bench.observation(0.1), ["slow@1"]).status is SUCCESS


def test_an_observer_that_raises_is_dropped_and_the_others_go_on(bench):
    seen = []

    class Watcher:
        def __init__(self, broken):
            self.broken = broken

        def observe(self, tick):
            seen.append(self.broken)
            assert not self.broken

    observers = Observers([Watcher(True), Watcher(False)])
    bench.start("wait")
    for _ in range(2):
        observers.observe(bench.tick())
    assert seen == [True, False, False]


def test_a_parameter_may_not_hide_what_every_node_has():
    with pytest.raises(TypeError, match="declares `time`"):

        class Late(Leaf):
            time: float = param(1.0)


def test_a_broken_plugin_is_reported_at_its_line(bench, write):
    with pytest.raises(InputError, match=r"mine.py:2: the plugin does not load \(NameError"):
        bench.load("wait", plugins=[write("mine.py", "import math\nmaht.pi\n")])
