"""The risk of meeting something that moves, along a line over the next seconds, for each speed that might be chosen.

A thing is its particles, each carried on at its own velocity. Its risk is the share of them that the footprint meets.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from autonomy.core.arrays import Array
from autonomy.core.kernel import kernel
from autonomy.core.path import Path
from autonomy.core.vehicle import Vehicle

_STEP = 0.2  # s
_CHOICES = 18  # speeds, from the highest down to rest
_SPREAD = 0.3  # of the scatter of a thing's velocities; the rest is the filter's search, and not real doubt
_MOVING = 0.1  # m/s; what walks into a vehicle that stands cannot be avoided by its speed


@dataclass(frozen=True)
class Tuning:
    """As the parameters of the leaf `slow_for_risk`."""

    horizon: float
    margin: float
    headway: float
    tolerated: float


class Assessment(NamedTuple):
    """`risk` is that of going on at the top speed; `speed` is the highest whose risk is tolerated, else the safest."""

    risk: float
    speed: float


def assess(
    vehicle: Vehicle, line: Path, here: float, speed: float, top_speed: float, samples: Array, tuning: Tuning
) -> Assessment:
    """`samples` are (things, particles, 4): x, y, vx and vy in the frame of `line`. Speeds are unsigned."""
    times, choices = np.arange(0.0, tuning.horizon, _STEP), np.linspace(top_speed, 0.0, _CHOICES)
    slowest, fastest = speed - vehicle.cruise.braking * times, speed + vehicle.cruise.acceleration * times
    speeds = np.clip(choices[:, None], slowest, fastest)
    s = here + np.cumsum(speeds, axis=1) * _STEP - speeds * _STEP / 2
    speeds[s > line.length] = 0.0
    poses = np.concatenate((line.points_at(s), line.headings_at(s)[..., None], speeds[..., None]), axis=-1)
    half = (vehicle.length / 2 + tuning.margin, vehicle.width / 2 + tuning.margin)
    samples = samples.copy()
    samples[..., 2:] += (1 - _SPREAD) * (samples[..., 2:].mean(axis=1, keepdims=True) - samples[..., 2:])
    risks = _risks(poses, samples, *half, float(tuning.headway))
    chosen = np.argmax(risks <= max(tuning.tolerated, risks.min()))
    return Assessment(float(risks[0]), float(choices[chosen]))


@kernel
def _risks(poses: Array, samples: Array, half_length: float, half_width: float, headway: float) -> Array:
    """`poses` are (choices, steps, 4): x, y, heading and speed."""
    risks = np.empty(len(poses))
    for choice in range(len(poses)):
        way, safe = poses[choice], 1.0
        cos, sin = np.cos(way[:, 2]), np.sin(way[:, 2])
        for thing in samples:
            met = 0
            for particle in range(len(thing)):
                x, y, vx, vy = thing[particle, 0], thing[particle, 1], thing[particle, 2], thing[particle, 3]
                for step in range(len(way)):
                    dx, dy = x + vx * step * _STEP - way[step, 0], y + vy * step * _STEP - way[step, 1]
                    ahead, aside = dx * cos[step] + dy * sin[step], dy * cos[step] - dx * sin[step]
                    if -half_length < ahead < half_length + headway * way[step, 3] and abs(aside) < half_width:
                        # Slowing is no help against what comes from behind.
                        closing = way[step, 3] - vx * cos[step] - vy * sin[step]
                        met += way[step, 3] > _MOVING and (ahead > 0 or closing > 0)
                        break
            safe *= 1 - met / len(thing)
        risks[choice] = 1 - safe
    return risks
