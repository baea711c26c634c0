import io
from types import SimpleNamespace as Message

import numpy as np
import pytest
from PIL import Image as Picture

from autonomy.core.sensors import Camera
from autonomy.platforms.image_messages import read_image

COLOURS = np.random.default_rng(0).integers(60, 200, (8, 8, 3), np.uint8).repeat(2, axis=0).repeat(4, axis=1)
YUV = np.asarray(Picture.fromarray(COLOURS).convert("YCbCr"))
CHROMA = np.stack((YUV[:, ::2, 1], YUV[:, ::2, 2]), axis=-1).reshape(16, 32)
ROI = Message(x_offset=0, y_offset=0, width=0, height=0)
INFO = {"width": 64, "height": 32, "distortion_model": "plumb_bob", "d": [0.1] * 5, "roi": ROI}
CALIBRATED = Message(k=[50, 0, 31.5, 0, 50, 15.5, 0, 0, 1], **INFO)


def camera(**keys):
    return Camera(kind="camera", topic="image", rate=10, mounting=(0, 0, 1, 0, 0, 0), **{"size": (32, 16), **keys})


def raw(encoding, cells, **changes):
    rows = np.pad(cells.reshape(16, -1), ((0, 0), (0, 3)))
    fields = {"height": 16, "width": 32, "step": rows.shape[1], "is_bigendian": 0, "data": rows.tobytes()}
    return Message(encoding=encoding, **{**fields, **changes})


def packed(format):
    file = io.BytesIO()
    Picture.fromarray(COLOURS).save(file, format)
    return Message(format=format, data=file.getvalue())


@pytest.mark.parametrize(
    "message",
    [
        raw("rgb8", COLOURS),
        raw("bgr8", COLOURS[..., ::-1]),
        raw("bgra8", np.insert(COLOURS[..., ::-1], 3, 255, axis=2)),
        raw("yuv422_yuy2", np.stack((YUV[..., 0], CHROMA), axis=-1)),
        raw("yuv422", np.stack((CHROMA, YUV[..., 0]), axis=-1)),
        raw("bayer_grbg8", np.take_along_axis(COLOURS, np.tile([[1, 0], [2, 1]], (8, 16))[..., None], axis=2)),
        packed("png"),
    ],
)
def test_every_encoding_gives_the_same_colours(message):
    image = read_image(message, 0.0, camera())
    assert image.valid
    assert np.abs(image.rgb.astype(int) - COLOURS).max() <= 3


def test_sixteen_bits_of_grey_keep_their_high_byte():
    assert (read_image(raw("mono16", COLOURS[..., :2]), 0.0, camera()).grey == COLOURS[..., 1]).all()


@pytest.mark.parametrize(
    ("message", "keys", "info", "words"),
    [
        (raw("32FC1", COLOURS), {}, None, "encoding `32FC1`"),
        (raw("rgb8", COLOURS, data=b"abc"), {}, None, "3 bytes"),
        (packed("bmp"), {}, None, "neither JPEG nor PNG"),
        (packed("png"), {"size": (32, 32)}, None, "its lens is for 32 × 32"),
        (packed("png"), {"info_topic": "info"}, None, "`info` has sent nothing"),
        (packed("png"), {"info_topic": "info"}, Message(k=[0] * 9, **INFO), "holds no calibration"),
    ],
)
def test_a_message_that_cannot_be_understood_says_why(message, keys, info, words):
    image = read_image(message, 0.0, camera(**keys), info=info)
    assert not image.valid and words in image.defect


def test_a_file_that_is_cut_short_is_no_picture():
    assert not read_image(Message(data=packed("jpeg").data[:-150]), 0.0, camera()).valid


def test_camera_info_gives_the_lens_at_the_size_of_the_pictures():
    lens = read_image(packed("jpeg"), 0.0, camera(info_topic="info"), info=CALIBRATED).lens
    assert (lens.fx, lens.cx, lens.cy, lens.distortion) == (25, 15.5, 7.5, (0.1,) * 5)
