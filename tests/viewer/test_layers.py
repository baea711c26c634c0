import base64
import io

import numpy as np
from PIL import Image

from autonomy.core.geometry import Pose
from autonomy.core.grid import FREE, OCCUPIED, UNKNOWN, Grid
from autonomy.core.marks import Mark
from autonomy.core.path import Path
from autonomy.viewer.layers import Layer, encoded, world_layers
from autonomy.viewer.wording import LONGEST, value_text


def sent(mark):
    return encoded(Layer("id", "label", mark, mark))


def opacity(layer):
    return np.array(Image.open(io.BytesIO(base64.b64decode(layer["png"]))).convert("RGBA"))[..., 3]


def rows(layer, width):
    return np.frombuffer(base64.b64decode(layer["data"]), "<f4").reshape(-1, width).tolist()


def test_a_grid_is_a_mask_of_its_walls_in_its_own_place():
    layer = sent(Mark("grid", Grid(np.array([[FREE, OCCUPIED, UNKNOWN]]), 0.5, Pose(1, 2, 0))))
    free, wall, unknown = opacity(layer)[0]
    assert (wall, unknown, layer["bounds"]) == (255, 0, [1.75, 2.25, 1.75, 2.25])
    assert 0 < free < 64


def test_a_huge_grid_is_shrunk_without_losing_a_thin_wall():
    cells = np.zeros((6, 9000), np.int8)
    cells[:, 4001] = OCCUPIED
    layer = sent(Mark("grid", Grid(cells, 1.0)))
    assert (layer["resolution"], list(np.flatnonzero(opacity(layer)[0] == 255))) == (3.0, [4001 // 3])


def test_points_that_are_not_finite_are_left_out():
    assert rows(sent(Mark("points", np.array([[1, 2], [np.nan, 0], [0, np.inf]]))), 2) == [[1, 2]]


def test_a_lane_has_an_edge_on_each_side_of_its_path():
    *_, lane = world_layers({"path": Path(np.array([[0.0, 0], [5, 0]])), "lane": (1.0, 2.0)})
    assert rows(encoded(lane), 4) == [[0, 1, 5, 1], [0, -2, 5, -2]]


def test_any_value_is_one_short_line():
    endless = []
    endless.append(endless)
    assert value_text(list(range(10**5))) == "[0, 1, 2, 3, 4, 5, … 100000 in all]"
    assert (value_text(endless), value_text("a\nb"), len(value_text("x" * 10**6))) == ("[[…]]", "a b", LONGEST)
