import pytest

from autonomy.core.errors import InputError
from autonomy.engine.registry import Registry
from autonomy.formats.bundled import bundled
from autonomy.viewer.document import Document

TREE = "version: 1\nroot: wait\n"
EDITED = "version: 1\nroot: succeed # é\n"


def opened(file):
    document = Document(file, Registry(), "f1tenth")
    return document, document.read()[1]


def test_saving_keeps_line_ends_mode_and_links_and_touches_nothing_else(tmp_path):
    real, link = tmp_path / "real.yaml", tmp_path / "link.yaml"
    real.write_bytes(b"\xef\xbb\xbf" + TREE.replace("\n", "\r\n").encode())
    real.chmod(0o640)
    link.symlink_to(real)
    document, stamp = opened(link)
    assert document.save(EDITED, stamp).saved
    assert real.read_bytes() == b"\xef\xbb\xbf" + EDITED.replace("\n", "\r\n").encode()
    assert (link.is_symlink(), real.stat().st_mode & 0o777, len(list(tmp_path.iterdir()))) == (True, 0o640, 2)


def test_a_file_that_changed_on_the_disk_is_never_lost(write):
    file = write("tree.yaml", TREE)
    document, stamp = opened(file)
    file.write_text("root: fail # from another editor\n")
    assert not document.save(EDITED, stamp).saved
    assert "another editor" in file.read_text()
    saving = document.save(EDITED, stamp, anyway=True)
    (copy,) = file.parent.glob("*.bak")
    assert (file.read_text("utf-8"), copy.read_text()) == (EDITED, "root: fail # from another editor\n")
    assert copy.name in saving.message
    assert document.save(TREE, saving.stamp).saved


def test_a_bundled_file_is_not_saved_over():
    document, stamp = opened(bundled("tree")["follow_path"])
    with pytest.raises(InputError, match="part of the package"):
        document.save(document.read()[0], stamp)


def test_unsaved_text_is_checked_at_its_lines_and_beside_its_file(write):
    write("part.yaml", TREE)
    document, _ = opened(write("tree.yaml", TREE))
    assert document.scenario("root: {subtree: part.yaml}").tree.root.children[0].kind == "wait"
    with pytest.raises(InputError, match=r"tree\.yaml:4: .*Did you mean `wait`"):
        document.tree("root:\n  sequence:\n    - succeed\n    - wiat\n")
