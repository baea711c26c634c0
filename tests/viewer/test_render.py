import itertools
from xml.etree import ElementTree

import pytest
from hypothesis import given
from hypothesis import strategies as st

from autonomy.core.errors import InputError
from autonomy.engine.loader import load_tree
from autonomy.formats.bundled import bundled
from autonomy.viewer.layout import lay_out
from autonomy.viewer.outline import Outline
from autonomy.viewer.render import as_dot, as_svg, as_text, write_picture

HOSTILE = '<img src=x> & "q" \\N'


def machine(bodies):
    names = [f"s{number}" for number in range(len(bodies))]
    states = {name: {"do": body} for name, body in zip(names, bodies, strict=True)}
    ring = [{"from": a, "to": b, "when": "time > 1"} for a, b in zip(names, names[1:] + names[:1], strict=True)]
    back = {"from": "*", "to": "s0", "after": "failure"}
    return {"state_machine": {"initial": "s0", "states": states, "transitions": [*ring, back]}}


def tree_of(root):
    return load_tree({"version": 1, "root": root})


def grown(nodes):
    lists = st.lists(nodes, min_size=1, max_size=4)
    return lists.map(lambda c: {"sequence": c}) | nodes.map(lambda c: {"invert": {"do": c}}) | lists.map(machine)


@given(st.recursive(st.sampled_from(["succeed", {"wait": 2}]), grown, max_leaves=15), st.sets(st.integers(1, 20)))
def test_boxes_never_overlap_and_account_for_every_node(root, folded):
    outline = Outline(tree_of(root).root)
    layout = lay_out(outline, folded)
    assert sum(1 + box.hidden for box in layout.boxes) == len(outline.items)
    assert all(0 <= box.y <= layout.height - box.height and box.x + box.width <= layout.width for box in layout.boxes)
    for a, b in itertools.combinations(layout.boxes, 2):
        assert a.x + a.width <= b.x or b.x + b.width <= a.x or a.y + a.height <= b.y or b.y + b.height <= a.y


def test_a_thousand_nodes_grow_downwards_and_not_sideways():
    layout = lay_out(Outline(tree_of({"sequence": [{"fallback": ["fail"] * 9}] * 100}).root))
    assert len(layout.boxes) == 1001
    assert layout.width < 500


def test_each_transition_is_an_arrow_between_its_states():
    outline = Outline(tree_of(machine(["succeed", "fail"])).root)
    names = [item.spec.name for item in outline.items]
    arrows = [(names[line.source], names[line.node]) for line in lay_out(outline).lines if line.role == "arrow"]
    assert sorted(arrows) == [("s0", "s1"), ("s1", "s0"), ("s1", "s0"), ("state_machine", "s0")]


def test_text_shows_nesting_parameters_and_transitions():
    assert as_text(tree_of({"sequence": [{"wait": {"seconds": 2, "name": "settle"}}, machine(["succeed"])]})) == (
        "sequence\n"
        "├─ settle (wait) [seconds: 2]\n"
        "└─ state_machine\n"
        "   └─ s0 (initial state)\n"
        "      │  → s0 when time > 1\n"
        "      └─ succeed\n"
    )


def test_names_stay_text_in_svg_and_dot():
    tree = tree_of({"emergency_stop": {"name": HOSTILE, "reason": "bell\a"}})
    svg = ElementTree.fromstring(as_svg(tree))
    assert HOSTILE in [element.text for element in svg.iter()]
    assert not [element for element in svg.iter() if element.tag.endswith("img")]
    assert r'label="<img src=x> &amp; \"q\" \\N\nreason: bell "' in as_dot(tree)


@pytest.mark.parametrize("name", bundled("tree"))
def test_every_bundled_tree_is_drawn_whole(name):
    tree = load_tree(name, open_inputs=True)
    titles = ElementTree.fromstring(as_svg(tree)).findall(".//{*}title")
    assert len(titles) == as_dot(tree).count("[label=") - as_dot(tree).count("dashed") == len(list(tree.root.walk()))


def test_an_unknown_suffix_is_refused_and_writes_nothing(tmp_path):
    with pytest.raises(InputError, match=r"\.svg"):
        write_picture(tree_of("succeed"), tmp_path / "tree.yaml")
    assert not list(tmp_path.iterdir())


def test_the_command_writes_the_file(cli, tmp_path):
    assert cli("render", "follow_path", "--out", "pictures/tree.svg").returncode == 0
    assert ">localize<" in (tmp_path / "pictures/tree.svg").read_text()
