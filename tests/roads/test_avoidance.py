import numpy as np
import pytest
import scipy

from autonomy import load_vehicle
from autonomy.core.geometry import Pose
from autonomy.core.lane import Lane
from autonomy.core.obstacle import Obstacle
from autonomy.core.path import Path
from autonomy.roads.avoidance import Avoidance
from autonomy.roads.limit_cycle import orbit
from autonomy.roads.passing import Tuning
from autonomy.roads.sweep import overhangs

ZOE, OPEN = load_vehicle("zoe"), Lane(left=12, right=12)
STRAIGHT = Path(np.column_stack((np.arange(0, 400, 5), np.zeros(80))))


@pytest.fixture
def plan():
    avoidance = Avoidance(ZOE, Tuning(clearance=2, scale=1.8, attraction=2, margin=0.25, lateral_acceleration=0.8))

    def plan(*discs, path=STRAIGHT, lane=OPEN, x=0.0):
        obstacles = [Obstacle(*disc, id=number) for number, disc in enumerate(discs)]
        return avoidance.advance(path, lane, Pose(x), 8.0, obstacles, x / 8)

    return plan


def offset_at(detour, x):
    return np.interp(x, *detour.points.T)


@pytest.mark.parametrize("side", [1, -1])
def test_an_orbit_is_what_integrating_the_field_gives(side):
    def field(_, at):
        (x, y), pull = at, 1.5 / 9 * (9 - at @ at)
        return side * y + pull * x, -side * x + pull * y

    times = np.pi * np.linspace(0, 1, 40) ** 2
    integrated = scipy.integrate.solve_ivp(field, (0, np.pi), (-7.0, 1.0), t_eval=times, rtol=1e-9, atol=1e-9).y.T
    assert orbit((-7.0, 1.0), 3.0, side, 1.5) == pytest.approx(integrated, abs=1e-5)


@pytest.mark.parametrize("y", [0.5, -0.5])
def test_the_shorter_side_is_taken_and_then_kept(plan, y):
    assert offset_at(plan((50, y, 0.4)), 50) * y < 0
    assert offset_at(plan((50, -y, 0.4), x=0.4), 50) * y < -1.8


def test_a_large_obstacle_is_passed_at_its_scaled_radius(plan):
    assert abs(offset_at(plan((60, 0, 4.5)), 60)) == pytest.approx(1.8 * 4.5 + 0.25, abs=0.05)


def test_obstacles_close_together_are_passed_as_one(plan):
    offsets = offset_at(plan((50, -0.5, 0.4), (62, 0.3, 0.4)), np.arange(50, 62))
    assert np.ptp(offsets) < 0.01 and offsets[0] > 3.5


def test_a_return_leg_that_passes_close_by_is_left_alone(plan):
    turn = np.linspace(0, np.pi, 9)[1:-1]
    out, bend = STRAIGHT.points[:19], np.column_stack((90 + 6 * np.sin(turn), 6 - 6 * np.cos(turn)))
    back = np.column_stack((np.arange(90, -1, -5), np.interp(np.arange(90, -1, -5), (60, 90), (5, 12))))
    points = plan((45, 0.5, 0.4), path=Path(np.vstack((out, bend, back)))).points
    apex = points[:, 0].argmax()
    assert points[:apex, 1].min() < -2.8
    assert points[apex:][points[apex:, 0] < 45, 1] == pytest.approx(5, abs=0.03)


@pytest.mark.parametrize("seed", range(20))
def test_a_detour_is_smooth_clear_and_in_the_lane_up_to_any_impasse(plan, seed):
    random = np.random.default_rng(seed)
    discs = random.uniform((35, -6, 0.2), (150, 6, 0.6), (4, 3))
    lane = Lane(left=random.uniform(2, 7), right=random.uniform(2, 7))
    plan(*discs[:2], lane=lane)
    detour = plan(*discs, lane=lane, x=0.4)
    free = detour.s < (detour.impasse.s if detour.impasse else np.inf)
    for (x, y), heading in zip(detour.points[free], detour.headings[free], strict=True):
        pose = Pose(x, y, heading)
        beyond = np.maximum(np.abs(pose.to_local(discs[:, :2])) - (ZOE.length / 2, ZOE.width / 2), 0)
        assert (np.hypot(*beyond.T) - discs[:, 2]).min() >= 2
        assert (
            -lane.right <= pose.to_world(ZOE.corners)[:, 1].min() <= pose.to_world(ZOE.corners)[:, 1].max() <= lane.left
        )
    bends = detour.curvatures
    assert np.abs(np.diff(bends)).max() <= 0.5 * np.abs(bends).max() + 1e-9  # an arc would reach its bend in one step


def test_the_sweep_agrees_with_matching_each_corner():
    random, angles = np.random.default_rng(0), np.linspace(0, 3, 90)
    centre = Path(20 * np.column_stack((np.sin(angles), 1 - np.cos(angles))), widths=np.tile((2.0, 1.0), (90, 1)))
    poses = [centre.pose_at(s, random.uniform(-1, 2)).compose(Pose(yaw=random.normal(0, 0.2))) for s in range(5, 55)]
    outline = [*ZOE.corners, (0, ZOE.width / 2), (0, -ZOE.width / 2)]
    for pose, beyond in zip(poses, overhangs(np.array(poses), centre, 5.0, ZOE)[:, 0], strict=True):
        offsets = [centre.match(x, y).offset for x, y in pose.to_world(outline)]
        assert beyond == pytest.approx(max(max(offsets) - 2, -min(offsets) - 1), abs=0.005)
