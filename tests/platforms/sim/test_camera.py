import math

import numpy as np
import pytest

from autonomy.core.geometry import Pose
from autonomy.core.grid import FREE, OCCUPIED, Grid
from autonomy.core.lens import optical_frame
from autonomy.core.pose3 import Pose3
from autonomy.core.sensors import Camera
from autonomy.platforms.sim.camera import CameraModel
from autonomy.platforms.sim.looks import Board, GroundPicture, Looks
from autonomy.platforms.sim.scene import Scene
from autonomy.platforms.sim.state import State
from autonomy.platforms.sim.world import Disc, World

RED, GREEN = (255, 0, 0, 255), (0, 255, 0, 255)
LENSES = [
    {},
    {"intrinsics": (110, 115, 83, 57), "distortion": (-0.25, 0.06, 0.002, -0.001)},
    {"intrinsics": (90, 90, 80, 60), "distortion": (0.03, -0.01), "fisheye": True},
]
HERE = Pose(3.0, -2.0, 0.7)


def camera(mounting=(0.2, 0.1, 1.0, 0.05, 0.2, 0.1), **keys):
    return Camera(kind="camera", topic="image", rate=10, mounting=mounting, size=(160, 120), **keys)


def seen(sensor, **world):
    return CameraModel(sensor, np.random.default_rng(0)).measure(0.0, State(*HERE), Scene(World(**world)))


def pixel_of(sensor, point):
    to_camera = np.linalg.inv(Pose3.level(HERE).matrix @ optical_frame(sensor.mounting))
    return sensor.lens.project([(to_camera @ (*point, 1.0))[:3]])[0]


def middle_of_red(image):
    red = np.clip(image.pixels[..., 0].astype(float) - image.pixels[..., 1] - 20, 0, None)
    return (np.indices(red.shape)[::-1] * red).sum((1, 2)) / red.sum()


@pytest.mark.parametrize("lens", LENSES)
def test_a_spot_on_the_ground_shows_where_the_lens_projects_it(lens):
    sensor, pixels = camera(**lens), np.zeros((200, 300, 4), np.uint8)
    pixels[46:54, 96:104] = RED
    origin = HERE.compose(Pose(2.5, 0.8, 0.4)).compose(Pose(-2.0, -3.0))
    image = seen(sensor, looks=Looks(GroundPicture(pixels, 0.02, origin)))
    assert middle_of_red(image) == pytest.approx(pixel_of(sensor, (*origin.to_world((2.0, 3.0)), 0.0)), abs=0.4)


@pytest.mark.parametrize("lens", LENSES)
def test_a_board_is_not_mirrored_and_what_is_behind_shows_where_it_is_transparent(lens):
    sensor, pixels = camera(**lens), np.zeros((40, 40, 4), np.uint8)
    pixels[4:12, 4:12] = RED  # at the top left for whoever faces it
    pose, behind = HERE.compose(Pose(4.0, 0.5, math.pi + 0.3)), HERE.compose(Pose(6.0, 0.0, math.pi))
    boards = Board(pixels, pose, 2.0, 1.0, 0.5), Board(np.array([[GREEN]], np.uint8), behind, 8.0, 3.0)
    image = seen(sensor, looks=Looks(boards=boards))
    assert middle_of_red(image) == pytest.approx(pixel_of(sensor, (*pose.to_world((0, -0.6)), 1.3)), abs=0.4)
    column, row = pixel_of(sensor, (pose.x, pose.y, 1.0)).astype(int)
    assert image.pixels[row, column] == pytest.approx(GREEN[:3], abs=2)


def test_a_sign_is_hidden_by_its_own_back_by_a_wall_and_by_an_obstacle():
    def shows_red(yaw=math.pi, **world):
        board = Board(np.array([[RED]], np.uint8), HERE.compose(Pose(6.0, 0.0, yaw)), 0.5, 0.5, 0.5)
        pixels = seen(camera(), looks=Looks(boards=(board,)), **world).pixels.astype(int)
        return (pixels[..., 0] - pixels[..., 1] > 100).any()

    cells = np.full((40, 40), FREE)
    cells[:, 30] = OCCUPIED
    assert shows_red() and not shows_red(yaw=0.0)
    assert not shows_red(walls=Grid(cells, 0.1, HERE.compose(Pose(0.0, -2.0))))
    assert not shows_red(obstacles=(Disc(at=tuple(HERE.to_world((3.0, 0.0))), radius=0.5),))


def test_a_camera_in_the_dark_is_blinded_though_its_noise_goes_on():
    assert seen(camera(noise=2)).valid
    assert not seen(camera(noise=2), looks=Looks(light=0.0)).valid


def test_a_compressed_camera_gives_the_same_picture_in_fewer_bytes():
    plain, packed = (
        seen(camera(type=f"sensor_msgs/msg/{name}", colour=False)) for name in ("Image", "CompressedImage")
    )
    assert packed.data.size < plain.data.size / 2
    assert np.abs(packed.grey.astype(int) - plain.grey).mean() < 2
