import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from autonomy.core.geometry import Pose
from autonomy.core.grid import FREE, OCCUPIED, UNKNOWN, Grid
from autonomy.perception.clustering import cluster, unmapped

ANGLES = np.linspace(-np.pi, np.pi, 1440, endpoint=False)
BEAMS = np.column_stack((np.cos(ANGLES), np.sin(ANGLES)))


def hits_on(centre, radius):
    along = BEAMS @ centre
    inside = radius**2 - (centre @ centre - along**2)
    seen = (inside > 0) & (along > 0)
    return BEAMS[seen] * (along[seen] - np.sqrt(inside[seen]))[:, None]


@given(st.floats(0.7, 6), st.floats(-np.pi, np.pi), st.floats(0.1, 0.35))
def test_a_round_thing_is_found_where_it_is_also_across_the_lidars_seam(distance, bearing, radius):
    centre = distance * np.array((np.cos(bearing), np.sin(bearing)))
    (disc,) = cluster(hits_on(centre, radius), (0, 0), gap=0.2, largest=0.8)
    assert disc == pytest.approx((*centre, radius), abs=0.06)


def test_a_wall_is_covered_by_small_discs_and_a_stray_hit_by_none():
    wall = np.column_stack((np.full(151, 3.0), np.linspace(-1.5, 1.5, 151)))
    discs = cluster(np.vstack((wall, (1, 4))), (0, 0), gap=0.2, largest=0.8)
    assert (np.linalg.norm(wall[:, None] - discs[:, :2], axis=2) <= discs[:, 2] + 1e-9).any(axis=1).all()
    assert len(discs) == 4
    assert discs[:, 2].max() < 0.45


def test_only_hits_in_the_maps_free_space_and_clear_of_its_walls_are_unmapped():
    cells = np.full((100, 100), FREE)
    cells[:, 80], cells[90:] = OCCUPIED, UNKNOWN
    places = np.array([(5, 5), (7.95, 5), (5, 9.5), (20, 5)])
    seen_from, origin = Pose(2, 3, 0.7), Pose(-4, 1, 2.0)
    kept = unmapped(seen_from.to_local(places), origin.compose(seen_from), Grid(cells, 0.1, origin), 0.12)
    assert seen_from.to_world(kept) == pytest.approx(places[:1])
