"""Work that is too slow for a tick.

A job's result is taken at the start of a tick, and which tick that is counts as an input: on a vehicle it is the
first after the work ends, in the simulator the first after the declared latency, in a replay the recorded one.
"""

from collections.abc import Callable, Iterable
from concurrent.futures import Future, ThreadPoolExecutor, wait
from typing import Any, Generic, TypeVar

Result = TypeVar("Result")

_WORKERS = 2  # so that a long job does not hold up the short ones
_ROUNDING = 1e-9


class Job(Generic[Result]):
    def __init__(self, name: str, due: float, future: "Future[Result]") -> None:
        self.name, self.due, self.future = name, due, future
        self.done = False

    @property
    def result(self) -> Result:
        """What the function returned, once `done`. If it raised, that is raised here, inside the tick."""
        if not self.done:
            raise RuntimeError(f"the result of {self.name} was read before it was done")
        return self.future.result()


class Jobs:
    def __init__(self, live: bool) -> None:
        self._live = live
        self._pool = ThreadPoolExecutor(_WORKERS, thread_name_prefix="autonomy-job")
        self._pending: dict[str, Job[Any]] = {}
        self._started: dict[str, int] = {}

    def start(self, source: str, due: float, function: Callable[..., Result], *arguments: Any) -> Job[Result]:
        self._started[source] = self._started.get(source, 0) + 1
        job = Job(f"{source}@{self._started[source]}", due, self._pool.submit(function, *arguments))
        self._pending[job.name] = job
        return job

    def collect(self, now: float, names: Iterable[str] | None = None) -> tuple[str, ...]:
        """Finish the jobs called `names`, or those whose time has come, waiting for them if need be."""
        if not self._pending:
            return ()
        if names is not None:
            jobs = [self._pending[name] for name in names if name in self._pending]
        elif self._live:
            jobs = [job for job in self._pending.values() if job.future.done()]
        else:
            jobs = [self._pending[name] for name in self.overdue(now)]
        for job in jobs:
            wait([job.future])
            job.done = True
            del self._pending[job.name]
        return tuple(job.name for job in jobs)

    def overdue(self, now: float) -> list[str]:
        """The pending jobs whose declared latency has passed."""
        return [job.name for job in self._pending.values() if job.due <= now + _ROUNDING]

    def close(self) -> None:
        self._pool.shutdown(wait=True, cancel_futures=True)
