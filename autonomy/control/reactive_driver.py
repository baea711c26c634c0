"""What driving by the scan needs besides a direction: a speed, an arc that is clear, and a way out when it is stuck."""

import math
from typing import NamedTuple

import numpy as np

from autonomy.control.free_space import Aim, FreeSpace, clear_arc, free_space
from autonomy.core.arrays import Array
from autonomy.core.geometry import Pose, wrap_angle
from autonomy.core.kernel import kernel
from autonomy.core.observation import Odometry
from autonomy.core.scan import Scan
from autonomy.core.vehicle import GRAVITY, Vehicle

# Distances, in vehicle lengths.
HORIZON = 12.0  # the least that is looked at
NEAREST_LOOK_AHEAD = 1.8
CRAMPED = 3.0  # with less room than this, look again with the smallest bubble, and then further round
SHUT = 1.5  # with less than this there is no way on
WEDGED = 0.7  # with something this near the centre, waiting will not help
BACKING = 0.8

LOOK_AHEAD = 0.35  # s
SMALLEST_BUBBLE = 2.5  # beside the vehicle, in the guard's side margins
FURTHER_ROUND = 0.6  # rad
COURSE_LEAD = 0.7  # the remembered course lies this share of the way from the heading to the aim

GRIP_ACROSS = 0.7  # shares of the grip of tyres that saturate: in a steady bend,
GRIP_SWERVING = 0.8  # at most,
GRIP_BRAKING = 0.25  # and for braking
PLANNED_BRAKING = 0.8  # of the cruising one, since the bend at the end of the room is not yet in sight
BRAKING_RESERVE = 1.3  # the hardest braking, as a multiple of the planned one; more would make a fast car oversteer
YAW_DAMPING = 0.5  # countersteer for each unit of curvature by which a car turns more than it should
DAMPED_ABOVE = 1.0  # m/s

TURN_ON_THE_SPOT = 0.9  # a differential drive does so toward an aim beyond this angle, rad
FACING = 0.3  # and until the aim is within this one
SPIN_SHARE = 1 / 3  # of the highest turn rate
STALLED = 0.8  # a vehicle that has got nowhere for this long backs out, s
HEADWAY = 0.3  # getting nowhere is making less than this share of a crawl
PATH_POINTS = 10


class Move(NamedTuple):
    speed: float
    curvature: float = 0.0
    spin: float = 0.0
    path: Array | None = None
    note: str = ""


class ReactiveDriver:
    """Each tick: `look`, choose an aim in what it returns, and `move`. `effort` scales the cruising cornering."""

    def __init__(self, vehicle: Vehicle, effort: float, odometry: Odometry, time: float) -> None:
        self._vehicle, self._odometry, chassis = vehicle, odometry, vehicle.chassis
        self._grip = chassis.friction * GRAVITY if chassis and chassis.saturates else math.inf
        self._lateral = min(effort * vehicle.cruise.lateral_acceleration, GRIP_ACROSS * self._grip)
        self._braking = min(PLANNED_BRAKING * vehicle.cruise.braking, GRIP_BRAKING * self._grip)
        self._horizon = max(vehicle.limits.speed**2 / (2 * self._braking) + vehicle.length, HORIZON * vehicle.length)
        self._sharpest = min(vehicle.max_curvature, 2 / vehicle.length)
        self._smallest_bubble = vehicle.width / 2 + SMALLEST_BUBBLE * vehicle.guard.side_margin
        self._course, self._spin, self._lidar_ahead = odometry.pose.yaw, 0.0, 0.0
        self._headway: tuple[float, Pose] = (time, odometry.pose)
        self._backing: tuple[float, Move] | None = None
        self._backed_in_vain = False

    @property
    def toward(self) -> float:
        """The way that the vehicle has lately been going, from its heading. Keeping to it prevents dithering."""
        return wrap_angle(self._course - self._odometry.pose.yaw)

    @property
    def look_ahead(self) -> float:
        return max(NEAREST_LOOK_AHEAD * self._vehicle.length, LOOK_AHEAD * abs(self._odometry.speed))

    def look(self, scan: Scan, odometry: Odometry, cone: float, bubble: float) -> FreeSpace:
        """The free space; in a tight spot, that of a smaller bubble or a wider cone."""
        self._odometry, self._lidar_ahead = odometry, scan.origin[0]
        cramped, smallest = CRAMPED * self._vehicle.length, min(bubble, self._smallest_bubble)
        if (space := free_space(scan, cone, bubble, self._horizon)).deepest > cramped:
            return space
        if (space := free_space(scan, cone, smallest, self._horizon)).deepest > SHUT * self._vehicle.length:
            return space
        wider = free_space(scan, cone + FURTHER_ROUND, smallest, self._horizon)
        return wider if wider.deepest > cramped else space

    def excuse(self, time: float) -> None:
        """Getting nowhere until `time` does not count as being stuck."""
        self._headway = (time, self._headway[1])

    def move(self, space: FreeSpace, aim: Aim, curvature: float, top: float, time: float) -> Move | None:
        """What to do to drive toward `aim`, if possible on `curvature`. None means that there is no way on."""
        vehicle, pose = self._vehicle, self._odometry.pose
        lengths_driven = max(self._odometry.speed, 0.0) * vehicle.period / vehicle.length
        self._course += (COURSE_LEAD * aim.angle - self.toward) * min(lengths_driven, 1.0)
        shut, crawl = aim.room < SHUT * vehicle.length, min(vehicle.guard.crawl_speed, top)
        since, place = self._headway
        swung = abs(wrap_angle(pose.yaw - place.yaw)) * vehicle.width if self._spin else 0.0
        if pose.distance_to(place) + swung > HEADWAY * STALLED * crawl:
            self._headway, self._backed_in_vain, since = (time, pose), False, time
        if self._backing and time < self._backing[0]:
            self.excuse(time)
            return self._backing[1]
        waiting = shut and not vehicle.differential
        if waiting and space.hits.min(initial=math.inf) + self._lidar_ahead > WEDGED * vehicle.length:
            self._headway = (time, pose)
        elif time - since > STALLED:
            return self._back_out(aim, min(crawl, vehicle.limits.reverse_speed), time)
        if waiting:
            return None
        if vehicle.differential and (shut or abs(aim.angle) > (FACING if self._spin else TURN_ON_THE_SPOT)):
            self._spin = self._spin or math.copysign(SPIN_SHARE * vehicle.limits.steer, aim.angle)
            self._course = pose.yaw + math.copysign(TURN_ON_THE_SPOT, self._spin)
            return Move(0.0, spin=self._spin, note="turning toward free space")
        self._spin = 0.0
        return self._drive(space, aim, curvature, top)

    def _drive(self, space: FreeSpace, aim: Aim, curvature: float, top: float) -> Move:
        vehicle, speed, yaw_rate = self._vehicle, self._odometry.speed, self._odometry.yaw_rate
        sharpest, reach = self._sharpest, min(self.look_ahead, aim.room)
        bubble, slip = self._smallest_bubble, self._slip()
        curvature, free = clear_arc(space, curvature, sharpest, bubble, reach, self._lidar_ahead, slip)
        room = min(aim.room - vehicle.length, max(2 * free - vehicle.length, vehicle.length / 5))
        bend = max(abs(curvature), 1e-9)
        wanted = min(math.sqrt(self._lateral / bend), math.sqrt(2 * self._braking * room))
        if vehicle.differential:
            wanted = min(wanted, vehicle.limits.steer / bend)
        path = _path(float(curvature), float(aim.angle), float(aim.room))
        if vehicle.chassis and speed > DAMPED_ABOVE:
            grip_left = max(1 - (speed * yaw_rate / self._grip) ** 2, GRIP_BRAKING)
            lead = vehicle.response.slow_down_lag + vehicle.period
            wanted = max(wanted, speed - BRAKING_RESERVE * self._braking * grip_left * lead)
            curvature = _within(curvature, GRIP_SWERVING * self._grip / speed**2)
            curvature = _within(curvature + YAW_DAMPING * (curvature - yaw_rate / speed), sharpest)
        return Move(min(wanted, top), curvature, path=path)

    def _slip(self) -> float:
        """The angle from the heading to the course at which the rear tyres hold the present turn."""
        chassis, speed, yaw_rate = self._vehicle.chassis, self._odometry.speed, self._odometry.yaw_rate
        if chassis is None or speed < DAMPED_ABOVE:
            return 0.0
        rear = self._vehicle.wheelbase - chassis.to_front_axle
        return yaw_rate * (rear / speed - speed / (chassis.friction * GRAVITY * chassis.rear_stiffness))

    def _back_out(self, aim: Aim, speed: float, time: float) -> Move:
        """Reverse a little: on opposite lock, which turns the nose toward the aim, or straight if that got nowhere."""
        curvature = 0.0 if self._backed_in_vain else -math.copysign(self._sharpest, aim.angle)
        move = Move(-speed, curvature, note="backing out")
        self._backing = (time + (BACKING * self._vehicle.length / speed if speed else 0.0), move)
        self._headway, self._spin = (time, self._odometry.pose), 0.0
        self._backed_in_vain = not self._backed_in_vain
        return move


def _within(value: float, limit: float) -> float:
    return min(max(value, -limit), limit)


@kernel
def _path(curvature: float, angle: float, room: float) -> Array:
    """The arc until it has turned through `angle`, then straight on."""
    path = np.zeros((PATH_POINTS, 2))
    arc = min(angle / curvature, room) if angle * curvature > 0 else 0.0
    stride = arc / (PATH_POINTS - 2)
    for i in range(1, PATH_POINTS):
        heading = curvature * stride * (i - 0.5)
        if i == PATH_POINTS - 1:
            heading, stride = curvature * arc if arc else angle, room
        path[i, 0] = path[i - 1, 0] + stride * math.cos(heading)
        path[i, 1] = path[i - 1, 1] + stride * math.sin(heading)
    return path
