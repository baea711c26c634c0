"""A camera from the simulator to a leaf, the guard and the recording."""

import numpy as np
import pytest
from mcap.reader import make_reader
from PIL import Image as Picture
from rosbags.typesys import Stores, get_typestore

from autonomy.core import extras
from autonomy.core.errors import InputError
from autonomy.engine.leaf import Leaf
from autonomy.engine.loader import load_tree
from autonomy.engine.node import RUNNING
from autonomy.platforms.image_messages import read_image
from autonomy.recording.replay import replay
from autonomy.scenario.loader import load_scenario

EYE = {"kind": "camera", "topic": "image", "rate": 10, "mounting": [0, 0, 0.5, 0, 0.5, 0], "size": [64, 48], "noise": 2}


class SteerByLight(Leaf):
    """Drives on, with or without a picture."""

    needs = ("camera",)
    extras = ("vision",)

    def update(self):
        image = self.images.get("eye")
        self.feedback_message = "sees" if image else "blind"
        self.propose.drive(0.5, float(image.grey.mean()) / 1000 if image else 0.0)
        return RUNNING


def robot(**keys):
    return {"extends": "explorer", "sensors": {"eye": {**EYE, **keys}}}


@pytest.mark.parametrize(
    "fault", [{"kind": "blind"}, {"kind": "dropout"}, *({"kind": "garbage", "finite": each} for each in (True, False))]
)
@pytest.mark.parametrize("optional", [True, False])
def test_a_lost_camera_stops_the_vehicle_unless_it_is_optional(simulate, fault, optional):
    events = [{"at": 0.3, "fault": {"sensor": "eye", "for": 0.6, **fault}}]
    run = simulate({"steer_by_light": {}}, robot(optional=optional), 1.2, plugins=[SteerByLight], events=events)
    during, after = run.ticks[16], run.ticks[-1]
    assert (during.notes[0], after.notes[0]) == ("blind", "sees")
    assert (during.command.speed > 0, after.command.speed > 0) == (optional, True)
    assert optional or "the sensor `eye`" in during.interventions[0].reason


@pytest.mark.parametrize(("kind", "colour"), [("Image", True), ("Image", False), ("CompressedImage", True)])
def test_images_are_recorded_as_ros_messages_and_replay(simulate, tmp_path, monkeypatch, kind, colour):
    monkeypatch.setattr("autonomy.scenario.picture.draw_run", lambda *_: None)
    vehicle = robot(type=f"sensor_msgs/msg/{kind}", colour=colour, intrinsics=[50, 51, 31, 23], distortion=[-0.1])
    run = simulate({"steer_by_light": {}}, vehicle, 0.6, plugins=[SteerByLight], out=tmp_path)
    assert replay(tmp_path / "run.mcap", plugins=[SteerByLight]).identical
    with (tmp_path / "run.mcap").open("rb") as stream:
        store, listed = (
            get_typestore(Stores.ROS2_JAZZY),
            make_reader(stream).iter_messages(["/sensors/eye", "/sensors/eye/info"]),
        )
        last = {channel.topic: store.deserialize_cdr(each.data, schema.name) for schema, channel, each in listed}
    sensor = load_scenario({"vehicle": robot(), "tree": "follow_gap"}).vehicle.sensors["eye"]
    image, seen = (
        read_image(last["/sensors/eye"], 0.0, sensor, info=last["/sensors/eye/info"]),
        run.ticks[-1].observation,
    )
    assert last["/sensors/eye"].__msgtype__.endswith(f"/{kind}")
    assert np.array_equal(image.pixels, seen.sensors["eye"].pixels)
    assert image.lens.as_info() == seen.sensors["eye"].lens.as_info()


def test_a_scenario_lays_its_picture_on_the_ground(simulate, tmp_path):
    Picture.new("RGB", (10, 10), "yellow").save(tmp_path / "road.png")
    looks = {"ground": {"picture": str(tmp_path / "road.png"), "resolution": 0.1, "origin": [0, 0, 0]}, "light": 0.5}
    pixels = simulate("follow_gap", robot(), 0.1, world={"looks": looks}).ticks[0].observation.sensors["eye"].pixels
    assert pixels[-5, 10].tolist() == pytest.approx((127, 127, 0), abs=10)
    assert np.ptp(pixels[-5, -10]) < 15


def test_check_says_what_to_install_for_a_leaf_that_needs_an_extra(monkeypatch):
    monkeypatch.setattr(extras, "find_spec", lambda _: None)
    with pytest.raises(InputError, match=r"`steer_by_light` needs OpenCV.*pip install 'autonomy-runtime\[vision\]'"):
        load_tree({"root": "steer_by_light"}, plugins=[SteerByLight])
