import math

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from autonomy.core.geometry import Pose
from autonomy.core.grid import FREE, OCCUPIED, UNKNOWN
from autonomy.core.scan import Scan
from autonomy.mapping.occupancy import Occupancy


def ring(radius):
    return Scan(0.0, np.full(720, radius), 0.0, math.tau / 720, 0.0, 30.0)


def states(occupancy, points):
    grid = occupancy.grid()
    return grid.sample(grid.cells, points, UNKNOWN).tolist()


@given(st.floats(-9, 9), st.floats(-9, 9), st.floats(-3.2, 3.2), st.floats(0.3, 6))
def test_a_beam_clears_the_cells_along_it_and_marks_its_end(x, y, yaw, length):
    pose = Pose(x + 0.0123, y + 0.0123, yaw)
    scan = Scan(0.0, [length], 0.0, 0.1, 0.0, 30.0)
    drawn = Occupancy(0.05).with_scans([scan], np.array([pose]))
    assert set(states(drawn, pose.to_world([(s, 0) for s in np.arange(0, length - 0.11, 0.003)]))) == {FREE}
    assert states(drawn, pose.to_world([(scan.ranges[0], 0), (length + 0.1, 0), (0, 0.1)])) == [OCCUPIED, -1, -1]


def test_a_grid_that_grew_scan_by_scan_equals_one_drawn_at_once():
    scans, poses = [ring(2.0)] * 4, np.array([(0.01, 0.01, 0), (3.01, 1.01, 1), (-4.01, -2.01, 2), (0.01, 5.01, 3)])
    grown = Occupancy(0.05)
    for count in range(1, 5):
        grown = grown.with_scans(scans[:count], poses[:count])
    at_once = Occupancy(0.05).with_scans(scans, poses)
    assert grown.first == at_once.first
    assert np.array_equal(grown.counts, at_once.counts)


def test_scans_whose_poses_were_corrected_are_drawn_anew():
    drawn = Occupancy(0.05).with_scans([ring(2.02)], np.zeros((1, 3))).with_scans([ring(2.02)], np.array([(1.0, 0, 0)]))
    assert states(drawn, [(2.02, 0.01), (3.02, 0.01)]) == [FREE, OCCUPIED]


def test_a_passer_by_is_worn_away_and_an_unknown_reading_clears_nothing():
    scans = [ring(1.02), *[ring(2.02)] * 4, ring(np.nan)]
    drawn = Occupancy(0.05).with_scans(scans, np.zeros((len(scans), 3)))
    assert states(drawn, [(1.02, 0.01), (2.02, 0.01), (2.12, 0.01)]) == [FREE, OCCUPIED, UNKNOWN]


def test_beams_with_no_return_clear_open_space_but_not_a_wall_that_fails_to_answer():
    patchy = np.where(np.arange(720) % 20 < 5, np.inf, 2.02)
    scans = [ring(patchy), ring(2.02), *[ring(np.inf)] * 5]
    drawn = Occupancy(0.05).with_scans(scans, np.zeros((len(scans), 3)))
    assert states(drawn, [(2.02, 0.01), (3.02, 0.06)]) == [OCCUPIED, UNKNOWN]
    in_the_open = Occupancy(0.05).with_scans([ring(np.inf)], np.zeros((1, 3)))
    assert states(in_the_open, [(4.5, 0.01), (5.1, 0.01)]) == [FREE, UNKNOWN]
