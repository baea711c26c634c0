"""Where a local frame lies on the Earth."""

from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from autonomy.core.arrays import Array
from autonomy.core.geometry import Pose


@dataclass(frozen=True)
class Georeference:
    """The local point (`x`, `y`) is at `latitude` and `longitude` (WGS84), and the x axis points `yaw` left of east.

    The plane is a transverse Mercator projection centred there, so its metres are those on the ground. With `utm`,
    its east and its metres are those of that place's UTM grid.
    """

    latitude: float
    longitude: float
    yaw: float = 0.0
    x: float = 0.0
    y: float = 0.0
    utm: bool = False

    def to_local(self, degrees: ArrayLike) -> Array:
        """Latitudes and longitudes (…, 2) as x and y. A place that the projection cannot reach is not finite."""
        with np.errstate(invalid="ignore"):
            return self._frame().to_local(self._projected(degrees)) + np.array((self.x, self.y))

    def to_degrees(self, points: ArrayLike) -> Array:
        """Points (…, 2) as latitude and longitude, in that order. GeoJSON wants the other."""
        plane = self._frame().to_world(np.asarray(points, float) - (self.x, self.y))
        longitudes, latitudes = self._projection()(plane[..., 0].tolist(), plane[..., 1].tolist(), inverse=True)
        return np.stack((latitudes, longitudes), axis=-1)

    def _frame(self) -> Pose:
        east, north = self._projected((self.latitude, self.longitude))
        return Pose(east, north, self.yaw)

    def _projected(self, degrees: ArrayLike) -> Array:
        degrees = np.asarray(degrees, float)
        return np.stack(self._projection()(degrees[..., 1].tolist(), degrees[..., 0].tolist()), axis=-1)

    def _projection(self) -> Any:
        return _utm(utm_zone(self.longitude)) if self.utm else _centred(self.latitude, self.longitude)


def utm_zone(longitude: float) -> int:
    return int((longitude + 180) % 360 // 6) + 1


@lru_cache
def _utm(zone: int) -> Any:
    import pyproj

    return pyproj.Proj(proj="utm", zone=zone, ellps="WGS84")


@lru_cache
def _centred(latitude: float, longitude: float) -> Any:
    import pyproj

    return pyproj.Proj(proj="tmerc", lat_0=latitude, lon_0=longitude, ellps="WGS84")
