import pytest
from hypothesis import given
from hypothesis import strategies as st

from autonomy.core.errors import InputError
from autonomy.formats.document import plain
from autonomy.formats.overrides import Override
from autonomy.scenario.sweep.axes import Axis, as_written, grid, grid_size
from autonomy.scenario.sweep.plan import make_plan


@pytest.mark.parametrize(
    ("text", "choices"),
    [
        ("a=1,2.5,x", (1, 2.5, "x")),
        ("a=0.1:0.5:5", (0.1, 0.2, 0.3, 0.4, 0.5)),
        ("a = 1 : -1 : 3", (1, 0, -1)),
        ("a=[0,0],[1,2]", ([0, 0], [1, 2])),
        ("a={kind: frozen},null", ({"kind": "frozen"}, None)),
    ],
)
def test_values_are_lists_or_ranges(text, choices):
    assert Axis.parse(text).choices == choices


@pytest.mark.parametrize("text", ["a", "=1", "a=", "a..b=1", "a=1:1:3", "a=0:1:0.1", "a=0,5:1,5:3", "a=0:1:1", "a=[1"])
def test_bad_values_are_refused_with_the_option(text):
    with pytest.raises(InputError, match="--vary"):
        Axis.parse(text)


@given(st.floats(-1e6, 1e6), st.floats(1e-3, 1e6), st.floats(0, 1))
def test_a_search_stays_inside_its_range(low, width, share):
    axis = Axis("a", span=(low, low + width))
    assert low <= axis.at(share) <= low + width


@given(st.text(st.characters(min_codepoint=32, max_codepoint=126)) | st.floats(-1e30, 1e30) | st.lists(st.integers()))
def test_a_value_is_shown_as_set_takes_it(value):
    assert plain(Override.parse(f"a={as_written(value)}").value) == value


def test_the_grid_crosses_values_with_seeds_that_count_from_the_scenarios(follower):
    axes = make_plan(follower(seed=7), ["inputs.speed=1,2"], seeds=2).axes
    assert [tuple(values.values()) for values in grid(axes)] == [(1, 7), (1, 8), (2, 7), (2, 8)]


@pytest.mark.parametrize(
    ("vary", "seeds", "cause"),
    [
        (["inputs.sped=1,2"], None, "speed"),
        (["vehicle=explorer,nothing"], None, "no vehicle `nothing`"),
        (["time_limit=-1:1:3"], None, "time_limit"),
        (["vehicle.sensors.scan.beams=90:91:3"], None, "beams"),
        (["inputs.speed=1,2", "inputs.speed=3"], None, "twice"),
        (["seed=1,2"], 2, "seeds"),
        (["inputs.speed=1:2"], None, "no count"),
        (["inputs.speed=1:2:1000"], 100_000, "100,000,000 runs"),
        ([], 0, "no number of seeds"),
    ],
)
def test_a_mistake_is_found_before_any_run(follower, vary, seeds, cause):
    with pytest.raises(InputError, match=cause):
        grid_size(make_plan(follower(), vary, seeds).axes)


def test_a_search_gives_whole_numbers_to_keys_that_count(follower):
    beams, speed, _ = make_plan(follower(), ["vehicle.sensors.scan.beams=90:99", "inputs.speed=1:2"]).axes
    assert (beams.at(0.55), beams.at(1), speed.at(0.55)) == (95, 99, 1.55)
