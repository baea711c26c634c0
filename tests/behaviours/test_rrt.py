import numpy as np
import pytest

LINE = [[x, 1.2] for x in range(1, 14)]


@pytest.fixture
def corridor(simulate, room):
    def corridor(obstacles, vehicle="f1tenth", **keys):
        place = {"map": room((15, 2.4), [(3, 0, 3.5, 0.2), (10, 2.2, 11, 2.4)]), "start": [1, 1.2, 0]}
        inputs = {**place, "path": LINE, "speed": 2}
        return simulate("rrt_laps", vehicle, inputs=inputs, world={**place, "obstacles": obstacles}, **keys)

    return corridor


@pytest.mark.parametrize("vehicle", ["f1tenth", "explorer"])
def test_an_obstacle_dead_ahead_is_passed_on_one_side_with_no_change_of_mind(corridor, vehicle):
    run = corridor([{"at": [7, 1.2], "radius": 0.2}], vehicle)
    assert (run.report.outcome, run.metrics.guard_interventions) == ("success", 0) and run.metrics.clearance > 0.1
    plans = [
        tick.writes["reactive_sequence/subtree/plan"]
        for tick, state in zip(run.ticks, run.states, strict=True)
        if 1.1 < state.x < 6
    ]
    plans = [plan for plan in plans if plan.points[-1, 0] > 7.5]  # the others end before it, and take no side
    assert len({np.sign(plan.match(7, 1.2).offset) for plan in plans}) == 1
    assert max(np.abs(plan.curvatures).max() for plan in plans) < 1.28


def test_with_no_way_past_the_car_stops_gently_and_goes_on_when_it_opens(corridor):
    run = corridor([{"at": [7, 1.2], "radius": 1, "until": 5}])
    waiting = next(index for index, tick in enumerate(run.ticks) if tick.observation.time > 4.8)
    assert abs(run.states[waiting].speed) < 0.01 and "no way past" in run.ticks[waiting].decision.stop.reason
    assert (run.report.outcome, run.metrics.guard_interventions) == ("success", 0)


def test_a_car_that_starts_too_close_to_steer_round_backs_out_first(corridor):
    run = corridor([{"at": [1.65, 1.2], "radius": 0.2}])
    assert run.report.outcome == "success" and min(state.x for state in run.states) < 0.7
