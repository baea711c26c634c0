import math

import numpy as np
import pytest

from autonomy.core.geometry import Pose
from autonomy.mapping.pose_graph import PoseGraph, edge

SURE, LOOSE = np.eye(3) * 1e6, np.eye(3) * 1e3
RING = [Pose().advance(n, n * math.tau / 40) for n in range(40)]


def drifted(scale=1.0, veer=0.0):
    graph = PoseGraph().with_node(Pose())
    for node in range(1, len(RING)):
        x, y, yaw = RING[node].relative_to(RING[node - 1])
        step = Pose(x / scale, y / scale, yaw + veer)
        graph = graph.with_node(graph.pose(node - 1).compose(step), [edge(node - 1, node, step, LOOSE, scaled=True)])
    return graph


def tied(graph, *pairs, information=SURE, lie=Pose()):
    edges = [edge(a, b, RING[b].relative_to(RING[a]).compose(lie), information) for a, b in pairs]
    return PoseGraph(graph.poses, np.concatenate((graph.edges, *edges)))


def worst_error(graph):
    return max(graph.pose(node).distance_to(pose) for node, pose in enumerate(RING))


def test_closing_a_loop_takes_out_the_drift():
    graph = drifted(veer=0.004)
    assert worst_error(graph) > 0.8
    assert worst_error(tied(graph, (39, 0)).optimised()) < 0.03


def test_a_scale_learnt_on_one_stretch_gives_the_rest_its_length():
    graph = tied(drifted(scale=1.05), (0, 5), (5, 10), (10, 15)).optimised()
    assert graph.scale == pytest.approx(1.05, abs=0.003)
    assert worst_error(graph) < 0.03


def test_one_false_edge_among_true_ones_bends_nothing():
    graph = tied(drifted(), *((node, (node + 2) % 40) for node in range(40)))
    assert worst_error(tied(graph, (3, 22), lie=Pose(2, 0, 0)).optimised()) < 0.03


def test_a_loop_closed_only_across_a_corridor_is_still_a_long_way_round():
    assert tied(drifted(), (39, 0)).distances_from(39)[0] == pytest.approx(1, abs=0.01)
    assert tied(drifted(), (39, 0), information=np.diag((0, 1e6, 1e6))).distances_from(39)[0] > 38
