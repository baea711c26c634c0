import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from autonomy.core.geometry import Pose
from autonomy.core.georeference import Georeference
from autonomy.core.obstacle import Obstacle
from autonomy.core.roadside import GeographicOrigin, Perception
from autonomy.formats.vehicle_file import load_vehicle
from autonomy.perception.roadside import RoadsideObjects, frame_on_map, merged

FAR_AWAY = Pose(1e4, 0)
EZ10 = load_vehicle("ez10")
metres = st.floats(-100, 100)


def roadside_objects():
    return RoadsideObjects(EZ10, max_age=1.5, tolerance=0.5, standing=0.25)


def report(*objects, unit=0):
    return Perception(unit_id=unit, timestamp=0, objects=[{"radius": 0.3, **each} for each in objects])


@given(metres, metres, st.floats(-4, 4), st.tuples(metres, metres), st.floats(0, 1.4))
def test_an_object_is_moved_into_the_map_and_advanced_by_its_age(x, y, yaw, centre, age):
    objects, frame = roadside_objects(), Pose(x, y, yaw)
    objects.take(report({"center": centre, "velocity": (1, -2), "measured": -0.05}), frame, 10, 10, FAR_AWAY)
    (seen,) = objects.at(10 + age)
    assert (seen.x, seen.y) == pytest.approx(frame.to_world(centre + np.array((1, -2)) * (age + 0.05)), abs=1e-9)
    assert (seen.vx, seen.vy) == pytest.approx(Pose(yaw=yaw).to_world((1, -2)), abs=1e-9)


def test_one_with_an_id_lasts_until_it_is_stale_and_one_without_until_its_units_next_message():
    objects = roadside_objects()
    objects.take(report({"id": 0, "center": (1, 0)}, {"center": (2, 0)}), Pose(), 0, 0, FAR_AWAY)
    objects.take(report({"center": (3, 0)}, unit=1), Pose(), 0.2, 0.2, FAR_AWAY)
    assert [each.x for each in objects.at(0.2)] == [1, 2, 3]
    objects.take(report(), Pose(), 0.3, 0.3, FAR_AWAY)
    assert [[each.x for each in objects.at(time)] for time in (1.4, 1.6, 1.8)] == [[1, 3], [3], []]


def test_a_message_that_was_overtaken_changes_nothing_and_an_object_keeps_its_id():
    objects, seen = roadside_objects(), []
    for stamp, x in ((0.1, 1), (0.3, 3), (0.2, 2)):
        objects.take(report({"id": 5, "center": (x, 0), "velocity": (0.1, 0)}), Pose(), stamp, 0.4, FAR_AWAY)
        seen += objects.at(0.4)
    assert [each.x for each in seen] == [1, 3, 3] and len({each.id for each in seen}) == 1


def test_the_vehicle_is_no_obstacle_to_itself_but_a_person_at_its_side_is():
    objects = roadside_objects()
    itself = {"center": (15, 0), "velocity": (5, 0), "radius": 2.3, "class": "bus"}
    objects.take(report(itself, {"center": (20, 1.3), "class": "pedestrian"}), Pose(), 0, 1, Pose(20, 0))
    assert [each.kind for each in objects.at(1)] == ["pedestrian"]


def test_of_too_many_objects_the_nearest_are_kept():
    objects = roadside_objects()
    for unit in range(9, 0, -1):
        objects.take(report(*({"center": (10 * unit, 0)},) * 250, unit=unit), Pose(), 0, 0, Pose())
    assert {each.x for each in objects.at(0)} == {10, 20, 30, 40}


def test_what_both_see_alike_is_one_obstacle_and_what_they_see_differently_stays_two():
    own = Obstacle(10, 0, 0.25, 0, 1.4, id=3)
    alike = Obstacle(10.2, 0, 0.3, 0, 1.5, "pedestrian", -1)
    assert merged([own], [alike], 0.5) == (Obstacle(10, 0, 0.25, 0, 1.4, "pedestrian", 3),)
    for other in (Obstacle(10, 0, 0.3), Obstacle(10, 0, 2.5, 0, 1.4), Obstacle(11, 0, 0.3, 0, 1.4)):
        assert merged([own], [other], 0.5) == (own, other)


@pytest.mark.parametrize("utm", [False, True])
def test_a_unit_given_in_degrees_has_its_axes_east_and_north(utm):
    georeference = Georeference(48.7, 0.2, yaw=0.6, x=5, y=7, utm=utm)
    frame = frame_on_map(GeographicOrigin(latitude=48.701, longitude=0.201), georeference)
    latitude, longitude = georeference.to_degrees(frame.to_world((50, 0)))
    assert latitude == pytest.approx(48.701, abs=2e-7)
    assert (longitude - 0.201) * 111_500 * math.cos(math.radians(48.7)) == pytest.approx(50, abs=0.1)
