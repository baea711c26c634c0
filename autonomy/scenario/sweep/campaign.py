"""The runs of a sweep: each is made once, by whichever worker is free, and written down as soon as it is there."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace

from autonomy.scenario.sweep.folder import Folder
from autonomy.scenario.sweep.pool import Pool
from autonomy.scenario.sweep.trial import Row, Trial


class Campaign:
    """`on_row` is told of every run, also of those that the folder already has. `recordings` is the most to keep."""

    def __init__(self, pool: Pool, folder: Folder, recordings: int, on_row: Callable[[Row], None]) -> None:
        self.pool, self.folder, self._recordings, self._on_row = pool, folder, recordings, on_row
        self._numbered = 0

    def run(self, trials: Iterable[Trial]) -> None:
        folder = self.folder
        for result in self.pool.run(self._missing(trials)):
            if result.files and folder.recordings < self._recordings:
                folder.keep(folder.recording_of(result.row.number), result.files)
            folder.add(result.row)
            self._on_row(result.row)

    def rows(self, trials: Sequence[Trial]) -> list[Row]:
        """Number these after all earlier ones, and run them. A search that asks the same again thereby resumes."""
        numbered = [replace(trial, number=number) for number, trial in enumerate(trials, self._numbered)]
        self._numbered += len(trials)
        self.run(numbered)
        return [self.folder[trial.number] for trial in numbered]

    def _missing(self, trials: Iterable[Trial]) -> Iterator[Trial]:
        for trial in trials:
            if trial.number not in self.folder:
                yield replace(trial, record=not trial.shrinking and self.folder.recordings < self._recordings)
                continue
            row = self.folder[trial.number]
            if row.digest != trial.digest:
                raise self.folder.mismatch(f"its run {trial.number} had other values")
            self._on_row(row)
