import os
import resource
import threading
import time
from contextlib import suppress

import pytest

from autonomy.core.errors import InputError
from autonomy.core.messages import SET, Message
from autonomy.recording import recorder
from autonomy.recording.reader import Recording
from autonomy.recording.recorder import new_run_folder
from autonomy.recording.replay import replay


class SlowDisk:
    """A named pipe that takes nothing until it is let go. What then comes through it lands in `copy`."""

    def __init__(self, folder):
        self.pipe, self.copy, self.go = folder / "pipe.mcap", folder / "copy.mcap", threading.Event()
        os.mkfifo(self.pipe)
        self.thread = threading.Thread(target=self._drain, daemon=True)
        self.thread.start()

    def _drain(self):
        self.go.wait()
        self.copy.write_bytes(self.pipe.read_bytes())


@pytest.fixture
def full_disk(lacking):
    if not os.path.exists("/dev/full"):
        lacking("there is no /dev/full")
    return "/dev/full"


def test_one_seed_gives_the_same_file_byte_for_byte(record, tmp_path):
    first, second, other = (record(tmp_path / f"{n}.mcap", seed=seed).file for n, seed in enumerate((1, 1, 2)))
    assert first.read_bytes() == second.read_bytes() != other.read_bytes()


def test_a_slow_disk_costs_a_vehicle_ticks_of_its_recording_and_says_where(
    record, weave, tmp_path, monkeypatch, caplog
):
    monkeypatch.setattr(recorder, "QUEUED_BLOCKS", 2)
    disk = SlowDisk(tmp_path)

    def after(tick):
        if tick.index >= 70:
            disk.go.set()
            time.sleep(0.01)

    tree = {"inputs": {"speed": {"type": "float", "default": 1.0}}, "root": {"weave": {"speed": "$speed"}}}
    run = record(disk.pipe, tree, ticks=150, messages={40: [Message(SET, {"speed": 1.5})]}, live=True, after=after)
    disk.thread.join()
    assert "too slow" in caplog.text
    with Recording(disk.copy) as recording:
        assert recording.gaps[0].start == 24
        assert sum(map(len, recording.gaps)) == run.recorder.dropped == 150 - len(recording)
        assert recording.blackboard(24)["speed"] == 1.5
        for position in range(len(recording)):
            tick = recording.tick(position)
            assert (tick.command, tick.notes) == (run.ticks[tick.index].command, run.ticks[tick.index].notes)
            assert tick.marks["weave", "route"].data.shape == (3, 2)
    result = replay(disk.copy, plugins=[weave])
    assert (result.identical, result.ticks) == (True, 24)
    assert "slow disk cost ticks 24 to" in result.notes[0]


def test_a_disk_that_never_answers_does_not_keep_a_vehicle_s_run_from_ending(record, tmp_path, monkeypatch, caplog):
    monkeypatch.setattr(recorder, "CLOSING_SECONDS", 0.05)
    disk = SlowDisk(tmp_path)
    assert len(record(disk.pipe, live=True).ticks) == 60
    assert "does not answer" in caplog.text
    disk.go.set()
    disk.thread.join()


def test_a_full_disk_costs_a_vehicle_its_recording_and_not_its_drive(record, full_disk, caplog):
    run = record(full_disk, live=True)
    assert run.ticks[-1].command.speed == 1.0
    assert caplog.text.count("No space left") == 1


def test_a_simulation_that_cannot_record_does_not_start(record, full_disk):
    with pytest.raises(InputError, match="No space left"):
        record(full_disk)


def test_a_disk_that_fills_up_leaves_a_file_that_replays(record, weave, tmp_path, caplog):
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (300_000, limits[1]))
    try:
        run = record(tmp_path / "run.mcap", ticks=100)
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert len(run.ticks) == 100 and caplog.text.count("RECORDING STOPPED") == 1
    result = replay(run.file, plugins=[weave])
    assert result.identical and 12 <= result.ticks < 100 and "cut short" in result.notes[0]


def test_a_simulation_waits_for_a_slow_disk_and_loses_nothing(record, tmp_path):
    os.mkfifo(tmp_path / "pipe")

    def trickle():
        with (tmp_path / "pipe").open("rb") as pipe, (tmp_path / "copy").open("wb") as copy:
            while copy.write(pipe.read(20_000)):
                time.sleep(0.01)

    thread = threading.Thread(target=trickle, daemon=True)
    thread.start()
    record(tmp_path / "pipe", ticks=100)
    thread.join()
    with Recording(tmp_path / "copy") as recording:
        assert (len(recording), recording.gaps, recording.complete) == (100, (), True)


def test_a_recording_that_is_still_being_written_lacks_less_than_a_second(record, tmp_path):
    """What a `kill -9` would leave."""
    missing = []

    def after(tick):
        deadline, behind = time.monotonic() + 10, 99
        while behind > 12 and time.monotonic() < deadline:
            with suppress(InputError), Recording(tmp_path / "run.mcap") as recording:  # it may not be there yet
                behind = tick.index + 1 - len(recording)
        missing.append(behind)

    record(tmp_path / "run.mcap", ticks=40, live=True, after=after)
    assert max(missing) <= 12


def test_runs_that_start_in_one_second_get_folders_of_their_own(tmp_path):
    assert len({new_run_folder(tmp_path / "runs") for _ in range(5)}) == len(list((tmp_path / "runs").iterdir())) == 5


def test_a_run_folder_that_cannot_be_made_is_bad_input(write):
    with pytest.raises(InputError, match="--out"):
        new_run_folder(write("runs", "a file"))
