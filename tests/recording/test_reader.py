import random
from pathlib import Path

import numpy as np
import pytest
from mcap.reader import make_reader
from mcap.writer import Writer

from autonomy.core.errors import InputError
from autonomy.recording import run_setup
from autonomy.recording.reader import Recording

RATE = 25
SAMPLE = Path(__file__).parents[1] / "stored/messages.mcap"


def test_any_tick_reads_as_it_was_in_any_order(run):
    with Recording(run.file) as recording:
        assert (len(recording), recording.complete, recording.gaps) == (150, True, ())
        for index in random.Random(1).sample(range(150), 150):
            tick, original = recording.tick(index), run.ticks[index]
            for part in ("index", "command", "statuses", "notes", "finished_jobs", "interventions", "outbox", "pose"):
                assert getattr(tick, part) == getattr(original, part)
            seen, true = tick.observation, original.observation
            assert (seen.time, seen.odometry, seen.messages) == (true.time, true.odometry, true.messages)
            assert seen.scan.ranges.tobytes() == true.scan.ranges.tobytes()
            assert tick.decision.drive.curvature == original.decision.drive.curvature
            assert tick.decision.drive.path.tolist() == [[0, 0], [0.5, 0]]
            assert recording.truth(index) == run.truths[index]
        assert (recording.setup.world["map"].cells == run.hall.cells).all()


def test_the_blackboard_holds_what_was_written_long_before(run):
    with Recording(run.file) as recording:
        assert [recording.blackboard(index)["speed"] for index in (0, 39, 40, 149)] == [1.0, 1.0, 1.5, 1.5]
        assert recording.blackboard(77)["nearest"] == run.ticks[77].writes["nearest"]


def test_a_list_reads_as_it_was_at_its_tick_and_a_malformed_mark_is_left_out(record, tmp_path):
    with Recording(record(tmp_path / "run.mcap", {"root": "hoard"}, ticks=20).file) as recording:
        assert [len(recording.blackboard(index)["times"]) for index in range(20)] == list(range(1, 21))
        assert recording.complete and recording.tick(19).marks == {}


def test_an_unchanged_mark_is_stored_once_and_a_heavy_one_is_thinned_out(run):
    with Recording(run.file) as recording:
        marks = [tick.marks for tick in recording.ticks()]
    assert len({id(each["weave", "route"]) for each in marks}) == 1
    clouds = [each["weave", "cloud"] for each in marks]
    stored = [index for index in range(150) if index == 0 or clouds[index] is not clouds[index - 1]]
    assert 6 <= len(stored) <= 20
    for index in stored:
        assert np.allclose(clouds[index].data, run.ticks[index].marks["weave", "cloud"].data, atol=1e-6)


def test_the_timeline_has_every_tick_s_numbers_and_the_events(run):
    with Recording(run.file) as recording:
        timeline = recording.timeline()
    assert timeline.time.tolist() == [tick.observation.time for tick in run.ticks]
    assert timeline.series["cmd_steer"].tolist() == [tick.command.steer for tick in run.ticks]
    assert timeline.series["true.x"].tolist() == [truth["pose"].x for truth in run.truths]
    assert timeline.series["$speed"].tolist() == [1.0] * 40 + [1.5] * 110
    assert timeline.changes.tolist() == [[0, 0, 1]]
    assert [event.tick for event in timeline.events if "a test" in event.text] == [100]
    assert [event.tick for event in timeline.events if event.kind == "clear"] == [120]


@pytest.mark.parametrize("padding", [0, 10_000])
def test_a_file_cut_anywhere_opens_with_all_but_its_last_second(run, tmp_path, padding):
    whole = run.file.read_bytes()
    with run.file.open("rb") as stream:
        chunks = make_reader(stream).get_summary().chunk_indexes
    edges = [chunk.chunk_start_offset + step for chunk in chunks[:4] for step in (0, 1, 2, 9, 30)]
    for length in [1, 8, 20, len(whole) - 1, *edges, *random.Random(2).sample(range(1, len(whole)), 100)]:
        (tmp_path / "cut.mcap").write_bytes(whole[:length] + bytes(padding))
        reached = max((each.message_end_time / 1e9 for each in chunks if each.chunk_start_offset < length), default=0)
        with Recording(tmp_path / "cut.mcap") as recording:
            assert len(recording) >= (reached - 1) * RATE
            assert len(recording.timeline().time) == len(recording)
            if last := len(recording):
                assert recording.tick(last - 1).command == run.ticks[last - 1].command


def test_a_changed_byte_never_passes_as_a_different_run(run, tmp_path):
    whole, refused = run.file.read_bytes(), 0
    for at in random.Random(3).sample(range(len(whole)), 25):
        (tmp_path / "bad.mcap").write_bytes(whole[:at] + bytes([whole[at] ^ 0x55]) + whole[at + 1 :])
        try:
            with Recording(tmp_path / "bad.mcap") as recording:
                scans = [tick.observation.scan.ranges.tobytes() for tick in recording.ticks()]
            assert scans == [tick.observation.scan.ranges.tobytes() for tick in run.ticks]
        except InputError as error:
            refused += "damaged" in str(error)
    assert refused > 15


@pytest.mark.parametrize(
    ("content", "cause"), [(b"", "empty"), (b"t,x\n", "not a recording"), (bytes(99), "not a rec")]
)
def test_another_kind_of_file_is_refused(tmp_path, content, cause):
    (tmp_path / "run.mcap").write_bytes(content)
    with pytest.raises(InputError, match=cause):
        Recording(tmp_path / "run.mcap")


def test_another_program_s_mcap_is_refused(tmp_path):
    writer = Writer(str(tmp_path / "bag.mcap"))
    writer.start("ros2")
    writer.finish()
    with pytest.raises(InputError, match="not written by autonomy"):
        Recording(tmp_path / "bag.mcap")


def test_a_later_format_asks_for_an_upgrade(record, tmp_path, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(run_setup, "FORMAT_VERSION", 2)
        record(tmp_path / "run.mcap", ticks=1)
    with pytest.raises(InputError, match=r"version 2.*Upgrade"):
        Recording(tmp_path / "run.mcap")


def test_the_sample_of_format_1_opens_whole():
    with Recording(SAMPLE) as recording:
        ticks = list(recording.ticks())
        assert recording.complete and len(ticks) == 12
        assert recording.setup.load_tree().initial["speed"] == 0.1
        assert recording.setup.vehicle.name == "turtlebot3"
        assert ticks[3].observation.messages[0].data == {"n": 1} and recording.truth(11)["pose"].x > 0
        assert ticks[-1].command.speed == 0.1 and len(ticks[-1].observation.scan.ranges) == 8
