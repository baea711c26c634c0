import json
import math
import sys
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

from autonomy import InputError
from autonomy.core.lens import Lens, optical_frame
from autonomy.core.pose3 import Pose3
from autonomy.courses.sign_faces import draw_face
from autonomy.formats.sign_model import read_sign_model
from autonomy.offline.detection.dispatch import detector_for
from autonomy.offline.detection.request import Request
from autonomy.vision.sign_net import NAMES
from autonomy.vision.signs import Found, find_signs, placed

GTSRB = {1: "speed_limit", 9: "no_overtaking", 12: "priority", 13: "yield", 14: "stop", 17: "no_entry"}
GTSRB |= {33: "turn_right", 34: "turn_left"}


@pytest.fixture(scope="module", autouse=True)
def _opencv(lacking):
    try:
        import cv2  # noqa: F401
    except ImportError:
        lacking("OpenCV is not installed")


def scene(*signs, size=(200, 120)):
    picture = Image.new("RGB", size, (90, 110, 90))
    for face, corner in signs:
        picture.paste(face, corner, face)
    return picture


def found_in(picture):
    return find_signs(read_sign_model(), np.asarray(picture))


def names_in(file):
    return [each["name"] for each in detector_for(file).detect(file, Request()).facts["signs"]]


@pytest.mark.parametrize("name", NAMES[2:])
@pytest.mark.parametrize("light", [1, 0.25])
def test_each_sign_is_named_once_and_boxed(name, light):
    [sign] = found_in(scene((draw_face(name, 40), (120, 30))).point(lambda level: level * light))
    assert sign.name == name and sign[3:] == pytest.approx((139.5, 49.5, 40, 40), abs=4)


@pytest.mark.parametrize(("name", "value"), [("speed_limit", 50), ("speed_limit", 120), ("speed_zone", 20)])
def test_a_speed_is_read(name, value):
    assert [each[:2] for each in found_in(scene((draw_face(name, 48, value), (20, 30))))] == [(name, value)]


def test_two_signs_that_touch_on_one_pole_are_two():
    picture = scene((draw_face("speed_limit", 40), (50, 15)), (draw_face("no_overtaking", 40), (50, 53)))
    assert sorted(each.name for each in found_in(picture)) == ["no_overtaking", "speed_limit"]


def test_a_sign_that_it_has_no_name_for_is_unknown():
    assert [each.name for each in found_in(scene((draw_face("yield", 48).rotate(180), (60, 30))))] == ["unknown"]


def test_a_large_picture_gives_its_own_pixels():
    [sign] = found_in(scene((draw_face("stop", 200), (2000, 100)), size=(2600, 400)))
    assert sign[3:] == pytest.approx((2100, 200, 200, 200), abs=20)


@pytest.mark.parametrize("shape", [(1, 1), (3, 5000), (14, 14), (64, 64)])
def test_noise_of_any_shape_has_no_sign(shape):
    assert found_in(np.random.default_rng(0).integers(0, 256, (*shape, 3), np.uint8)) == []


def test_a_sign_is_placed_by_its_height_unless_it_is_cut_off():
    lens, optical = Lens.spanning(640, 480, 1.4), optical_frame(Pose3(0.1, 0, 0.15, 0, 0.2, -0.1))
    top, bottom = lens.project((np.array([(1.2, -0.4, 0.25), (1.2, -0.4, 0.15)]) - optical[:3, 3]) @ optical[:3, :3])
    found = Found("stop", None, 1, *(top + bottom) / 2, *[bottom[1] - top[1]] * 2)
    sign = placed(found, lens, optical, 0.1)
    assert math.dist((sign.x, sign.y), (1.2, -0.4)) < 0.03
    assert placed(found._replace(x=636), lens, optical, 0.1) is None


def test_nine_in_ten_real_signs_are_named_and_hardly_any_wrongly(shared):
    folder = shared / "data/camera/gtsrb"
    said = [(names_in(file), name) for label, name in GTSRB.items() for file in (folder / str(label)).glob("*.ppm")]
    assert sum(names == [name] for names, name in said) >= 0.9 * len(said) > 0
    assert sum(names not in ([], [name]) for names, name in said) <= 0.02 * len(said)


def test_photographs_without_signs_give_none(lacking):
    try:
        import skimage
    except ImportError:
        lacking("scikit-image is not installed")
    files = [each for each in (Path(skimage.__file__).parent / "data").iterdir() if each.suffix in (".png", ".jpg")]
    assert len(files) > 10 and {file.name: names for file in files if (names := names_in(file))} == {}


def test_detect_takes_pictures_as_users_save_them(cli, tmp_path):
    draw_face("stop", 300).save(tmp_path / "tight.png")
    turned = Image.Exif()
    turned[0x0112] = 6
    scene((draw_face("turn_left", 50), (20, 30))).rotate(90, expand=True).save(tmp_path / "PHONE.JPG", exif=turned)
    scene().save(tmp_path / "no ending", "png")
    result = cli("detect", "tight.png", "PHONE.JPG", "no ending", "--json", "--out", "found")
    entries = json.loads(result.stdout)
    assert [[sign["name"] for sign in entry["signs"]] for entry in entries] == [["stop"], ["turn_left"], []]
    assert entries[1]["signs"][0]["box"] == pytest.approx((20, 30, 70, 80), abs=4)
    assert Image.open(tmp_path / "found/PHONE.png").size == (400, 240)


def test_a_damaged_picture_is_refused(write):
    with pytest.raises(InputError, match="cannot be read"):
        names_in(write("sign.png", "no picture"))


def test_the_training_script_learns(monkeypatch):
    monkeypatch.setattr(sys, "path", [str(Path(__file__).parents[2] / "training"), *sys.path])
    from train_signs import Examples, train, untrained

    random, names = np.random.default_rng(0), NAMES[2:6]
    windows = np.array([np.asarray(draw_face(name, 32))[..., :3] for name in names] * 32)
    examples = Examples(windows, np.tile(np.arange(2, 6), 32), np.full(128, -1), np.zeros((128, 4), "f4"))
    train(net := untrained(random), examples, 15, random)
    assert net.judge(windows[:4]).names.argmax(axis=1).tolist() == [2, 3, 4, 5]
