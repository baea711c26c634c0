import contextlib
import json
from xml.etree import ElementTree

import pytest
from hypothesis import given
from hypothesis import strategies as st

from autonomy import SUCCESS, InputError, Leaf, load_scenario, load_tree, param, run_scenario
from autonomy.engine.btcpp.conversion import convert
from autonomy.engine.btcpp.exporter import export_tree
from autonomy.engine.btcpp.known import REWRITES, TWINS
from autonomy.engine.registry import Registry
from autonomy.formats.bundled import bundled
from autonomy.recording.replay import replay
from autonomy.viewer.render import as_svg

FETCH = """<root BTCPP_format="4">
  <BehaviorTree ID="Fetch">
    <RecoveryNode number_of_retries="2">
      <Watched limit="3">
        <Sequence>
          <Plan goal="{goal}" path="{path}"/>
          <Action ID="Go" path="{path}" note="no"/>
        </Sequence>
      </Watched>
      <Spin name="look round"/>
    </RecoveryNode>
  </BehaviorTree>
  <TreeNodesModel>
    <Action ID="Plan"><input_port name="goal"/><output_port name="path"/></Action>
  </TreeNodesModel>
</root>
"""


@pytest.fixture(scope="module")
def registry():
    return Registry(())


@pytest.fixture
def fetch(write, tmp_path, registry):
    return convert(write("fetch.xml", FETCH), tmp_path / "fetch.yaml", registry)[0][0]


@pytest.mark.parametrize("with_model", [False, True])
def test_every_tree_of_nav2_imports_checks_and_renders(shared, tmp_path, registry, with_model):
    model = shared / "data/bt_xml/nav2_tree_nodes.xml"
    sources = [file for file in sorted(model.parent.glob("*.xml")) if file != model]
    assert len(sources) == 10
    for source in sources:
        (file,), (problem,) = convert(source, tmp_path / f"{source.stem}.yaml", registry, [model] * with_model)
        assert problem.warning and "`FollowPath`" in problem.cause
        tree = load_tree(file, plugins=registry, open_inputs=True)
        assert len(list(tree.root.walk())) == len(list(ElementTree.parse(source).find("BehaviorTree").iter())) - 1
        assert "FollowPath" in "".join(ElementTree.fromstring(as_svg(tree)).itertext())


def test_the_commands_import_check_and_export(cli, write, tmp_path):
    write("fetch.xml", FETCH)
    assert cli("import", "fetch.xml", "--out", "fetch.yaml").returncode == 0
    checked = cli("check", "fetch.yaml")
    assert checked.returncode == 0 and "`Go`, `Plan`, `Spin`, `Watched`" in checked.stdout + checked.stderr
    assert cli("export", "fetch.yaml", "--out", "back.xml").returncode == 0
    back = ElementTree.parse(tmp_path / "back.xml")
    assert back.find(".//RecoveryNode/Watched/Sequence/Go").attrib == {"path": "{path}", "note": "no"}
    assert back.find("TreeNodesModel/Action[@ID='Plan']/output_port").get("name") == "path"


def test_it_runs_only_once_a_scenario_scripts_its_external_nodes(fetch, tmp_path):
    scenario = {"vehicle": "turtlebot3", "tree": str(fetch), "time_limit": 5}
    with pytest.raises(InputError, match=r"external.*scripts"):
        load_scenario(scenario)
    scripts = {"Go": [{"result": "failure", "seconds": 1}, "success"], "look round": {"seconds": 0.5}, "*": "success"}
    report = run_scenario(load_scenario({**scenario, "scripts": scripts}), tmp_path / "run")
    assert report.outcome == "success" and report.metrics.time == pytest.approx(1.5, abs=0.21)
    assert replay(tmp_path / "run/run.mcap").identical
    assert run_scenario(load_scenario({**scenario, "scripts": {**scripts, "Go": "failure"}})).outcome == "failure"
    with pytest.raises(InputError, match=r"no external node `Spinn`.*`Spin`"):
        load_scenario({**scenario, "scripts": {"Spinn": "success", "*": "success"}})


def test_a_plugin_supplies_an_external_node_and_reads_what_a_script_wrote(fetch):
    seen = []

    class Go(Leaf):
        path: str | None = param(None)
        note: str = param("")

        def update(self):
            seen.append((self.path, self.note))
            return SUCCESS

    scripts = {"Plan": {"set": {"path": "by the door"}}, "*": "success"}
    report = run_scenario(
        load_scenario({"vehicle": "turtlebot3", "tree": str(fetch), "scripts": scripts}, plugins=[Go])
    )
    assert report.outcome == "success" and seen == [("by the door", "no")]


@pytest.mark.parametrize("name", bundled("tree"))
def test_a_bundled_tree_exports_and_comes_back_with_all_its_leaves(name, tmp_path, registry):
    def leaves(tree):
        return [spec.kind for spec in tree.root.walk() if spec.node.__module__.startswith("autonomy.behaviours")]

    tree = load_tree(name, plugins=registry, open_inputs=True)
    (source := tmp_path / "out.xml").write_bytes(export_tree(tree))
    written, problems = convert(source, tmp_path / "back.yaml", registry)
    assert [problem for problem in problems if not problem.warning] == []
    assert leaves(load_tree(written[0], plugins=registry, open_inputs=True)) == leaves(tree)


@pytest.mark.parametrize(
    ("body", "line", "cause"),
    [
        ('<BehaviorTree ID="A">\n<SubTree ID="A"/></BehaviorTree>', 3, "contains itself"),
        ('<BehaviorTree ID="A">\n<SubTree ID="B"/></BehaviorTree>', 3, "no BehaviorTree `B`"),
        ('<BehaviorTree ID="A">\n\n<Inverter/></BehaviorTree>', 4, "0 children"),
        ('<BehaviorTree ID="A"><X/></BehaviorTree><BehaviorTree ID="B"><X/></BehaviorTree>', 1, "main one"),
        ('<BehaviorTree ID="A">\n<X _onHalted="a:=1"/></BehaviorTree>', 3, "no counterpart"),
        ('<BehaviorTree ID="A">\n<X></BehaviorTree>', 3, "not valid XML"),
    ],
)
def test_what_cannot_be_converted_is_refused_at_its_line_and_nothing_is_written(
    write, tmp_path, registry, body, line, cause
):
    with pytest.raises(InputError, match=cause) as caught:
        convert(write("in.xml", f"<root>\n{body}</root>"), tmp_path / "out.yaml", registry)
    assert caught.value.problems[0].place.line == line
    assert not (tmp_path / "out.yaml").exists()


_TAGS = st.sampled_from([*TWINS, *REWRITES, "Action", "Control", "SubTree", "Own", "wait", "set", "sequence"])
_PORTS = st.sampled_from(
    [
        "ID",
        "name",
        "msec",
        "code",
        "if",
        "num_cycles",
        "success_count",
        "variable",
        "case_1",
        "hz",
        "do",
        "children",
        "_skipIf",
        "_post",
    ]
)
_VALUES = st.sampled_from(
    ["", "1", "-1", "0", "1e999", "{a}", "{=}", "{@b}", "$a", "a := 1", "a == ", "[1", "json:{", "A"]
)
_NODES = st.recursive(
    st.just([]),
    lambda inner: st.lists(st.tuples(_TAGS, st.dictionaries(_PORTS, _VALUES, max_size=2), inner), max_size=3),
)


@given(_TAGS, st.dictionaries(_PORTS, _VALUES, max_size=3), _NODES)
def test_any_xml_is_converted_or_refused_and_never_crashes(tmp_path, registry, tag, ports, children):
    def xml(tag, ports, children):
        attributes = "".join(f" {name}={json.dumps(value)}" for name, value in ports.items())
        return f"<{tag}{attributes}>{''.join(xml(*child) for child in children)}</{tag}>"

    (source := tmp_path / "in.xml").write_text(
        f'<root><BehaviorTree ID="A">{xml(tag, ports, children)}</BehaviorTree></root>'
    )
    with contextlib.suppress(InputError):
        written, problems = convert(source, tmp_path / "out.yaml", registry)
        assert written[0].is_file() and all(problem.cause and problem.remedy for problem in problems)
