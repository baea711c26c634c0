import resource
import signal
import tempfile
import tracemalloc

import numpy as np
import pytest

from autonomy.scenario.series import HELD, Series


def numbers(count):
    return np.random.default_rng(count).normal(size=count).astype(np.float32)


def fill(series, values):
    for value in values:
        series.append(value)
    return series


@pytest.mark.parametrize("count", [0, 1, HELD - 1, HELD, 3 * HELD + 7])
def test_every_number_comes_back_in_order(count):
    series = fill(Series(), numbers(count))
    assert len(series) == count
    assert np.array_equal(series.values(), numbers(count))


def test_reading_midway_loses_nothing():
    given = numbers(4 * HELD)
    series = fill(Series(), given[: HELD + 5])
    assert np.array_equal(series.values(), given[: HELD + 5])
    assert np.array_equal(fill(series, given[HELD + 5 :]).values(), given)


def test_memory_does_not_grow_with_the_run():
    given = numbers(12 * HELD)
    series = fill(Series(), given[:HELD])
    tracemalloc.start()
    try:
        fill(series, given)
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert peak < given.nbytes / 4


def test_without_a_temporary_folder_the_numbers_stay_in_memory(tmp_path, monkeypatch):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "missing"))
    assert np.array_equal(fill(Series(), numbers(2 * HELD + 1)).values(), numbers(2 * HELD + 1))


def test_a_disk_that_fills_up_for_a_while_loses_nothing():
    given, series = numbers(6 * HELD), Series()
    limits, handler = resource.getrlimit(resource.RLIMIT_FSIZE), signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
    resource.setrlimit(resource.RLIMIT_FSIZE, (5 * HELD + 2, limits[1]))  # in the middle of a number
    try:
        fill(series, given[: 4 * HELD])
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
        signal.signal(signal.SIGXFSZ, handler)
    assert np.array_equal(fill(series, given[4 * HELD :]).values(), given)
