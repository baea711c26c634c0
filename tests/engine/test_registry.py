import subprocess
import sys
from importlib import import_module

import pytest

from autonomy import InputError, behaviours, load_tree
from autonomy.engine.registry import Registry
from autonomy.engine.values import ValueType

LEAF = "from autonomy import SUCCESS, Leaf\nclass {}(Leaf):\n    def update(self):\n        return SUCCESS\n"


@pytest.fixture
def pack(write, tmp_path, monkeypatch):
    """A package with the index `leaves`, and these modules."""

    def pack(leaves, **modules):
        (tmp_path / "my_pack").mkdir()
        for name, text in {"__init__": f"__leaves__ = {leaves!r}", **modules}.items():
            write(f"my_pack/{name}.py", text)
        monkeypatch.syspath_prepend(tmp_path)
        return "my_pack"

    yield pack
    for name in [name for name in sys.modules if name.startswith("my_pack")]:
        del sys.modules[name]


@pytest.mark.parametrize(("name", "kinds"), behaviours.__leaves__.items())
def test_the_index_of_the_bundled_leaves_has_all_that_each_module_offers(name, kinds):
    module, nodes = import_module(f"autonomy.behaviours.{name}"), Registry().nodes
    assert {kind for kind, node in dict(nodes).items() if node.__module__ == module.__name__} == set(kinds)
    assert not any(isinstance(item, ValueType) for item in vars(module).values())


def test_a_tree_imports_only_the_leaves_that_it_names():
    code = "import sys, autonomy; autonomy.load_tree({'root': 'follow_gap'}); print(*sys.modules)"
    modules = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert [name for name in behaviours.__leaves__ if f"autonomy.behaviours.{name}" in modules] == ["reactive"]


def test_a_leaf_clashes_with_one_that_is_not_imported_yet(write):
    with pytest.raises(InputError, match=r"two nodes are called `follow_gap`, from autonomy\.behaviours\.reactive and"):
        Registry([write("mine.py", LEAF.format("FollowGap"))])


def test_two_indexes_with_one_name_clash(pack):
    with pytest.raises(InputError, match="two nodes are called `follow_gap`"):
        Registry([pack({"gaps": ("follow_gap",)}, gaps=LEAF.format("FollowGap"))])


def test_a_pack_may_be_named_twice():
    assert dict(Registry(["autonomy.behaviours"]).nodes) == dict(Registry().nodes)


def test_a_module_outside_the_index_is_found_and_a_broken_one_matters_only_when_named(pack):
    registry = Registry([pack({"broken": ("hoot",)}, broken="\nmaht.pi\n", horns=LEAF.format("Honk"))])
    assert load_tree({"root": "honk"}, plugins=registry).root.kind == "honk"
    for _ in range(2):
        with pytest.raises(InputError, match=r"broken.py:2: the plugin does not load \(NameError"):
            load_tree({"root": "hoot"}, plugins=registry)
