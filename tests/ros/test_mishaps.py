"""Whatever befalls either side of a drive ends in a stop with a reason, or in carrying on, and the recording opens."""

import json
import resource

import pytest

from autonomy import Recording

pytestmark = pytest.mark.ros

WORLD = {"version": 1, "vehicle": "f1tenth", "tree": "follow_gap", "time_limit": 600}


def speeds_in(file):
    with Recording(file) as recording:
        return [tick.command.speed for tick in recording.ticks()], recording.complete


def test_either_side_may_be_killed_and_started_again(ros):
    (ros.folder / "world.yaml").write_text(json.dumps(WORLD))
    ros.tell("listen", "drive", "ackermann_msgs/msg/AckermannDriveStamped")
    ros.tell("listen", "ego_racecar/odom", "nav_msgs/msg/Odometry")

    def rolls():
        ros.next("ego_racecar/odom", lambda message: message["twist"]["twist"]["linear"]["x"] > 0.5, count=25)

    sim, drive = ros.autonomy("sim", "world.yaml"), ros.drive("mishap", "--out", "run")
    rolls()
    said = len(drive.output())
    sim.kill()
    ros.next("drive", lambda message: message["drive"]["speed"] == 0, count=10)
    ros.until(lambda: "is stale" in drive.output()[said:])
    ros.autonomy("sim", "world.yaml")
    rolls()
    drive.kill()
    ros.next("ego_racecar/odom", lambda message: abs(message["twist"]["twist"]["linear"]["x"]) < 0.02, count=5)
    drive = ros.drive("mishap", "--out", "run")
    rolls()
    drive.terminate()
    assert ros.end(drive) == 0 and "ticks were late" in drive.output()
    (killed, whole), (ended, also_whole) = (
        speeds_in(ros.folder / "run/run.1.mcap"),
        speeds_in(ros.folder / "run/run.mcap"),
    )
    assert (whole, also_whole) == (False, True) and max(killed) == max(ended) > 0


def test_when_the_disk_takes_no_more_the_vehicle_drives_on_and_the_recording_so_far_opens(car):
    drive, file = car.drive("mishap", "--out", "run"), car.folder / "run/run.mcap"
    car.next("drive", lambda message: message["drive"]["speed"] > 0, count=40)
    resource.prlimit(drive.pid, resource.RLIMIT_FSIZE, (file.stat().st_size + 100,) * 2)
    car.until(lambda: "RECORDING STOPPED" in drive.output())
    car.moves()
    drive.terminate()
    assert car.end(drive) == 0
    speeds, complete = speeds_in(file)
    assert max(speeds) > 0 and not complete
