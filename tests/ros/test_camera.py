import json
import signal

import pytest

pytestmark = pytest.mark.ros

LEAF = '''
from autonomy import RUNNING, Leaf


class Look(Leaf):
    """Drives once both cameras show the same through the simulator's lens."""

    def update(self):
        images = list(self.images.values())
        if [each.lens.fx for each in images] == [40, 40] and abs(images[0].rgb.mean() - images[1].rgb.mean()) < 5:
            self.propose.drive(1.0)
        return RUNNING
'''


def robot(**lens):
    eye = {"kind": "camera", "rate": 5, "mounting": [0, 0, 0.5, 0, 0, 0], "size": [64, 48], **lens}
    packed = {"topic": "b/compressed", "info_topic": "b/info", "type": "sensor_msgs/msg/CompressedImage"}
    return {
        "extends": "explorer",
        "sensors": {"a": {**eye, "topic": "a", "info_topic": "a/info"}, "b": {**eye, **packed}},
    }


def test_pictures_and_their_lens_go_from_sim_to_doctor_and_drive_and_replay(ros):
    world = {"vehicle": robot(intrinsics=[40, 40, 31, 23]), "tree": "follow_gap", "until": {"distance": 1}}
    files = {"world.yaml": world, "robot.yaml": robot(intrinsics=[60, 60, 31, 23]), "tree.yaml": {"root": "look"}}
    for name, content in files.items():
        (ros.folder / name).write_text(json.dumps(content))
    (ros.folder / "look.py").write_text(LEAF)
    ros.tell("listen", "a/info", "sensor_msgs/msg/CameraInfo")
    sim = ros.autonomy("sim", "world.yaml")
    ros.until(lambda: ros.on("a/info"))
    ros.end(doctor := ros.autonomy("doctor", "--vehicle", "robot.yaml"))
    assert "b/info gives another lens" in doctor.output()
    assert "a/info gives another lens" in doctor.output() and "[40.0, 40.0, 31.0, 23.0]" in doctor.output()
    drive = ros.autonomy("drive", "tree.yaml", "--vehicle", "robot.yaml", "--plugin", "look.py", "--out", "run")
    assert ros.end(sim) == 0 and "drove its distance" in sim.output()
    drive.send_signal(signal.SIGTERM)
    assert ros.end(drive) == 0
    assert ros.end(ros.autonomy("replay", "run/run.mcap", "--plugin", "look.py")) == 0
