import numpy as np
import pytest

from autonomy import load_vehicle
from autonomy.formats.overrides import Override
from autonomy.platforms.ros.pacer import Pacer


def tick_times(rate, scan_rate, scans):
    """Milliseconds, over three seconds in which scans come at the milliseconds `scans`."""
    pacer = Pacer(load_vehicle("f1tenth", map(Override.parse, [f"rate={rate}", f"sensors.scan.rate={scan_rate}"])))
    ticks = []
    for now in range(3000):
        if now in scans:
            pacer.arrived(now / 1000)
        if now / 1000 >= pacer.due - 1e-9:
            pacer.ticked(now / 1000)
            ticks.append(now)
    return ticks


@pytest.mark.parametrize("phase", range(0, 40, 7))
def test_it_falls_in_with_jittery_scans_and_ticks_once_for_each(phase):
    scans = (10 + phase + 40 * np.arange(70) + np.random.default_rng(0).integers(-6, 7, 70)).tolist()
    ticks = tick_times(25, 25, scans)
    assert [tick for tick in ticks if scans[5] <= tick <= scans[-1]] == scans[5:]


def test_it_falls_back_on_the_timer_when_the_scans_end():
    assert set(np.diff([tick for tick in tick_times(25, 25, range(0, 1000, 40)) if tick > 1000])) == {40}


@pytest.mark.parametrize(("rate", "scan_rate"), [(10, 5), (20, 40)])
def test_it_keeps_the_vehicles_rate_with_a_slower_or_faster_lidar(rate, scan_rate):
    scans = range(13, 3000, 1000 // scan_rate)
    ticks = [tick for tick in tick_times(rate, scan_rate, scans) if tick > 500]
    assert set(np.diff(ticks)) == {1000 // rate}
    assert set(ticks) & set(scans)


def test_a_tick_is_late_when_its_command_goes_out_a_period_after_it_was_due():
    pacer = Pacer(load_vehicle("f1tenth"))
    for scan, waited, took in [(0.0, 0, 0.001), (0.04, 0.01, 0.02), (0.09, 0.03, 0.02), (0.16, 0, 0.06)]:
        pacer.arrived(scan)
        pacer.ticked(scan + waited)
        pacer.commanded(scan + waited + took)
    assert pacer.punctuality == "2 of 4 ticks were late; the slowest command took 60.0 ms"
