"""Image, CompressedImage and CameraInfo messages, as rclpy and as the reader of bags give them."""

import array
import io
import math
from typing import Any

import numpy as np

from autonomy.core.arrays import Array
from autonomy.core.image import Image
from autonomy.core.lens import Lens
from autonomy.core.sensors import MOST_PIXELS, Camera

CAMERA_INFO = "sensor_msgs/msg/CameraInfo"
# By encoding: the bytes of a pixel, and which of them are its grey, or its red, green and blue.
_PLAIN: dict[str, tuple[int, int | list[int]]] = {
    "mono8": (1, 0),
    "8uc1": (1, 0),
    "rgb8": (3, [0, 1, 2]),
    "bgr8": (3, [2, 1, 0]),
    "8uc3": (3, [2, 1, 0]),
    "rgba8": (4, [0, 1, 2]),
    "bgra8": (4, [2, 1, 0]),
}
_YUV = {"yuv422": (1, 0, 2), "uyvy": (1, 0, 2), "yuv422_yuy2": (0, 1, 3), "yuyv": (0, 1, 3)}  # the first Y, U and V
_BAYER = {f"bayer_{order}8": order for order in ("rggb", "bggr", "gbrg", "grbg")}
_BYTES = {
    **{name: size for name, (size, _) in _PLAIN.items()},
    **dict.fromkeys((*_YUV, "mono16"), 2),
    **dict.fromkeys(_BAYER, 1),
}
_MODELS = ("", "plumb_bob", "rational_polynomial", "equidistant")


def read_image(message: Any, stamp: float, camera: Camera, vehicle: Any = None, info: Any = None) -> Image:
    """`info` is the newest CameraInfo on the camera's `info_topic`."""
    try:
        data = np.frombuffer(bytes(message.data), np.uint8)
        data = _pixels(message, data) if hasattr(message, "encoding") else data
        width, height = _size_of_file(data) if data.ndim == 1 else data.shape[1::-1]
        whole = _lens(camera, info)
        lens = whole.resized(width, height)
        if lens is None:
            raise ValueError(f"its pictures are {width} × {height}, and its lens is for {whole.width} × {whole.height}")
    except ValueError as error:
        return Image.unreadable(stamp, camera.lens, str(error))
    return Image(stamp, data, lens)


def write_image(message: Any, image: Image, camera: Camera, vehicle: Any = None) -> None:
    message.header.frame_id = camera.frame
    if hasattr(message, "encoding"):
        data = image.pixels
        message.height, message.width = data.shape[:2]
        message.encoding, message.step = ("rgb8", 3 * message.width) if data.ndim == 3 else ("mono8", message.width)
    else:
        data, message.format = image.as_jpeg().data, "jpeg"
    message.data = array.array("B", data.tobytes())


def read_info(message: Any) -> Lens | None:
    """None for a camera that has not been calibrated. ROS 1 wrote the matrices' names in capitals."""
    k, d = (message.k, message.d) if hasattr(message, "k") else (message.K, message.D)
    if not (k[0] > 0 and k[4] > 0 and message.width and message.height and math.isfinite(sum(k) + sum(d))):
        return None
    if message.distortion_model not in _MODELS or any(d[8:]):
        raise ValueError(f"its distortion model `{message.distortion_model}` is none of {', '.join(_MODELS[1:])}")
    roi, (fx, fy, cx, cy) = message.roi, (float(k[index]) for index in (0, 4, 2, 5))
    width, height = int(roi.width or message.width), int(roi.height or message.height)
    distortion, fisheye = tuple(map(float, d[:8])), message.distortion_model == "equidistant"
    return Lens(width, height, fx, fy, cx - int(roi.x_offset), cy - int(roi.y_offset), distortion, fisheye)


def write_info(message: Any, lens: Lens) -> None:
    message.width, message.height = lens.width, lens.height
    message.distortion_model, message.d, message.k, message.r, message.p = lens.as_info()


def _lens(camera: Camera, info: Any) -> Lens:
    if lens := info and read_info(info):
        return lens
    if camera.info_topic and camera.intrinsics is None:
        what = "holds no calibration" if info else "has sent nothing"
        raise ValueError(f"`{camera.info_topic}` {what}, and the vehicle file gives no `intrinsics`")
    return camera.lens


def _size_of_file(data: Array) -> tuple[int, int]:
    from PIL import Image as Picture

    try:
        width, height = Picture.open(io.BytesIO(data.tobytes()), formats=("JPEG", "PNG")).size
    except (OSError, SyntaxError, Picture.DecompressionBombError):
        raise ValueError("its compressed pictures are neither JPEG nor PNG") from None
    if width * height > MOST_PIXELS:
        raise ValueError(f"its pictures have over {MOST_PIXELS:,} pixels")
    return width, height


def _pixels(message: Any, data: Array) -> Array:
    encoding, rows, columns, step = message.encoding.lower(), message.height, message.width, message.step
    if encoding not in _BYTES:
        raise ValueError(f"its encoding `{message.encoding}` is none of {', '.join(_BYTES)}")
    size, paired = _BYTES[encoding], encoding in _YUV or encoding in _BAYER
    if not 0 < rows * columns <= MOST_PIXELS or step < columns * size or len(data) < rows * step:
        raise ValueError(f"{len(data)} bytes in rows of {step} are no `{encoding}` picture of {columns} × {rows}")
    if paired and (columns % 2 or (encoding in _BAYER and rows % 2)):
        raise ValueError(f"a `{encoding}` picture cannot be {columns} × {rows}")
    cells = data[: rows * step].reshape(rows, step)[:, : columns * size].reshape(rows, columns, size)
    if encoding == "mono16":
        return cells[..., 0 if message.is_bigendian else 1]
    if encoding in _YUV:
        return _from_yuv(cells.reshape(rows, -1), *_YUV[encoding])
    return _from_bayer(cells[..., 0], _BAYER[encoding]) if encoding in _BAYER else cells[..., _PLAIN[encoding][1]]


def _from_yuv(rows: Array, y: int, u: int, v: int) -> Array:
    from PIL import Image as Picture

    planes = rows[:, y::2], rows[:, u::4].repeat(2, axis=1), rows[:, v::4].repeat(2, axis=1)
    return np.asarray(Picture.merge("YCbCr", [Picture.fromarray(each.copy()) for each in planes]).convert("RGB"))


def _from_bayer(cells: Array, order: str) -> Array:
    """Each square of four takes one colour."""
    planes = [cells[at // 2 :: 2, at % 2 :: 2] for at in map(order.index, "rgb")]
    return np.stack(planes, axis=-1).repeat(2, axis=0).repeat(2, axis=1)
