import pytest

from autonomy.core.observation import Observation, Odometry
from autonomy.core.scan import Scan
from autonomy.engine.loader import load_tree
from autonomy.engine.runtime import Runtime
from autonomy.formats.vehicle_file import load_vehicle

ROWS = [(0.1, 0.0), (0.15, 0.2), (0.0, -0.3)]


@pytest.fixture
def playing(write):
    file = write(
        "commands.csv", "t,cmd_speed,cmd_steer\n" + "".join(f"{n / 25},{v},{w}\n" for n, (v, w) in enumerate(ROWS))
    )
    return {"root": {"play_commands": {"file": str(file)}}}


def test_drive_follows_its_curvature_for_its_seconds_and_succeeds(simulate):
    run = simulate({"drive": {"speed": 1, "curvature": 0.5, "seconds": 2}}, "explorer")
    commands = [(tick.command.speed, tick.command.steer) for tick in run.ticks]
    assert commands[:40] == [(1, 0.5)] * 40 and commands[40][0] < 1
    assert run.report.outcome == "success"


def test_drive_without_seconds_never_ends(simulate):
    assert simulate({"drive": {"speed": 1}}, time_limit=1).report.outcome == "time_limit"


@pytest.mark.parametrize("vehicle", ["f1tenth", "explorer"])
def test_commands_play_one_row_a_tick_as_steering_angles_or_turn_rates(simulate, playing, vehicle):
    run = simulate(playing, vehicle)
    for tick, row in zip(run.ticks[:3], ROWS, strict=True):
        assert (tick.command.speed, tick.command.steer) == pytest.approx(row)
    assert run.report.outcome == "success"


def test_no_row_is_lost_while_the_sensors_are_not_yet_heard(playing):
    vehicle = load_vehicle("f1tenth")
    with Runtime(load_tree(playing), vehicle) as runtime:
        speeds = []
        for step in range(8):
            time = step * vehicle.period
            sensors = {"scan": Scan(time, [9.0] * 100, -2.0, 0.04, 0.0, 30.0), "odom": Odometry(time)}
            speeds.append(runtime.tick(Observation(time, sensors if step >= 5 else {})).command.speed)
    assert speeds == [0] * 5 + [speed for speed, _ in ROWS]


def test_check_warns_of_rows_at_another_rate_than_the_vehicles(playing):
    assert not load_tree(playing, vehicle=load_vehicle("f1tenth")).warnings
    (warning,) = load_tree(playing, vehicle=load_vehicle("turtlebot3")).warnings
    assert "0.04 s apart" in warning.cause
