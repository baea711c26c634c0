import unicodedata

import pytest
from hypothesis import given
from hypothesis import strategies as st

from autonomy.core.stations import Station
from autonomy.missions.frames import Cancel, Order, Refused, read_frame

GARE, HOTEL = STATIONS = Station(1, "Gare", 0, 0), Station(2, "Hôtel de ville", 9, 0)


def order(**to):
    return {"type": "mission", "mission_id": "m", "attributes": {"to": to}}


@pytest.mark.parametrize(
    "to",
    [
        {"station_id": 2, "station_name": "Hôtel de ville"},
        {"station_id": "2"},
        {"station_id": 2.0, "station_name": None, "platform": "B"},
        {"station_name": unicodedata.normalize("NFD", " HÔTEL de ville")},
    ],
)
def test_a_station_is_found_by_its_id_or_its_name_however_they_are_written(to):
    assert read_frame(order(**to), STATIONS) == Order("m", HOTEL)


def test_a_cancel_needs_only_an_id():
    assert read_frame({"type": "cancel_mission", "mission_id": 7}, STATIONS) == Cancel(7)


@pytest.mark.parametrize(
    ("frame", "cause"),
    [
        ([1], "not a JSON object"),
        ({}, "no `type`"),
        ({"type": "dance"}, 'type "dance" is unknown'),
        ({"type": "cancel_mission"}, "`mission_id` of a `cancel_mission` is missing"),
        ({**order(station_id=1), "mission_id": True}, "`mission_id` of a `mission` is true"),
        ({**order(station_id=1), "mission_id": "x" * 5000}, "1 to 200 characters"),
        ({"type": "mission", "mission_id": "m", "attributes": "Gare"}, "no `attributes.to`"),
        (order(), "no `attributes.to`"),
        (order(station_id=9, station_name="Gare"), "no station has the id 9"),
        (order(station_id=True), "no station has the id true"),
        (order(station_id=1, station_name="Port\nERROR"), 'no station has the name "Port\\nERROR"'),
        (order(station_id=1, station_name="Hôtel de ville"), 'disagree: station 1 is "Gare"'),
    ],
)
def test_a_frame_that_cannot_be_obeyed_is_refused_in_one_short_line_with_its_cause(frame, cause):
    with pytest.raises(Refused) as refused:
        read_frame(frame, STATIONS)
    assert cause in str(refused.value)
    assert len(str(refused.value)) < 200


JSON = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats() | st.text() | st.sampled_from(["mission", "Gare"]),
    lambda inner: st.lists(inner) | st.dictionaries(st.sampled_from(["to", "station_id", "station_name"]), inner),
    max_leaves=5,
)


@given(st.just("mission") | JSON, JSON, JSON)
def test_any_json_is_an_order_for_a_known_station_or_is_refused(kind, mission_id, attributes):
    try:
        read = read_frame({"type": kind, "mission_id": mission_id, "attributes": attributes}, STATIONS)
    except Refused as cause:
        assert str(cause)
    else:
        assert read.station in STATIONS
