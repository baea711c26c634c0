import pytest

from autonomy import InputError, load_scenario, run_scenario

LEAD, TAIL = '<line length="2.5"/>', '<line length="1.2"/>'
ZONE = '<trafficSign type="stvo-274.1"/><line length="0.5"/><trafficSign type="stvo-274.2"/>'
BOX = '<staticObstacle width="0.4" length="0.2" position="-1" anchor="right"/>'


@pytest.fixture
def drive(template):
    def drive(body, *changes, out=None):
        road = f"world.road={{file: {template(LEAD + body + TAIL)}, traffic: 1}}"
        return run_scenario(load_scenario("town_course", [road, "time_limit=25", *changes]), out)

    return drive


def findings(report):
    return [each.finding for each in report.expectations if not each.passed]


def test_the_bundled_scenario_is_driven_by_the_rules():
    assert findings(run_scenario(load_scenario("town_course", seed=7))) == []


@pytest.mark.parametrize(
    ("body", "leaf", "rule"),
    [
        (ZONE, 4, "sped in a zone"),
        ('<intersection rule="stop" turn="right"/>', 5, "did not stop"),
        ('<intersection rule="equal"/>', 5, "took the right of way"),
        ('<intersection rule="priority-yield" turn="left"/>', 5, "took the right of way"),
        ('<zebraCrossing length="0.4"/>', 6, "occupied crossing"),
    ],
)
def test_each_rule_is_kept_by_its_leaf_and_broken_without(drive, body, leaf, rule):
    assert findings(drive(body)) == []
    assert rule in " ".join(findings(drive(body, f"tree.root.reactive_sequence.{leaf}=succeed")))


def test_it_lets_the_oncoming_car_by_and_then_weaves_between_obstacles(drive):
    report = drive(f'{BOX}<line length="1"/><staticObstacle width="0.3" length="0.2" position="0" anchor="right"/>')
    assert findings(report) == [] and report.metrics.clearance > 0.05 and report.metrics.lateral_error_max > 0.3


def test_it_waits_in_its_lane_at_a_closed_road_and_goes_on_when_that_opens(drive):
    wall = "world.obstacles=[{at: [2.6, 0], size: [0.1, 0.8], until: 5}]"
    report = drive("", wall, "expect.never=time < 5 and x > 2")
    assert findings(report) == [] and "no way past" in report.last_stop.reason


def test_it_follows_a_slow_car_where_overtaking_is_forbidden(drive):
    car = "world.obstacles=[{s: 1.5, speed: 0.3, size: [0.26, 0.18], class: car, until: 8}]"
    report = drive('<trafficSign type="stvo-276"/>', car)
    assert findings(report) == [] and report.metrics.lateral_error_max < 0.05


def test_signs_alone_are_enough_as_a_camera_gives_them(drive):
    body = '<intersection rule="stop" turn="right"/><line length="2"/><trafficSign type="stvo-350-10"/>'
    body += '<line length="0.4"/><zebraCrossing length="0.4"/>'
    no_markings = "tree.root.reactive_sequence.2={sense_signs: {markings: $unused}}"
    assert findings(drive(body, no_markings, "vehicle.sensors.signs.noise=0.04")) == []


def test_the_tree_knows_of_a_sign_only_through_its_sensor(drive):
    assert "sped in a zone" in findings(drive(ZONE, "vehicle.sensors.signs.range_max=0.1"))[0]


def test_it_laps_a_closed_course(template):
    half = '<line length="1"/><trafficSign type="stvo-206"/><line length="0.5"/><leftArc radius="0.8" angle="180"/>'
    changes = [f"world.road={template(half * 2)}", "until.laps=2", "expect.outcome=until"]
    assert findings(run_scenario(load_scenario("town_course", changes))) == []


def test_a_run_replays_without_its_template(drive, tmp_path, cli):
    drive(ZONE, "time_limit=3", out=tmp_path / "run")
    (tmp_path / "road.xml").unlink()
    assert "identical" in cli("replay", "run/run.mcap").stdout


def test_the_seed_draws_the_course_unless_the_road_has_its_own():
    def length(seed, *changes):
        return load_scenario("town_course", changes, seed, with_tree=False).world.path.length

    assert length(1) != length(2) == length(1, "world.road.seed=2")


def test_a_bezier_road_gives_the_path_and_the_lane(shared):
    world = load_scenario("town_course", [f"world.road={shared}/data/roads/circuit.txt", "expect={}"]).world
    assert (
        world.path.closed and world.course is None and (world.lane.left, world.lane.right) == pytest.approx((0.6, 0.6))
    )


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ("world.road=nowhere.xml", "there is no file"),
        ("world.road.traffic=2", "traffic"),
        ("world.path=[[0, 0], [1, 0]]", "does not go with a template"),
        ("world={}", "needs a template"),
    ],
)
def test_a_wrong_road_is_refused(change, words):
    with pytest.raises(InputError, match=words):
        load_scenario("town_course", [change], with_tree=False)
