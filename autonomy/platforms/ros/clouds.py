"""Clouds, from and to PointCloud2 messages."""

import array
from typing import Any

import numpy as np

from autonomy.core.cloud import Cloud
from autonomy.core.sensors import CloudSensor
from autonomy.core.vehicle import Vehicle
from autonomy.formats.point_cloud2 import FIELDS, FLOAT32, POINT_STEP, points_of


def read_cloud(message: Any, stamp: float, lidar: CloudSensor, vehicle: Vehicle) -> Cloud:
    try:
        points = points_of(message)
    except ValueError as error:
        return Cloud(stamp, np.empty(0), defect=str(error))
    return Cloud.from_sensor(stamp, points, lidar.mounting, lidar.range_min, lidar.range_max)


def write_cloud(message: Any, cloud: Cloud, lidar: CloudSensor, vehicle: Vehicle) -> None:
    from sensor_msgs.msg import PointField

    message.header.frame_id = lidar.frame
    message.fields = [PointField(name=name, offset=4 * n, datatype=FLOAT32, count=1) for n, name in enumerate(FIELDS)]
    message.height, message.width, message.is_dense = 1, len(cloud.points), cloud.valid
    message.point_step, message.row_step = POINT_STEP, POINT_STEP * len(cloud.points)
    message.data = array.array("B", cloud.as_sensed().astype("<f4").tobytes())
