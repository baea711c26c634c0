import json

import numpy as np
import pytest

from autonomy.core.errors import InputError
from autonomy.core.grid import Grid
from autonomy.formats.map_server import write_map
from autonomy.inspection.dispatch import inspect_file


def test_a_path_is_shown_as_json_or_as_lines_and_options_can_be_tried(cli, write):
    write("path.csv", "x,y\n1,2\n4,2\n4,6\n")
    facts = json.loads(cli("inspect", "path.csv", "--json").stdout)
    assert [facts[key] for key in ("points", "length", "closed", "first")] == [3, 7, False, [1, 2]]
    assert "length: 12\nclosed: true\n" in cli("inspect", "path.csv", "--set", "closed=true").stdout


def test_a_bad_file_exits_with_two_and_one_message(cli, write):
    result = cli("inspect", write("path.csv", "x,y\n1,2\n4,nan\n"), "--json")
    assert (result.returncode, result.stdout) == (2, "")
    assert result.stderr.startswith("path.csv:3: `y` is 'nan'") and result.stderr.count("\n") == 1


def test_a_map_gives_its_cell_counts(tmp_path):
    write_map(Grid(np.array([[0, 0, 0], [100, 100, -1]]), 0.1), tmp_path / "map.yaml")
    facts = inspect_file(str(tmp_path / "map.yaml"))
    assert [facts[key] for key in ("kind", "free", "occupied", "unknown")] == ["map", 3, 2, 1]


@pytest.mark.parametrize(
    ("name", "text", "expected"),
    [
        ("a.yaml", "root: {sequence: [succeed, fail]}", {"kind": "tree", "nodes": 3}),
        ("a.yaml", "extends: f1tenth\nrate: 50", {"kind": "vehicle", "rate": 50, "steering": "ackermann"}),
        ("a.yaml", "vehicle: explorer\ntree: {root: fail}\nseed: 4", {"kind": "scenario", "seed": 4}),
        ("a.csv", "t,cmd_speed,cmd_steer\n0,1,0\n1,2,0", {"kind": "commands", "rows": 2, "speed": [1, 2]}),
        ("a.txt", "FLASER 3 1 2 3 0 0 0 0 0 0 5 host 0", {"kind": "log", "scans": 1, "beams": 3}),
    ],
)
def test_a_file_is_told_by_its_content(write, name, text, expected):
    facts = json.loads(json.dumps(inspect_file(str(write(name, text)))))
    assert {key: facts[key] for key in expected} == expected


@pytest.mark.parametrize(("setting", "message"), [("file=b.csv", "`file` is not a known key"), ("close=1", "`closed`")])
def test_an_unknown_option_is_refused(write, setting, message):
    with pytest.raises(InputError, match=message):
        inspect_file(str(write("a.csv", "1,2\n3,4\n")), [setting])
