import pytest
from hypothesis import given
from hypothesis import strategies as st

from autonomy import InputError, Pose
from autonomy.core.errors import Place
from autonomy.engine.expression import Expression

KNOWN = {"time": 3.0, "speed": 1.5, "$speed": 4, "$mode": "metro", "$pose": Pose(3, 4, 0), "$from": {"id": [7]}}


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("1 < speed < 2 and $speed == 4", True),
        ("(time + 1) * 2 ** 2 % 5 - -1", 2),
        ("mode in ['metro', 'goto'] and not mode == '$mode'", True),
        ("hypot(pose.x, $pose.y)", 5),
        ("$from.id[0]", 7),
        ("unset > 1", None),
        ("not unset > 1", None),
        ("unset > 1 or true", True),
        ("unset > 1 and false", False),
        ("unset == null and mode != null", True),
    ],
)
def test_an_expression_has_the_value_that_it_reads_as(text, value):
    assert Expression(text, Place()).value(KNOWN.get) == value


@pytest.mark.parametrize(
    "text",
    ["open('f')", "pose.__class__", "[x for x in y]", "lambda: 1", "a = 1", "pose.inverse()", "abs()", "-" * 99 + "1"],
)
def test_anything_beyond_arithmetic_and_logic_is_refused(text):
    with pytest.raises(InputError):
        Expression(text, Place())


SUMS = st.recursive(
    st.integers(0, 9).map(lambda n: (str(n), n)),
    lambda inner: st.tuples(inner, inner, st.booleans()).map(
        lambda t: (
            (f"({t[0][0]} - {t[1][0]})", t[0][1] - t[1][1])
            if t[2]
            else (f"max({t[0][0]}, {t[1][0]})", max(t[0][1], t[1][1]))
        )
    ),
    max_leaves=20,
)


@given(SUMS)
def test_nested_arithmetic_agrees_with_python(case):
    assert Expression(case[0], Place()).value(KNOWN.get) == case[1]


@given(st.text("ab$ ()[]'\"<=>!.,+-*/%01_\n\\\0", max_size=12))
def test_any_text_is_an_expression_or_a_clear_error(text):
    try:
        assert all(key.isidentifier() for key in Expression(text, Place()).keys)
    except InputError as error:
        assert error.problems[0].remedy
