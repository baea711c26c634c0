import json

import pytest
from hypothesis import given
from hypothesis import strategies as st

from autonomy import InputError, load_vehicle
from autonomy.core.errors import Place
from autonomy.formats.document import place_of
from autonomy.formats.overrides import Override, apply
from autonomy.formats.yaml_file import parse_yaml, read_yaml, yaml_text


def test_scalars_read_as_in_yaml_1_2():
    text = "[no, on, 1e-3, 010, 0x10, 1:30, 2001-01-01, '3', true, ~, -.inf]"
    assert parse_yaml(text, Place()) == ["no", "on", 1e-3, 10, 16, "1:30", "2001-01-01", "3", True, None, -1e999]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
def test_a_file_reads_alike_in_any_common_encoding(tmp_path, encoding):
    (tmp_path / "a.yaml").write_bytes("a: 1\r\nb:\r\n  - Hôtel\r\n".encode(encoding))
    data = read_yaml(tmp_path / "a.yaml")
    assert data == {"a": 1, "b": ["Hôtel"]} and place_of(data, "b", 0).line == 3


BOMB = "a0: &a0 [x, x]\n" + "".join(f"a{i + 1}: &a{i + 1} [*a{i}, *a{i}]\n" for i in range(40))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("a: 1\nb: 2\na: 3", ":3: `a` is given twice, first on line 1"),
        ("a:\n\tb: 1", ":2: not valid YAML.*Indent with spaces"),
        ("a: !!python/name:os.getcwd", ":1: the tag"),
        ("a: &a [*a]", "has no anchor"),
        ("a: " + "[" * 500 + "]" * 500, "nested over"),
        (BOMB, "expands to over"),
        ("# nothing", "the file is empty"),
    ],
    ids=range(7),
)
def test_bad_yaml_is_refused_with_its_line_and_cause(write, text, message):
    with pytest.raises(InputError, match=message):
        read_yaml(write("a.yaml", text))


SCALARS = (
    st.none() | st.booleans() | st.integers() | st.floats(allow_nan=False, allow_infinity=False) | st.text("a1 :#")
)


@given(st.recursive(SCALARS, lambda inner: st.lists(inner) | st.dictionaries(st.text("ab"), inner)))
def test_json_reads_as_itself(data):
    assert parse_yaml(json.dumps(data), Place()) == data


def test_an_override_changes_one_value_and_is_blamed_for_it(write):
    data = read_yaml(write("a.yaml", "a: {b: [1, {c: 2}], d: 3}"))
    changed = apply(data, [Override.parse("a.b.1.c=[4, no]"), Override.parse("e.f=1e3")])
    assert changed == {"a": {"b": [1, {"c": [4, "no"]}], "d": 3}, "e": {"f": 1000}} and data["a"]["b"][1] == {"c": 2}
    assert place_of(changed, "a", "b", 1, "c").file is None and place_of(changed, "a", "d").file.name == "a.yaml"


def test_a_vehicle_that_extends_another_is_blamed_for_its_own_lines_only(write):
    car = load_vehicle(write("mine.yaml", "extends: f1tenth\nlimits: {speed: 3}"))
    assert (car.name, car.limits.speed, car.limits.steer) == ("mine", 3, 0.4)
    with pytest.raises(InputError, match=r"mine.yaml:4: `sensors.scan.rte` is not a known key. Did you mean `rate`"):
        load_vehicle(write("mine.yaml", "extends: f1tenth\nsensors:\n  scan:\n    rte: 3"))


@given(
    st.recursive(
        st.none()
        | st.booleans()
        | st.integers()
        | st.floats(allow_nan=False)
        | st.text()
        | st.sampled_from(["1e3", "no", "0o7", "~", "1_0", ".5"]),
        lambda inner: st.lists(inner) | st.dictionaries(st.text("ab1 :"), inner),
    )
)
def test_what_is_written_reads_back_the_same(value):
    assert parse_yaml(yaml_text({"value": value}), Place()) == {"value": value}
