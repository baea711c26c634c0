from dataclasses import replace

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from autonomy.core.marks import Mark
from autonomy.recording.timeline import STATUSES, Event, Timeline
from autonomy.viewer.history import LiveHistory
from autonomy.viewer.trace import LETTERS, Trace

BLINKER = {"repeat": {"do": {"sequence": [{"wait": 0.2}, {"wait": 0.35}]}}}


def test_a_long_run_keeps_only_its_latest_ticks_and_their_timeline(ticking):
    _, tick = ticking(BLINKER, inputs={"gain": {"type": "float", "default": 2.5}})
    history, ticks = LiveHistory(64), []
    for count in range(1, 501):
        ticks.append(tick())
        history.observe(ticks[-1])
        if count in (10, 40, 300, 330, 470):  # a page that looks now and then, and misses some
            history.trace()
    history.close()
    trace = history.trace()
    assert (history.first, history.count, history.moment(0).index) == (436, 500, 436)
    assert (history.moment(499).blackboard["gain"], trace.start, trace.end) == (2.5, 436, 500)
    assert list(trace.values("$gain", 436, 500)) == [2.5] * 64
    assert trace.activity(3, np.arange(436, 501)) == "".join(LETTERS[each.statuses[3]] for each in ticks[436:])


def test_memory_is_bounded_by_size_and_an_unchanged_mark_counts_once(ticking):
    _, tick = ticking("wait")
    changing, same = (LiveHistory(1000, most_bytes=10 * 2**20) for _ in range(2))
    kept = Mark("points", np.zeros((2**16, 2)))
    for _ in range(100):
        changing.observe(replace(tick(), marks={("wait", "cloud"): replace(kept)}))
        same.observe(replace(tick(), marks={("wait", "cloud"): kept}))
    assert (changing.count - changing.first, same.count - same.first) == (9, 100)


@given(st.lists(st.sampled_from(STATUSES), min_size=1, max_size=60), st.integers(1, 70), st.integers(0, 50))
def test_no_failure_and_no_spike_is_lost_at_any_zoom(statuses, buckets, start):
    codes = [STATUSES.index(status) for status in statuses]
    changes = np.array([(tick, 0, code) for tick, code in enumerate(codes) if not tick or code != codes[tick - 1]])
    trace = Trace(start, Timeline(np.arange(len(codes), dtype=float), {"x": np.array(codes, float)}, changes, []))
    edges = trace.buckets(0, 10**6, buckets)
    runs = np.split(np.arange(len(codes)), edges[1:-1] - start)
    order = list(LETTERS)
    assert trace.activity(0, edges) == "".join(
        LETTERS[max((statuses[i] for i in run), key=order.index)] for run in runs
    )
    assert list(trace.envelope("x", edges)[1]) == [max(codes[i] for i in run) for run in runs]


def test_an_intervention_lasts_until_the_guard_lets_go_and_counts_as_a_change():
    events = [Event(2, "obstacle", "a wall"), Event(5, "clear", ""), Event(8, "stale", "no scan")]
    trace = Trace(100, Timeline(np.arange(10.0), {}, np.array([[0, 0, 1]]), events))
    assert [(each.start, each.end) for each in trace.episodes(np.arange(100, 111))] == [(102, 105), (108, 110)]
    assert [trace.next_change(105, 1, None), trace.next_change(105, -1, None)] == [108, 102]
    assert trace.next_change(105, 1, 0) is None
