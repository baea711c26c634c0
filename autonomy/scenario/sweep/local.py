"""Workers on this machine.

Each is a process with a thread here that waits for it. The standard library's process pool would fail every run under
way when one process dies, and cannot end a run that has begun.
"""

import os
import pickle
import subprocess
import sys
import threading
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path as FilePath
from typing import Any

from autonomy.core.errors import InputError, Place
from autonomy.scenario.sweep.plan import Plan
from autonomy.scenario.sweep.pool import Pool
from autonomy.scenario.sweep.runner import Runner
from autonomy.scenario.sweep.trial import ATTEMPTS, Result, Trial, crash_of

# Runs fill the cores already; and sums come out the same as on a Dask worker, which does likewise.
ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")
# Standard output carries the answers, so what leaves print goes with the errors, from before any of them is imported.
_PROGRAM = (
    "import os, sys; answers = os.dup(1); os.dup2(2, 1); sys.path[:] = sys.argv[1:];"
    f"from {__name__} import serve; serve(answers)"
)
_DEATH = (EOFError, OSError, pickle.UnpicklingError)


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


class LocalPool(Pool):
    """Processes start when there is work for them. What they print goes to `log`."""

    def __init__(self, plan: Plan, workers: int, log: FilePath) -> None:
        self._plan, self._workers, self._log = plan, workers, log
        self._threads = ThreadPoolExecutor(workers, thread_name_prefix="autonomy-sweep")
        self._processes: dict[int, subprocess.Popen[bytes]] = {}  # by their threads
        self._lock, self._closed = threading.Lock(), False

    def capacity(self) -> int:
        return 2 * self._workers

    def submit(self, trial: Trial) -> "Future[Result]":
        return self._threads.submit(self._run, trial)

    def close(self) -> None:
        with self._lock:
            self._closed, began = True, bool(self._processes)
            for process in self._processes.values():
                process.kill()
        self._threads.shutdown(cancel_futures=True)
        for thread in list(self._processes):
            self._bury(thread)
        with suppress(OSError):
            if began and not self._log.stat().st_size:
                self._log.unlink()

    def _run(self, trial: Trial) -> Result:
        thread, began = threading.get_ident(), False
        for _ in range(ATTEMPTS):
            try:
                process = self._processes.get(thread) or self._start(thread)
                began = True
                return _ask(process, trial)
            except _DEATH:
                self._bury(thread)
        if not began:
            raise InputError.at(Place(self._log), "the workers do not start", "This file has what they printed.")
        return crash_of(trial)

    def _start(self, thread: int) -> "subprocess.Popen[bytes]":
        with self._lock, self._log.open("ab") as log:
            if self._closed:
                raise EOFError
            process = self._processes[thread] = subprocess.Popen(
                [sys.executable, "-u", "-c", _PROGRAM, *sys.path],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=log,
                env={**os.environ, **ONE_THREAD},
                start_new_session=True,  # Ctrl-C is for the sweep, which must not take it for a crash
            )
        _ask(process, self._plan)
        return process

    def _bury(self, thread: int) -> None:
        with self._lock:
            process = self._processes.pop(thread, None)
        if process:
            with suppress(OSError), process:
                process.kill()


def _ask(process: "subprocess.Popen[bytes]", question: Plan | Trial) -> Any:
    assert process.stdin and process.stdout
    pickle.dump(question, process.stdin)
    process.stdin.flush()
    return pickle.load(process.stdout)


def serve(descriptor: int) -> None:
    """A worker's life: take a plan, then answer trials until the sweep is gone."""
    with suppress(EOFError, BrokenPipeError), open(descriptor, "wb") as answers:
        plan: Plan = pickle.load(sys.stdin.buffer)
        runner, answer = Runner(plan, plan.plugins.given), None
        while True:
            pickle.dump(answer, answers)
            answers.flush()
            answer = runner.run(pickle.load(sys.stdin.buffer))
