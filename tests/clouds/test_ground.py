import numpy as np
import pytest

from autonomy.core.cloud import Cloud, placed
from autonomy.core.geometry import Pose
from autonomy.core.pose3 import Pose3
from autonomy.perception import sightings
from autonomy.perception.cloud_obstacles import FlatHits, blind_zone, find
from autonomy.perception.ground import Tuning, estimate
from autonomy.perception.levelling import mounting_over_ground
from autonomy.perception.segmentation import merged, segment
from autonomy.platforms.sim.relief import Kerb, Ramp
from autonomy.platforms.sim.world import Block, Disc

KERBS = (Kerb(offset=2.5), Kerb(offset=-2))


def segmented(observation, vehicle, pose=Pose(), last=None):
    return segment(observation.clouds, [pose, pose], vehicle, Tuning(), last)


@pytest.mark.parametrize("seed", range(8))
def test_ramps_and_kerbs_are_ground_and_a_box_on_them_is_not(seed, shuttle, look):
    random = np.random.default_rng(seed)
    ramp = Ramp(at=(random.uniform(-8, 8), 0), yaw=random.uniform(-1, 1), length=10, slope=0.08 * (-1) ** seed)
    box = Block(at=(random.uniform(7, 8), random.uniform(-1, 1)), size=(0.6, 0.6), height=0.5)
    seen = segmented(look(ramps=(ramp,), kerbs=KERBS, obstacles=(box,), seed=seed), shuttle)
    near = seen.obstacles[np.hypot(*seen.obstacles[:, :2].T) < 15]
    on_the_box = np.abs(near[:, :2] - box.at).max(axis=1) < 0.4
    assert on_the_box.sum() > 5 and (~on_the_box).sum() < 3


def test_the_last_frame_tells_of_ground_that_is_now_out_of_sight_though_the_vehicle_has_tilted():
    x, y = (each.ravel() for each in np.mgrid[-12:12:0.2, -12:12:0.2])
    z = np.clip(0.1 * (x - 4), 0, 0.5) - np.clip(0.1 * (x - 9), 0, 0.5)
    last = estimate(np.column_stack((x, y, z, z)), Pose(), (4, 2), Tuning(reach=15))[0]
    pose = Pose(1.3, 0.4, 0.5)
    local = pose.to_local(np.column_stack((x, y)))
    now = np.column_stack((local, z + 0.01 * local[:, 0], z))[x < 3]
    crest = pose.to_local([(8.5, 0.5)])
    with_it, without = (estimate(now, pose, (4, 2), Tuning(reach=15), each)[0].under(crest) for each in (last, None))
    assert with_it[0, 0] == pytest.approx(0.45 + 0.01 * crest[0, 0], abs=0.03)
    assert without[0, 0] < 0.2


def test_merging_takes_out_the_vehicle_and_makes_up_for_its_motion(shuttle):
    cloud = Cloud(0.0, np.array([(1, 0.5, 2.5, 0), (5, 0, 1, 7)]), Pose3(2, 0, 2.6, 0, 0, 0))
    points, turns = merged([cloud, cloud], [Pose(), Pose(-1, 0, np.pi / 2)], shuttle)
    assert points == pytest.approx(np.array([(5, 0, 1, 7), (-1, 5, 1, 7)]), abs=1e-5)
    assert turns[1] == pytest.approx((-1, 2, 2.6, 1, 2))


def test_what_is_overhead_is_no_obstacle(shuttle, look):
    seen = segmented(look(obstacles=(Block(at=(-3, 6), size=(9, 3), bottom=3.2, height=4),)), shuttle)
    assert (~seen.is_ground).sum() > 50 and not seen.is_obstacle.any()


def test_a_lidars_height_and_tilt_are_found_from_its_cloud(look, yard):
    points = look(obstacles=yard, kerbs=KERBS).clouds[0].as_sensed()
    assert mounting_over_ground(points) == pytest.approx((0, 0, 2.6, 0, 0.2531, 0), abs=0.02)


def test_beams_with_no_return_are_no_points():
    rows = [(0, 0, 0, 1), (np.nan, 0, 0, 1), (np.inf, 0, 0, 1), (3e38, 3e38, 0, 1), (0.1, 0, 0, 1), (2, 0, 0, np.nan)]
    points, is_hit = placed(rows, Pose3(1, 0, 2, 0, np.pi / 2, 0), range_min=0.4)
    assert is_hit.tolist() == [False] * 5 + [True] and points[0] == pytest.approx((1, 0, 0, 0), abs=1e-6)
    assert not Cloud.from_sensor(0.0, rows[:4], Pose3(0, 0, 1, 0, 0, 0)).valid


def watched(shuttle, look, frames):
    """The sightings after each frame, which is an x of the vehicle and the obstacles there are."""
    places, last, found = sightings.NOTHING, None, []
    for number, (x, obstacles) in enumerate(frames):
        observation = look(Pose(x), obstacles=obstacles, seed=number)
        clouds = [Cloud(number / 5, each.points, each.mounting) for each in observation.clouds]
        seen = segment(clouds, [Pose(x)] * 2, shuttle, Tuning(reach=20), last)
        findings = find(seen, [FlatHits(scan.points, scan.origin, 0.35) for scan in observation.scans], places, 0.0)
        places, last = findings.places, seen.ground
        found.append(findings.sightings)
    return found


@pytest.mark.parametrize("shape", [{"size": (0.3, 0.3), "height": 0.3}, {"size": (0.1, 3), "bottom": 0.9, "height": 1}])
def test_what_flat_lidars_miss_is_remembered_between_the_rings_and_in_the_blind_zone(shape, shuttle, look):
    found = watched(shuttle, look, [(x, (Block(at=(16, 0), **shape),)) for x in np.arange(0, 13, 0.5)])
    assert all(each and all(abs(one.x - 16) < 0.3 for one in each) for each in found[16:])


def test_a_thing_is_forgotten_once_beams_pass_through_its_place(shuttle, look):
    box = Block(at=(2.01 + blind_zone(shuttle) + 0.3, 0), size=(0.3, 0.3), height=0.3)
    found = watched(shuttle, look, [(0, (box,))] * 3 + [(0, ())] * 7)
    assert found[3] and not found[-1]


def test_the_roof_of_a_car_that_drives_ahead_does_not_seem_to_stand(shuttle, look):
    cars = [(x, (Block(at=(x + 10, 0), size=(4.5, 1.8), height=1.5),)) for x in np.arange(0, 4, 0.2)]
    assert not any(watched(shuttle, look, [(x / 2, car) for x, car in cars]))


def test_a_walker_leaves_no_trail(shuttle, look):
    assert not any(watched(shuttle, look, [(0, (Disc(at=(7, y), radius=0.3),)) for y in np.arange(-1, 1, 0.25)]))
