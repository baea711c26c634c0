"""What the manual lists is what there is."""

import re

import pytest

import autonomy
from autonomy.cli.main import commands
from autonomy.engine.reference import describe_nodes, markdown
from autonomy.engine.registry import Registry
from autonomy.formats.bundled import bundled
from autonomy.scenario.situation import MEASURES

from .pages import FIGURES, MANUAL, ROOT, name_of, read


def listed(page, heading):
    """The names in backticks in one section."""
    section = re.split(r"\n#+ ", read(f"docs/{page}").split(f"# {heading}\n")[1])[0]
    return set(re.findall(r"`([\w/]+)`", section))


def links(page):
    for link in re.findall(r"\]\(([^):]+)\)", read(page)):
        file, _, anchor = link.partition("#")
        yield (page.parent / file).resolve() if file else page, anchor


def anchors(page):
    return {
        re.sub(r"[^\w -]", "", title.lower()).replace(" ", "-") for title in re.findall(r"(?m)^#+ (.*)", read(page))
    }


def test_the_node_reference_is_what_the_nodes_declare():
    assert read("docs/nodes.md") == markdown(describe_nodes(Registry())), "run `make docs`"


def test_every_bundled_node_and_parameter_is_described():
    nodes = describe_nodes(Registry())
    assert [node["kind"] for node in nodes if not node["doc"]] == []
    assert [(node["kind"], port["name"]) for node in nodes for port in node["ports"] if not port["doc"]] == []


def test_the_whole_public_api_is_listed():
    names = listed("python.md", "The public API") - {"autonomy"}
    assert sorted(names) == autonomy.__all__
    assert all(getattr(autonomy, name) is not None for name in names)


@pytest.mark.parametrize(
    ("page", "heading", "names"),
    [
        ("commands.md", "Commands", commands()),
        ("trees.md", "Bundled trees", bundled("tree")),
        ("vehicles.md", "Vehicles", bundled("vehicle")),
        ("scenarios.md", "Running", bundled("scenario")),
        ("expectations.md", "Conditions", [name for name in MEASURES if not name.endswith("error_max")]),
    ],
    ids=["commands", "trees", "vehicles", "scenarios", "conditions"],
)
def test_every_name_is_listed(page, heading, names):
    assert set(names) - listed(page, heading) == set()


def test_every_extra_is_listed():
    extras = read("pyproject.toml").split("[project.optional-dependencies]")[1].split("\n[")[0]
    assert set(re.findall(r"^(\w+) = ", extras, re.M)) == listed("commands.md", "Extras")


def test_the_architecture_has_each_package_and_no_other():
    table = read("docs/architecture.md").split("| folder |")[1].split("\n\n")[0]
    named = {name for row in table.splitlines()[2:] for name in re.findall(r"(\w+)`", row.split("|")[1])}
    assert named == {file.parent.name for file in ROOT.glob("autonomy/*/__init__.py")}


def test_the_source_files_that_are_named_exist():
    named = {name for page in MANUAL for name in re.findall(r"`(\w+/[\w/]+\.py)`", read(page))}
    assert (
        named and [name for name in named if not any((top / name).exists() for top in (ROOT, ROOT / "autonomy"))] == []
    )


@pytest.mark.parametrize("page", MANUAL + FIGURES, ids=name_of)
def test_links_lead_to_a_page_and_its_heading(page):
    assert [(file.name, to) for file, to in links(page) if not file.exists() or (to and to not in anchors(file))] == []


@pytest.mark.parametrize("page", MANUAL + FIGURES, ids=name_of)
def test_no_page_names_a_folder_that_the_reader_lacks(page):
    assert re.findall(r"(?:\.\./shared|/work/|/tmp/)\S*", read(page)) == []


def test_the_readme_leads_to_every_page():
    assert set(MANUAL[1:]) - {file for file, _ in links(MANUAL[0])} == set()
