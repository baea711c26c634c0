import pytest

from autonomy import InputError
from autonomy.project.starter import create_project


@pytest.mark.parametrize("name", ["", "tree.yaml", "tree.yaml/inner"])
def test_nothing_is_written_where_someone_has_work(write, tmp_path, name):
    file = write("tree.yaml", "mine")
    with pytest.raises(InputError, match=r"exists already|cannot write"):
        create_project(tmp_path / name)
    assert (list(tmp_path.iterdir()), file.read_text()) == ([file], "mine")


def test_a_fresh_clone_will_do_and_keeps_its_hidden_files(write, tmp_path):
    file = write(".gitignore", "mine")
    create_project(tmp_path)
    assert file.read_text() == "mine" and (tmp_path / "maps/circuit.png").is_file()
