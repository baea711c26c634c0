import pytest

from autonomy.core.stations import Station
from autonomy.missions.frames import Cancel, Order, Refused
from autonomy.missions.ledger import REMEMBERED, Ledger

GARE = Station(1, "Gare", 0, 0)


@pytest.fixture
def ledger():
    ledger = Ledger()
    ledger.take(Order("m1", GARE), "")
    return ledger


@pytest.mark.parametrize(
    ("order", "cause"),
    [(Order("m1", GARE), "accepted before"), (Order("m2", GARE), '"m1" is under way'), (Cancel("m2"), 'way is "m1"')],
)
def test_what_is_refused_changes_nothing(ledger, order, cause):
    with pytest.raises(Refused, match=cause):
        ledger.take(order, "")
    assert (ledger.memory, ledger.halt) == ({"mission_ids": ["m1"], "last_state": "pending"}, "")


def test_an_order_that_was_ignored_may_be_sent_again_and_one_that_ran_may_not(ledger):
    with pytest.raises(Refused):
        ledger.take(Order("m2", GARE), "")
    ledger.advance("completed")
    with pytest.raises(Refused, match="accepted before"):
        ledger.take(Order("m1", GARE), "")
    ledger.take(Order("m2", GARE), "")
    assert (ledger.mission_id, ledger.state) == ("m2", "pending")


def test_a_mission_that_has_ended_stays_as_it_ended(ledger):
    ledger.advance("completed")
    ledger.advance("interrupted")
    with pytest.raises(Refused, match="no mission is under way"):
        ledger.take(Cancel("m1"), "")
    assert (ledger.state, ledger.halt) == ("completed", "")


def test_the_memory_is_bounded(ledger):
    for number in range(REMEMBERED + 5):
        ledger.advance("completed")
        ledger.take(Order(number, GARE), "")
    assert ledger.memory["mission_ids"] == list(range(5, REMEMBERED + 5))


@pytest.mark.parametrize(
    "memory",
    [None, {}, {"mission_ids": [[]], "last_state": "pending"}, {"mission_ids": [], "last_state": "pending"}],
)
def test_a_malformed_memory_is_refused(memory):
    with pytest.raises(Refused, match="malformed"):
        Ledger().recall(memory)
