import numpy as np
import pytest

from autonomy.core.errors import InputError
from autonomy.formats.vehicle_file import load_vehicle
from autonomy.platforms.log import open_log
from autonomy.platforms.log.bag_images import BagImages

EYE = "{kind: camera, topic: eye/image, info_topic: eye/info, rate: 5, mounting: [0, 0, 1, 0, 0, 0]}"


@pytest.fixture
def robot(write):
    return load_vehicle(write("robot.yaml", f"extends: explorer\nsensors: {{eye: {EYE}}}"))


def film(bag, times):
    roi, k = bag._new("sensor_msgs/RegionOfInterest", 0, 0, 0, 0, False), np.array([20.0, 0, 8, 0, 20, 8, 0, 0, 1])
    for time in times:
        header, pixels = bag._header(time, "camera"), np.arange(256, dtype=np.uint8)
        info = bag._new(
            "sensor_msgs/CameraInfo", header, 16, 16, "plumb_bob", np.zeros(5), k, k, np.zeros(12), 0, 0, roi
        )
        image = bag._new("sensor_msgs/Image", header, 16, 16, "mono8", 0, 16, pixels)
        bag._messages += [(time, "/eye/image", image), (time, "/eye/info", info)]
    return bag


@pytest.mark.parametrize("bag", ["sqlite3", "ros1"], indirect=True)
def test_each_observation_has_the_newest_picture_of_the_vehicles_camera(bag, robot):
    log = open_log(film(bag.drive(), (0.1, 0.3)).write(), robot)
    images = [each.sensors.get("eye") for each in log]
    assert images[0] is None and "eye" in log.vehicle.sensors
    assert [each.stamp for each in images[1:5]] == pytest.approx([0.08, 0.08, 0.28, 0.28], abs=1e-4)
    assert images[1].valid and images[1].lens.fx == 20


def test_a_bag_with_no_lidar_gives_each_picture_with_the_odometry_of_its_time(bag, robot):
    bag.odometry(0.0, 0.0), bag.odometry(1.0, 2.0)
    shots = BagImages(film(bag, (0.1, 0.3)).write(), robot).with_odometry(None)
    assert [odometry.pose.x for *_, odometry in shots] == pytest.approx([0.2, 0.6], abs=1e-4)


def test_pictures_on_another_topic_are_pointed_out(bag):
    with pytest.raises(InputError, match="Set a camera's `topic` to one of: /eye/image"):
        list(BagImages(film(bag.drive(), [0.1]).write(), load_vehicle("ez10_cameras")).with_odometry(None))
