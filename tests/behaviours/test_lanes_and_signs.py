import numpy as np
import pytest

from autonomy import InputError, load_scenario, run_scenario
from autonomy.core.extras import is_installed
from autonomy.recording.replay import replay
from autonomy.vision.lane_fit import fit_lane

BENDS = '<leftArc radius="0.7" angle="45" middleLine="missing"/><rightArc radius="0.9" angle="45" rightLine="missing"/>'
STRAIGHT = '<line length="1.2"/>'


@pytest.fixture(autouse=True)
def _opencv(lacking):
    if not is_installed("vision"):
        lacking("OpenCV is not installed")


@pytest.fixture
def drive(write):
    def drive(scenario, body, *changes, out=None):
        road = write("road.xml", f"<template><sequence>{body}</sequence></template>")
        return run_scenario(load_scenario(scenario, [f"world.road.file={road}", "time_limit=20", *changes]), out)

    return drive


def findings(report):
    return [each.finding for each in report.expectations if not each.passed]


def line(y, yellow=False, bend=0.0):
    turn = np.arange(0.2, 0.9, 0.01) * (bend or 1e-6)
    radius = 1 / (bend or 1e-6)
    return np.column_stack(((radius - y) * np.sin(turn), radius - (radius - y) * np.cos(turn), turn, turn * 0 + yellow))


@pytest.mark.parametrize("bend", [-1.0, 0.0, 0.7])
@pytest.mark.parametrize("lines", [(0.25, -0.15), (0.25,), (-0.15,), (0.65, 0.25, -0.15)])
def test_the_lane_round_the_vehicle_is_found_from_any_of_its_lines(lines, bend):
    lane = fit_lane(np.concatenate([line(y, bend=bend) for y in lines]), None, 0.4, 1.0, 1)
    middle = line(0.05, bend=bend)[::10, :2]
    assert np.linalg.norm(middle[:, None] - lane.middle, axis=2).min(axis=1).max() < 0.035


def test_a_yellow_line_is_kept_on_its_side():
    paint = np.concatenate((line(-0.2, yellow=True), line(0.2)))
    assert fit_lane(paint, None, 0.4, 1.0, -1).sides.any(axis=0).tolist() == [True, True]
    assert fit_lane(paint, None, 0.4, 1.0, 1).sides.any(axis=0).tolist() == [True, False]


def test_specks_are_no_lane():
    assert (
        fit_lane(np.random.default_rng(0).uniform((0, -0.7, -1.5, 0), (1, 0.7, 1.5, 0), (300, 4)), None, 0.4, 1, 1)
        is None
    )


@pytest.mark.parametrize(
    "changes", [("world.looks.light=0.35", "world.road.middle_line=white"), ("world.looks.light=1.6",)]
)
def test_it_keeps_its_lane_where_either_line_is_missing(drive, changes):
    report = drive("lane_keeping", f'<line length="0.5"/>{BENDS}<line length="0.4"/>', *changes)
    assert findings(report) == [] and report.metrics.lateral_error_max < 0.04


def test_it_comes_to_the_middle_stands_while_blinded_and_replays(drive, tmp_path):
    blind = "events=[{at: 2, fault: {sensor: camera, kind: blind, for: 2}}]"
    report = drive("lane_keeping", STRAIGHT, "world.start=[0, -0.25, 0.3]", blind, out=tmp_path / "run")
    t, _, y, _, speed = np.loadtxt(tmp_path / "run/trajectory.csv", delimiter=",", skiprows=1).T[:5]
    assert findings(report) == [] and abs(y[-1] + 0.2) < 0.02 and not speed[(t > 3.2) & (t < 4)].any()
    assert replay(tmp_path / "run/run.mcap").identical


def test_a_camera_that_repeats_one_picture_is_not_followed(drive):
    frozen = "events=[{at: 1, fault: {sensor: camera, kind: frozen, restamp: true, for: 20}}]"
    report = drive("lane_keeping", STRAIGHT, frozen)
    assert report.outcome == "failure" and report.metrics.distance < 0.4


def test_with_no_lane_it_never_moves_and_fails(drive):
    report = drive("lane_keeping", STRAIGHT, "world.start=[0, -0.9, -1.6]", "world.lane.right=2")
    assert report.outcome == "failure" and report.metrics.distance == 0


@pytest.mark.parametrize(
    ("scenario", "change", "cause"),
    [
        ("lane_keeping", "vehicle.sensors.camera.mounting=[0, 0, 0.1, 0, -1.2, 0]", "does not see the ground"),
        ("lane_keeping", "tree={root: {follow_lane: {camera: eye}}}", "no camera called `eye`"),
        ("signs_by_camera", "vehicle.sensors.camera.colour=false", "is grey"),
    ],
)
def test_a_camera_that_cannot_do_it_is_refused(drive, scenario, change, cause):
    with pytest.raises(InputError, match=cause):
        drive(scenario, STRAIGHT, change)


def test_the_rules_are_kept_by_the_signs_in_the_pictures_and_it_replays(drive, tmp_path):
    zone = '<trafficSign type="10_zone_beginn"/><line length="0.5"/><trafficSign type="ende_10_zone"/>'
    body = f'<line length="1.5"/>{zone}{STRAIGHT}<intersection rule="stop"/>'
    report = drive("signs_by_camera", body, "world.road.traffic=0", out=tmp_path / "run")
    _, x, _, _, speed = np.loadtxt(tmp_path / "run/trajectory.csv", delimiter=",", skiprows=1).T[:5]
    assert findings(report) == [] and speed[(x > 2.3) & (x < 3.2)].max() > 0.9
    assert replay(tmp_path / "run/run.mcap").identical


def test_a_car_that_has_crept_past_the_sign_still_gives_way():
    changes = ["world.road.middle_line=yellow", "world.looks.light=0.35", "time_limit=15"]
    report = run_scenario(load_scenario("signs_by_camera", changes, seed=6))
    assert report.metrics.broken_rules == 0 and report.last_stop.reason == "giving way to the car"


def test_a_blinded_camera_stops_the_car_that_needs_signs(drive):
    blind = "events=[{at: 0.5, fault: {sensor: camera, kind: blind, for: 9}}]"
    report = drive("signs_by_camera", '<line length="6"/>', blind, "time_limit=3")
    assert report.metrics.final_speed < 1e-6 and 0.2 < report.metrics.distance < 2
