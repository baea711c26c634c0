import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from autonomy import InputError, Observation, Runtime, load_scenario, load_tree
from autonomy.core.geometry import Pose
from autonomy.core.grid import FREE, OCCUPIED, Grid
from autonomy.platforms.sim.faults import Fault
from autonomy.platforms.sim.relief import Kerb, Ramp
from autonomy.platforms.sim.spoiling import SensorFault
from autonomy.platforms.sim.terrain import Terrain
from autonomy.platforms.sim.world import Block, Disc

EXACT = ["sensors.roof_front.noise=0"]
RAMPS = st.builds(
    Ramp,
    at=st.tuples(st.floats(-9, 9), st.floats(-9, 9)),
    yaw=st.floats(-3, 3),
    length=st.floats(1, 12),
    slope=st.floats(-0.3, 0.3),
)


@given(st.lists(RAMPS, max_size=3))
def test_a_ray_ends_where_it_first_meets_the_ground(ramps):
    terrain, directions = Terrain(ramps, None), np.random.default_rng(0).normal(size=(40, 3)) * (1, 1, 0.3)
    directions /= np.linalg.norm(directions, axis=1, keepdims=True)
    eye = np.array((0, 0, terrain.heights(np.zeros(2)) + 2))
    ranges = terrain.ranges(eye, directions)
    ways = eye + directions * (np.minimum(ranges, 100) * np.linspace(0, 1, 50)[:, None])[..., None]
    above = ways[..., 2] - terrain.heights(ways[..., :2])
    assert above.min() > -1e-6
    assert above[-1, ranges < 100] == pytest.approx(0, abs=1e-6)


def test_every_hit_lies_on_a_surface_and_every_surface_is_hit(look):
    cells = np.full((400, 400), FREE)
    cells[:, 380:] = OCCUPIED
    things = (Block(at=(9, 0), size=(1, 1), height=0.8), Disc(at=(8, -3), radius=0.5, bottom=1, height=1.6))
    seen = look(sets=EXACT, obstacles=things, kerbs=(Kerb(offset=3),), walls=Grid(cells, 0.1, Pose(-20, -20)))
    x, y, z, intensity = seen.clouds[0].points.T
    e = 1e-3
    surfaces = {
        "road": (abs(z) < e) & ((y < 3 + e) | (y > 5 - e) | (x < -30) | (x > 70)),
        "kerb": (abs(y - 3) < e) & (z < 0.12 + e),
        "pavement": (abs(z - 0.12) < e) & (y > 3 - e) & (y < 5 + e),
        "box": (abs(x - 9) < 0.5 + e) & (abs(y) < 0.5 + e) & ((abs(x - 8.5) < e) | (abs(z - 0.8) < e)),
        "disc": (np.hypot(x - 8, y + 3) < 0.5 + e) & (z > 1 - e) & (z < 1.6 + e),
        "wall": (abs(x - 18) < e) & (z < 2 + e),
        "roof": (abs(z - 2.5) < e) & (abs(x) < 2.01 + e) & (abs(y) < 1 + e),
    }
    assert np.any(list(surfaces.values()), axis=0).all()
    assert [name for name, hits in surfaces.items() if hits.sum() < 10] == []
    assert intensity[surfaces["kerb"]].mean() > 2 * intensity[surfaces["road"]].mean()


def test_on_a_ramp_the_vehicle_tilts_with_it(look):
    points = look(sets=EXACT, ramps=(Ramp(at=(-50, 0), length=200, slope=0.08),)).clouds[0].points
    assert abs(points[(points[:, 0] > 3), 2]).max() < 1e-3


def test_a_flat_lidar_with_a_height_misses_what_is_lower_and_meets_a_ramp(look):
    def ahead(**world):
        return look(**world).scan.sector(-0.003, 0.003)[1].min()

    assert ahead(obstacles=(Block(at=(9, 1), size=(1, 1), height=0.3),)) == np.inf
    assert ahead(obstacles=(Block(at=(9, 1), size=(1, 1), bottom=0.9),)) == np.inf
    assert ahead(obstacles=(Block(at=(9, 1), size=(1, 1), height=0.4),)) == pytest.approx(8.5 - 2.01, abs=0.05)
    assert ahead(ramps=(Ramp(at=(5, 0), length=20, slope=0.08),)) == pytest.approx(5 + 0.35 / 0.08 - 2.01, abs=0.05)


@pytest.mark.parametrize(
    ("fault", "words"),
    [
        ({"kind": "dropout"}, "has not been heard"),
        ({"kind": "garbage", "finite": False}, "nothing valid"),
        ({"kind": "garbage", "finite": True}, "its ranges are random"),
        ({"kind": "noise", "by": 0.05}, None),
    ],
)
def test_the_guard_stops_for_a_3d_lidar_that_fails(fault, words, shuttle, look, yard):
    readings = dict(look(obstacles=yard).sensors)
    spoiling = SensorFault(Fault(sensor="cloud", **fault), 0.0, None, np.random.default_rng(0))
    readings["roof_rear"] = spoiling.spoil(readings["roof_rear"], 0.0)
    with Runtime(load_tree({"root": {"drive": {"speed": 0.05}}}, vehicle=shuttle), shuttle) as runtime:
        tick = runtime.tick(Observation(0.0, {name: each for name, each in readings.items() if each}))
    reasons = [each.reason for each in tick.interventions if "roof_rear" in each.reason]
    assert [words in reason for reason in reasons] == [True] * bool(words)
    assert (tick.command.speed == 0) == bool(words)


@pytest.mark.parametrize(
    ("setting", "words"),
    [
        ("world.kerbs=[{offset: 2}]", "need `world.path`"),
        ("world.ramps=[{s: 2, length: 3, slope: 0.1}]", "need `world.path`"),
        ("world.ramps=[{at: [0, 0], length: 3, slope: 8}]", "slope"),
        ("vehicle.sensors.roof_front.mounting=[2, 0, 2.6, 0, 14.5, 0]", "in radians"),
    ],
)
def test_a_world_or_a_mounting_that_makes_no_sense_is_refused(setting, words):
    with pytest.raises(InputError, match=words):
        load_scenario({"vehicle": "ez10_3d", "tree": {"root": "wait"}}, [setting])
