import gc
import weakref

import pytest

from autonomy.platforms.ros import collector


class Ring:
    def __init__(self):
        self.itself = self


@pytest.fixture
def tidy(monkeypatch):
    monkeypatch.setattr(collector, "INTERVAL", 0)
    yield collector.Collector().tidy
    gc.unfreeze()


def test_cycles_are_freed_while_collections_are_quick(tidy, monkeypatch):
    monkeypatch.setattr(collector, "SLOW", 1000)
    ring = Ring()
    watched = weakref.ref(ring)
    tidy()
    del ring
    tidy()
    assert watched() is None


def test_what_made_a_collection_slow_is_not_looked_at_again(tidy, monkeypatch):
    monkeypatch.setattr(collector, "SLOW", -1)
    kept = [[] for _ in range(10_000)]
    assert len(gc.get_objects()) > len(kept)
    tidy()
    assert len(gc.get_objects()) < len(kept)
