"""Who turns up on a course as the vehicle nears: people at crossings, and cars at junctions and narrows.

Each is timed to be in the way of a vehicle that does not wait, and none reacts to it.
"""

import math
from collections.abc import Iterator
from random import Random

from autonomy.core.geometry import Pose
from autonomy.courses.course import ARM, LANE, Area, Junction, RoadCourse
from autonomy.platforms.sim.world import Block, Cue, Disc, Placement

CAR, PERSON = (0.26, 0.18), 0.04  # length and width, and a radius, m
CAR_SPEEDS, WALKING_SPEEDS = (0.4, 0.6), (0.2, 0.35)  # m/s
_KERB = LANE + 0.15  # m from the middle line, where people set off
_BEFORE_CROSSING, _BEFORE_NARROWS = 1.8, 2.3  # m from the vehicle's centre to the place, when somebody appears
_BEFORE_JUNCTION, _BEFORE_STOP = 1.5, 0.8  # the same to a junction's centre; where it must stop, it comes later
_CAR_OUT = 1.4  # m from a junction's centre, where a car appears
_BEYOND_NARROWS = 0.4  # m past the start of a narrows, likewise
_PASSING = 1.5  # m after an obstacle, in which the vehicle may still be in the other lane


def cues_for(course: RoadCourse, share: float, seed: int) -> tuple[Cue, ...]:
    """For `share` of the places, in the order of the road."""
    random = Random(f"traffic {seed}")
    cues = [_walker(area, random) for area in course.areas_of("zebra")]
    cues += [cue for junction in course.junctions for cue in _cross_traffic(junction, random)]
    cues += _oncoming(course, random)
    return tuple(sorted((cue for cue in cues if random.random() < share and cue.s > course.start), key=lambda c: c.s))


def _walker(zebra: Area, random: Random) -> Cue:
    side, speed = 1 if random.random() < 0.5 else -1, random.uniform(*WALKING_SPEEDS)
    start = zebra.box.pose.compose(Pose(0.0, side * _KERB, -side * math.pi / 2))
    velocity, lasts = _velocity(start, speed), (2 * _KERB + LANE) / speed
    walker = Disc(at=start[:2], velocity=velocity, radius=PERSON, until=lasts)
    return Cue(zebra.start - _BEFORE_CROSSING, of_class(walker, "pedestrian"))


def _cross_traffic(junction: Junction, random: Random) -> Iterator[Cue]:
    ours = junction.sign_on(0)
    arms = {"priority": [], None: [1]}.get(ours, [1, 3]) + [2] * (junction.turn == "left")
    if arms:
        arm, speed = arms[int(random.random() * len(arms))], random.uniform(*CAR_SPEEDS)
        start = junction.arm(arm).compose(Pose(-_CAR_OUT, -LANE / 2))
        velocity, lasts = _velocity(start, speed), (_CAR_OUT + ARM) / speed
        car = Block(at=start[:2], velocity=velocity, size=CAR, yaw=start.yaw, until=lasts)
        yield Cue(junction.start + ARM - (_BEFORE_STOP if ours == "stop" else _BEFORE_JUNCTION), of_class(car, "car"))


def _oncoming(course: RoadCourse, random: Random) -> Iterator[Cue]:
    """Only where the other lane is free for the car's whole way, and the vehicle has no cause to be in it."""
    blocks = course.areas_of("obstacle", "blocked_area")
    for block in blocks:
        cue, appears = block.start - _BEFORE_NARROWS, block.start + _BEYOND_NARROWS
        left_edge = block.box.pose.relative_to(course.pose_at(block.start)).y + block.box.width / 2
        others = [(each.start, each.end + _PASSING) for each in blocks if each is not block]
        others += [(each.start, each.end) for each in course.junctions]
        if -LANE * 3 / 4 < left_edge < LANE / 8 and not any(start < appears and cue < end for start, end in others):
            place = course.right_lane.match(*course.pose_at(appears, -LANE / 2)[:2])
            assert place is not None  # any heading will do
            speed = random.uniform(*CAR_SPEEDS)
            car = Block(s=place.s, offset=LANE, speed=-speed, size=CAR, until=(appears - cue) / speed)
            yield Cue(cue, of_class(car, "car"))


def of_class(obstacle: Placement, kind: str) -> Placement:
    """To a type checker, its constructor knows the field only as `class`."""
    return obstacle.model_copy(update={"kind": kind})


def _velocity(pose: Pose, speed: float) -> tuple[float, float]:
    return speed * math.cos(pose.yaw), speed * math.sin(pose.yaw)
