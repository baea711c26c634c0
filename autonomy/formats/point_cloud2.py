"""The bytes of a sensor_msgs/PointCloud2, as rclpy or a bag's reader hands it over."""

from typing import Any

import numpy as np

from autonomy.core.arrays import Array

TYPE = "sensor_msgs/msg/PointCloud2"
FIELDS = ("x", "y", "z", "intensity")  # of the clouds that we write, each a float32
FLOAT32 = 7
POINT_STEP = 4 * len(FIELDS)
MOST_POINTS = 4_000_000

_DTYPES = {1: "i1", 2: "u1", 3: "i2", 4: "u2", 5: "i4", 6: "u4", FLOAT32: "f4", 8: "f8"}
_INTENSITIES = ("intensity", "reflectivity", "reflectance", "i")


def points_of(message: Any) -> Array:
    """Rows of x, y, z and intensity, which is 0 if the message has none. A ValueError says what is wrong with it."""
    fields = {field.name: field for field in message.fields}
    if missing := [name for name in FIELDS[:3] if name not in fields]:
        raise ValueError(f"the cloud has no field `{missing[0]}`, only {', '.join(fields) or 'none'}")
    rows, columns, step = int(message.height), int(message.width), int(message.point_step)
    if rows * columns > MOST_POINTS:
        raise ValueError(f"the cloud has over {MOST_POINTS:,} points")
    points, data = np.zeros((rows, columns, 4), np.float32), np.frombuffer(message.data, np.uint8)
    if not points.size:
        return points.reshape(0, 4)
    row_step = max(int(message.row_step), columns * step)  # some drivers leave it at 0
    if len(data) < (rows - 1) * row_step + columns * step:
        raise ValueError(f"the cloud claims {rows * columns} points of {step} bytes, and has {len(data)} bytes")
    for column, name in enumerate([*FIELDS[:3], *[name for name in _INTENSITIES if name in fields][:1]]):
        field = fields[name]
        if field.datatype not in _DTYPES:
            raise ValueError(f"the cloud's field `{name}` has the unknown type {field.datatype}")
        dtype = np.dtype((">" if message.is_bigendian else "<") + _DTYPES[field.datatype])
        if field.offset + dtype.itemsize > step:
            raise ValueError(f"the cloud's field `{name}` lies beyond its points' {step} bytes")
        with np.errstate(over="ignore", invalid="ignore"):
            points[..., column] = np.ndarray((rows, columns), dtype, data, field.offset, (row_step, step))
    return points.reshape(-1, 4)
