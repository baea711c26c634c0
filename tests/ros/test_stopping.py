import os
import pty
import signal
from pathlib import Path

import pytest

pytestmark = pytest.mark.ros

TRIGGER, BOOL = "std_srvs/srv/Trigger", "std_msgs/msg/Bool"


def assert_left_at_rest(car, steering):
    """The last that the base hears is zero speed, several times over, with the wheel held."""
    car.until(lambda: [each["drive"]["speed"] for each in car.on("drive")[-5:]] == [0] * 5)
    assert car.on("drive")[-1]["drive"]["steering_angle"] == steering != 0


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM, signal.SIGHUP, signal.SIGKILL], ids=lambda n: n.name)
def test_a_signal_ends_with_zero_speed_and_the_wheel_held(car, number):
    drive = car.drive("mishap")
    steering = car.moves()["steering_angle"]
    drive.send_signal(number)
    assert car.end(drive) == (-number if number == signal.SIGKILL else 0)
    assert_left_at_rest(car, steering)
    assert "Traceback" not in drive.output()


def test_an_exception_ends_at_zero_and_names_the_leaf(car):
    drive = car.drive("mishap")
    steering = car.moves()["steering_angle"]
    (car.folder / "raise").touch()
    assert car.end(drive) == 1
    assert_left_at_rest(car, steering)
    assert "`mishap` (tree.yaml:1) raised ValueError: as ordered" in drive.output()


def test_a_hung_leaf_stops_the_vehicle_and_ctrl_c_still_ends_the_run(car):
    drive = car.drive("mishap")
    steering = car.moves()["steering_angle"]
    (car.folder / "hang").touch()
    assert car.stands()["steering_angle"] == steering
    (car.folder / "hang").unlink()
    car.moves()
    assert "the watchdog stopped the vehicle" in drive.output()
    (car.folder / "hang").touch()
    car.stands()
    drive.send_signal(signal.SIGINT)
    assert car.end(drive) == 0


def test_the_watchdog_works_while_native_code_holds_the_gil(car):
    drive = car.drive("mishap")
    steering = car.moves()["steering_angle"]
    (car.folder / "hold_the_gil").touch()
    assert car.stands()["steering_angle"] == steering
    assert drive.poll() is None
    drive.kill()


def test_without_its_watchdog_the_run_ends(car):
    drive = car.drive("mishap")
    steering = car.moves()["steering_angle"]
    (watchdog,) = Path(f"/proc/{drive.pid}/task/{drive.pid}/children").read_text().split()
    os.kill(int(watchdog), signal.SIGKILL)
    assert car.end(drive) == 1
    assert_left_at_rest(car, steering)
    assert "watchdog's process has ended" in drive.output()


def test_zeros_go_out_before_any_sensor_speaks_and_whenever_the_lidar_is_stale(car):
    car.tell("silence", "scan")
    car.drive("mishap")
    car.says("`scan`")
    car.stands()
    assert {each["drive"]["speed"] for each in car.on("drive")} == {0}
    for fault in (lambda: car.tell("silence", "scan"), lambda: car.scan(skew=None)):
        car.scan()
        car.moves()
        fault()
        car.says("`scan`")
        car.stands()


def test_a_stop_latches_until_it_is_released_by_topic_or_service(car):
    car.tell("publish", "autonomy/stop", BOOL, {"data": True}, latched=True)
    car.drive("mishap")
    car.says("stopped until released")
    car.tell("publish", "autonomy/stop", BOOL, {"data": False}, 20)
    car.stands()
    car.tell("call", "autonomy/release", TRIGGER, {})
    car.moves()
    car.tell("call", "autonomy/stop", TRIGGER, {})
    car.says("stop service")
    car.stands()
    car.tell("publish", "autonomy/release", BOOL, {"data": True}, 5)
    car.moves()


def test_a_manual_vehicle_stands_until_armed_by_service_or_at_the_terminal(car):
    keyboard, terminal = pty.openpty()
    car.drive("mishap", "--set", "vehicle.arm=manual", "--set", "vehicle.ros.watchdog=2", stdin=terminal)
    car.says("not armed")
    car.stands()
    assert {each["drive"]["speed"] for each in car.on("drive")} == {0}
    car.tell("call", "autonomy/arm", "std_srvs/srv/SetBool", {"data": True})
    car.moves()
    for typed, outcome in [("disarm", car.stands), ("arm", car.moves), ("", car.stands), ("release", car.moves)]:
        os.write(keyboard, f"{typed}\n".encode())
        outcome()
    (car.folder / "hang").touch()
    car.stands()
    (car.folder / "hang").unlink()
    car.says("not armed")
    os.close(keyboard)
    os.close(terminal)
