import json
from pathlib import Path

import numpy as np
import pytest

from autonomy.core.errors import InputError
from autonomy.formats.visual_route import read_visual_route, write_visual_route
from autonomy.inspection.dispatch import inspect_file

SAMPLE = Path(__file__).parents[1] / "stored/route.npz"


def changed(folder, about=None, **arrays):
    with np.load(SAMPLE) as stored:
        text = json.dumps({**json.loads(stored["about"].tobytes()), **(about or {})})
        np.savez(folder / "route.npz", **{**stored, "about": np.frombuffer(text.encode(), np.uint8), **arrays})
    return folder / "route.npz"


def test_a_route_of_version_1_is_read_and_written_again(tmp_path):
    route = read_visual_route(SAMPLE)
    write_visual_route(route, tmp_path / "again.npz")
    facts = inspect_file(str(tmp_path / "again.npz"))
    assert (facts["kind"], facts["keyframes"], facts["length"]) == ("visual route", 3, 2)
    assert facts["mountings"] == {"front": [1, 0, 1.5, 0, 0.01, 0]}
    assert np.array_equal(read_visual_route(tmp_path / "again.npz").landmarks(1)[1], route.patches[2:4])


def test_a_newer_version_says_so(tmp_path):
    with pytest.raises(InputError, match="format version 2"):
        read_visual_route(changed(tmp_path, {"version": 2}))


@pytest.mark.parametrize(
    "changes",
    [
        {"counts": np.array([2, 2, 3])},
        {"poses": np.tile(np.eye(4), (3, 1, 1))},
        {"views": np.zeros((3, 4, 4))},
        {"points": np.full((6, 3), np.nan)},
        {"patches": np.array([{}], object)},
        {"about": {"spacing": 0}},
        {"about": {"mountings": {"front": [[1]]}}},
    ],
)
def test_a_route_that_does_not_fit_together_is_refused(tmp_path, changes):
    with pytest.raises(InputError, match="damaged"):
        read_visual_route(changed(tmp_path, **changes))


def test_a_file_that_is_cut_short_or_corrupt_is_refused_or_harmless(tmp_path):
    whole, file = SAMPLE.read_bytes(), tmp_path / "route.npz"
    for at in range(0, len(whole), 37):
        file.write_bytes(whole[:at])
        with pytest.raises(InputError):
            read_visual_route(file)
        file.write_bytes(whole[:at] + bytes([whole[at] ^ 0x55]) + whole[at + 1 :])
        try:
            assert read_visual_route(file).describe() == read_visual_route(SAMPLE).describe()
        except InputError as error:
            assert "damaged" in str(error) or "unpacks" in str(error)
