import numpy as np
import pytest

from autonomy.perception.tracking import Tracker, Tuning

NOTHING = np.empty((0, 3))


def test_two_things_that_cross_keep_their_ids_kinds_and_velocities():
    tracker, random = Tracker(Tuning()), np.random.default_rng(0)
    for step in range(50):
        t = step * 0.04
        discs = np.array([(2.5 * t - 2.5, 0.2, 0.2), (0, 1 - t, 0.2)]) + random.normal(0, 0.01, (2, 3))
        order = random.permutation(2) if step else [0, 1]
        tracker.update(t, discs[order], [("car", "pedestrian")[n] for n in order])
    car, pedestrian = tracker.obstacles(2.0)
    assert (car.id, car.kind, pedestrian.id, pedestrian.kind) == (0, "car", 1, "pedestrian")
    assert (car.x, car.vx, car.vy, pedestrian.vx, pedestrian.vy) == pytest.approx((2.5, 2.5, 0, 0, -1), abs=0.15)


def test_a_track_outlives_missed_detections_for_a_while():
    tracker = Tracker(Tuning(memory=0.5))
    for step in range(11):
        tracker.update(step / 10, np.array([(step / 10, 0, 0.2)]))
    tracker.update(1.4, NOTHING)
    assert tracker.obstacles(1.4)[0].x == pytest.approx(1.4, abs=0.02)
    tracker.update(1.6, NOTHING)
    assert tracker.obstacles(1.6) == ()


def test_a_flicker_is_never_reported():
    tracker = Tracker(Tuning())
    for step in range(10):
        tracker.update(step / 10, NOTHING if step % 2 else np.array([(1.0, 0, 0.2)]))
        assert tracker.obstacles(step / 10) == ()
