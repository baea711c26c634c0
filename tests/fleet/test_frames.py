import base64
import contextlib
import json

import pytest
from hypothesis import given
from hypothesis import strategies as st

from autonomy.fleet.frames import LARGEST, BadFrame, encode, parse, payload_of

ORDER = {"type": "mission", "mission_id": "m1???>>>", "attributes": {"to": {"station_name": "Hôtel de ville"}}}
TEXT = json.dumps(ORDER, ensure_ascii=False)


@pytest.mark.parametrize(
    "frame",
    [
        encode(ORDER),
        TEXT,
        TEXT.encode(),
        f"\ufeff {TEXT}\r\n",
        base64.encodebytes(TEXT.encode()).decode(),
        base64.urlsafe_b64encode(TEXT.encode() + b" ").decode().rstrip("="),
    ],
)
def test_json_is_read_plain_or_in_any_usual_base64(frame):
    assert parse(payload_of(frame)) == ORDER


@pytest.mark.parametrize(
    ("frame", "cause"),
    [
        ("", "neither JSON"),
        ("hello there!", "neither JSON"),
        (encode(ORDER)[:-9], "neither JSON"),
        (TEXT.encode("latin-1"), "neither JSON"),
        ('{"a": NaN}', "neither JSON"),
        ('{"a": "\\ud800"}', "neither JSON"),
        ('{"a": 1e999}', "malformed"),
        ("[1, 2]", "not an object"),
        ('{"a":' * 30 + "1" + "}" * 30, "nested"),
        ("[" * 30_000, "malformed"),
        (" " * LARGEST + "{}", "oversized"),
    ],
    ids=lambda value: ascii(value[:16]),
)
def test_a_bad_frame_is_refused_with_its_cause(frame, cause):
    with pytest.raises(BadFrame, match=cause):
        parse(payload_of(frame))


@given(st.binary() | st.text())
def test_any_frame_is_an_object_or_refused(frame):
    with contextlib.suppress(BadFrame):
        assert isinstance(parse(payload_of(frame)), dict)
