"""Workers, wherever they are."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator
from itertools import islice
from queue import Empty, SimpleQueue
from typing import Any

from autonomy.scenario.sweep.trial import Result, Trial

_PATIENCE = 1.0  # s; then look whether workers have joined


class Pool(ABC):
    @abstractmethod
    def capacity(self) -> int:
        """How many trials to have under way. No more are held, so memory does not grow with the sweep."""

    @abstractmethod
    def submit(self, trial: Trial) -> Any:
        """A future with `add_done_callback` and `result`."""

    @abstractmethod
    def close(self) -> None:
        """Drop what is under way."""

    def result(self, future: Any, trial: Trial) -> Result:
        return future.result()

    def run(self, trials: Iterable[Trial]) -> Iterator[Result]:
        """The results, in the order in which they come."""
        waiting = iter(trials)
        pending: dict[Any, Trial] = {}
        done: SimpleQueue[Any] = SimpleQueue()
        while True:
            for trial in islice(waiting, max(self.capacity() - len(pending), 0)):
                future = self.submit(trial)
                pending[future] = trial
                future.add_done_callback(done.put)
            if not pending:
                return
            try:
                future = done.get(timeout=_PATIENCE)
            except Empty:
                continue
            yield self.result(future, pending.pop(future))
