import json
from itertools import product

import numpy as np
import pytest
import scipy

from autonomy.core.errors import InputError, Place
from autonomy.core.geometry import Pose
from autonomy.core.georeference import Georeference
from autonomy.formats.lane_graph import lanes_from, read_lanes
from autonomy.formats.waypoints import read_path
from autonomy.inspection.dispatch import inspect_file
from autonomy.planning.route import NoRoute, find_route
from autonomy.planning.route_path import route_path
from autonomy.scenario.loader import load_scenario
from autonomy.scenario.run import run_scenario

BLOCK = {
    "nodes": {"a": [0, 0], "b": [40, 0], "c": [40, 30], "d": [80, 0], "e": [80, 30]},
    "lanes": [{"from": start, "to": end, "one_way": True} for start, end in ("ab", "bc", "bd", "de", "ec")],
}


def names(graph, pose, goal, closed=()):
    return [graph.lanes[leg.lane].name for leg in find_route(graph, pose, goal, closed, 30) if leg.end > leg.start]


def two_lanes(marking):
    def bound(side, y):
        points = "".join(f"<point><x>{x}</x><y>{y}</y></point>" for x in (0, 80))
        return f"<{side}Bound>{points}<lineMarking>{marking}</lineMarking></{side}Bound>"

    right = f'<lanelet id="1">{bound("left", 2)}{bound("right", -2)}<adjacentLeft ref="2" drivingDir="same"/></lanelet>'
    return f'<commonRoad>{right}<lanelet id="2">{bound("left", 6)}{bound("right", 2)}</lanelet></commonRoad>'


@pytest.mark.parametrize("seed", range(8))
def test_a_route_is_as_short_as_dijkstras(seed):
    random, costs = np.random.default_rng(seed), np.zeros((25, 25))
    points = 50.0 * np.array(list(product(range(5), repeat=2))) + random.uniform(-8, 8, (25, 2))
    lanes = [{"from": "start", "to": 0, "one_way": True}]
    for a, b in product(range(25), repeat=2):
        if b - a == 5 or (b - a == 1 and b % 5):
            one_way, closed = bool(random.random() < 0.3), bool(random.random() < 0.1)
            lanes.append({"from": a, "to": b, "one_way": one_way, "closed": closed})
            costs[a, b] = 0 if closed else np.hypot(*(points[a] - points[b]))
            costs[b, a] = 0 if one_way else costs[a, b]
    start = points[0] - 20
    graph = lanes_from(
        {"nodes": {"start": start.tolist(), **dict(enumerate(points.tolist()))}, "lanes": lanes}, Place()
    )
    for goal, shortest in enumerate(scipy.sparse.csgraph.dijkstra(costs, indices=0)):
        try:
            length = sum(leg.end - leg.start for leg in find_route(graph, Pose(*start, 0.8), str(goal), (), 30))
        except NoRoute:
            length = np.inf
        assert length == pytest.approx(shortest + np.hypot(20, 20), abs=0.6)


def test_a_closed_lane_is_driven_round():
    graph = lanes_from(BLOCK, Place())
    assert names(graph, Pose(), "c") == ["a-b", "b-c"]
    assert names(graph, Pose(), "c", ["b-c"]) == ["a-b", "b-d", "d-e", "e-c"]


@pytest.mark.parametrize(
    ("pose", "goal", "closed", "cause"),
    [
        (Pose(10, 20), "c", [], "vehicle is on no lane"),
        (Pose(10, 0, 3), "c", [], "faces against"),
        (Pose(), (10, 20), [], r"goal \(10.0, 20.0\) is on no lane"),
        (Pose(), "z", [], "no place or lane `z`"),
        (Pose(), "e", ["b-d"], "needs `b-d`"),
        (Pose(20, 0), "a", [], "no lanes lead from `a-b`"),
    ],
)
def test_no_route_is_said_in_words(pose, goal, closed, cause):
    with pytest.raises(NoRoute, match=cause):
        names(lanes_from(BLOCK, Place()), pose, goal, closed)


def test_geojson_lines_join_at_a_shared_point_and_may_run_backwards(write):
    def line(points, **properties):
        coordinates = Georeference(50, 8).to_degrees(points)[:, ::-1].tolist()
        return {
            "type": "Feature",
            "properties": properties,
            "geometry": {"type": "LineString", "coordinates": coordinates},
        }

    features = [line([(0, 0), (40, 0), (80, 0)], name="High St"), line([(40, 30), (40, 0.1)], id=7, oneway="-1")]
    graph = read_lanes(write("a.geojson", json.dumps({"type": "FeatureCollection", "features": features})))
    assert names(graph, Pose(), (40, 25)) == ["High St", "7"]
    with pytest.raises(NoRoute):
        names(graph, Pose(40, 25, -1.57), (0, 0))


def test_a_lane_change_is_smooth_has_both_lanes_and_never_crosses_a_solid_line(write):
    graph = read_lanes(write("a.xml", two_lanes("dashed")))
    path = route_path(graph, find_route(graph, Pose(), "2", (), 30), 6)
    assert path.points[[0, -1]] == pytest.approx(np.array([(0, 0), (80, 4)]))
    assert np.abs(path.curvatures).max() < 0.03
    y, (left, right) = path.points[15, 1], path.widths[15]
    assert (y + left, y - right) == pytest.approx((6, -2))
    with pytest.raises(NoRoute):
        names(read_lanes(write("b.xml", two_lanes("solid"))), Pose(), "2")


def test_a_misspelt_goal_is_refused_before_the_run():
    with pytest.raises(InputError, match=r"no place or lane `a-bb`\. Did you mean `a-b`"):
        load_scenario({"vehicle": "zoe", "tree": "route", "inputs": {"lanes": BLOCK, "goal": "a-bb"}})


def test_the_car_takes_another_way_when_a_lane_closes_ahead(simulate):
    events = [{"at": 2, "set": {"closed": ["b-c"]}}]
    run = simulate("route", "zoe", 60, inputs={"lanes": BLOCK, "goal": "c"}, events=events)
    assert run.report.outcome == "success" and run.metrics.distance > 130


def test_without_a_route_the_car_stays_and_the_recording_can_be_inspected(tmp_path):
    inputs = {"lanes": BLOCK, "goal": "e", "closed": ["b-d"]}
    report = run_scenario(load_scenario({"vehicle": "zoe", "tree": "route", "inputs": inputs}), tmp_path)
    assert "no route" in report.ending and report.metrics.distance == 0
    facts = inspect_file(str(tmp_path / "run.mcap"))
    assert (facts["kind"], facts["vehicle"], facts["complete"]) == ("recording", "zoe", True)


@pytest.mark.parametrize(
    ("name", "start", "goal"),
    [("FRA_Anglet-1_1_T-1", [428.76, 796.2, -2.99], "85604"), ("USA_US101-4_1_T-1", [-38, 35.5, -0.765], "7")],
)
def test_the_zoe_drives_a_route_through_commonroad(simulate, shared, name, start, goal):
    file = shared / "data" / "commonroad" / f"{name}.xml"
    run = simulate("route", "zoe", 60, inputs={"lanes": str(file), "goal": goal}, world={"start": start})
    lanes = read_lanes(file).lanes
    assert run.report.outcome == "success" and run.metrics.emergency_stops == 0
    end = next(lane.centre.points[-1] for lane in lanes if lane.name == goal)
    assert run.states[-1].pose.distance_to(Pose(*end)) < 0.5


def test_the_zoe_drives_a_real_gpx_track_inside_its_lane(simulate, shared):
    file, lane = str(shared / "data" / "gps" / "around-visnjan-with-car.gpx"), {"left": 1.75, "right": 1.75}
    run = simulate("road", "zoe", 300, inputs={"path": file, "speed": 14}, world={"path": file, "lane": lane})
    assert run.report.outcome == "success" and run.metrics.emergency_stops == run.metrics.lane_violations == 0
    assert run.metrics.distance == pytest.approx(read_path(file).length, rel=0.01) and run.metrics.distance > 2600
    assert run.metrics.lateral_error_max < 0.75
