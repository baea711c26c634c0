import json
import struct
from dataclasses import dataclass

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from autonomy.core.geometry import Pose
from autonomy.core.observation import PoseFix
from autonomy.core.obstacle import Obstacle
from autonomy.core.path import Path
from autonomy.core.scan import Scan
from autonomy.recording.container import Block
from autonomy.recording.packing import Packer, dumps, unpack


def round_trip(value, exact=True):
    block = Block(1)
    text = dumps(Packer(block, exact=exact).pack(value))
    data = json.loads(text, parse_constant=pytest.fail)
    return unpack(data, lambda _, number: memoryview(b"".join(block.entries[number][-1])))


scalars = st.none() | st.booleans() | st.integers() | st.floats() | st.text(st.characters()) | st.binary()
keys = st.text() | st.integers() | st.just("$")
data = st.recursive(scalars, lambda inner: st.lists(inner) | st.tuples(inner, inner) | st.dictionaries(keys, inner))


@given(data)
def test_a_message_s_data_comes_back_with_its_types(value):
    assert repr(round_trip(value)) == repr(value)


@given(st.floats(allow_nan=False))
def test_a_float_comes_back_bit_for_bit(value):
    assert struct.pack("d", round_trip(value)) == struct.pack("d", value)


def test_a_scan_keeps_the_precision_that_a_laser_scan_message_lacks():
    scan = Scan(0.1, [1.1, np.nan, np.inf, -np.inf], -2.35, 4.7 / 1079, 0.06, np.inf, (0.1, -0.2))
    back = round_trip(scan)
    assert back.ranges.tobytes() == scan.ranges.tobytes()
    assert {**vars(back), "ranges": None} == {**vars(scan), "ranges": None}


def test_any_core_value_packs_with_no_code_of_its_own():
    value = (PoseFix(1.0, Pose(1, 2, 3.5), np.float32(0.1)), Obstacle(1.0, 2.0, 0.3, kind="car", id=4))
    assert repr(round_trip(value)) == repr(value)


def test_a_path_far_from_the_origin_is_not_rounded_for_show():
    path = Path(np.array([[0, 0], [0.01, 0], [0.02, 0.01]]) + 5e6)
    assert (round_trip(path, exact=False).points == path.points).all()


def test_a_path_with_very_close_points_can_still_be_shown():
    path = Path(np.array([[100, 0], [100 + 1e-9, 0], [101, 0]]))
    assert len(round_trip(path, exact=False).points) == 3


def test_whatever_a_leaf_writes_can_be_shown():
    @dataclass
    class Lane:
        width: float

    endless = []
    endless.append(endless)
    shown = round_trip({"lane": Lane(3.0), "long": list(range(1000)), "thing": object(), "loop": endless}, exact=False)
    assert (shown["lane"], shown["thing"], shown["long"][-1]) == ({"width": 3.0}, "<object>", "… and 800 more")
    assert "…" in repr(shown["loop"])


def test_a_recording_cannot_name_a_class_outside_the_core():
    with pytest.raises(KeyError):
        unpack({"$": "Runtime"}, None)
