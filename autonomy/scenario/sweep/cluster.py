"""Workers on a dask.distributed cluster. They need this package, and nothing else of the user's."""

import logging
import tempfile
import threading
import time
import uuid
from collections.abc import Iterable, Iterator
from concurrent.futures import CancelledError
from contextlib import suppress
from pathlib import Path as FilePath
from typing import Any, cast

from distributed import Client, KilledWorker, WorkerPlugin, get_worker

from autonomy.core.errors import InputError, Place
from autonomy.recording.build import differences, this_build
from autonomy.scenario.sweep.plan import Plan
from autonomy.scenario.sweep.pool import Pool
from autonomy.scenario.sweep.runner import Runner
from autonomy.scenario.sweep.trial import CRASHED, Result, Trial, crash_of

CONNECT_TIMEOUT = 10  # s
RECOUNT_AFTER = 2.0  # s
TRIALS_A_THREAD = 4  # under way, so that a worker has its next while a result travels

_RESUME = "The runs so far are kept: the same command goes on from them."
_log = logging.getLogger(__name__)
_one_run = threading.Lock()  # runs on two threads would only take turns, and matplotlib does not allow them


class _Luggage(WorkerPlugin):
    """The scheduler hands a plugin to every worker, also to one that joins later or takes a dead one's place."""

    def __init__(self, plan: Plan) -> None:
        self._plan = plan
        self._runner: Runner | None = None
        self._folder: tempfile.TemporaryDirectory[str] | None = None

    def runner(self) -> Runner:
        if self._runner is None:
            self._folder = tempfile.TemporaryDirectory(prefix="autonomy-plugins-")
            self._runner = Runner(self._plan, self._plan.plugins.unpack(FilePath(self._folder.name)))
        return self._runner

    def teardown(self, worker: Any) -> None:
        if self._folder:
            self._folder.cleanup()


def _run_trial(sweep: str, trial: Trial) -> tuple[Result, dict[str, str]]:
    with _one_run:
        return cast(_Luggage, get_worker().plugins[sweep]).runner().run(trial), this_build()


class ClusterPool(Pool):
    def __init__(self, plan: Plan, address: str) -> None:
        self._place, self._name = Place(label=f"--scheduler {address}"), f"autonomy-{uuid.uuid4().hex}"
        self._threads, self._counted = 0, -RECOUNT_AFTER
        self._said: set[str] = set()
        self._suspects: list[Trial] = []
        try:
            self._client = Client(address, timeout=CONNECT_TIMEOUT, set_as_default=False)
        except (OSError, ValueError) as error:
            remedy = "Give the address that `dask scheduler` printed, as in tcp://HOST:8786."
            raise InputError.at(self._place, f"no scheduler answers there ({error})", remedy) from None
        try:
            self._client.register_plugin(_Luggage(plan), name=self._name)
        except Exception as error:
            self.close()
            raise self._unfit(error) from error

    def run(self, trials: Iterable[Trial]) -> Iterator[Result]:
        """Dask also blames the runs that were only waiting on a worker that died, so each is tried again alone."""
        yield from (result for result in super().run(trials) if result.row.outcome != CRASHED)
        for trial in list(self._suspects):
            yield from super().run([trial])
        self._suspects.clear()

    def capacity(self) -> int:
        if time.monotonic() - self._counted > RECOUNT_AFTER:
            try:
                threads = self._client.nthreads().values()
            except Exception as error:  # Dask has no one type for this
                raise self._lost() from error
            self._threads, self._counted = sum(threads), time.monotonic()
            if not threads:
                self._say("the cluster has no workers; waiting for one.")
            elif max(threads) > 1:
                self._say("a worker makes one run at a time. Start them with `--nworkers CORES --nthreads 1`.")
        return TRIALS_A_THREAD * max(self._threads, 1)

    def submit(self, trial: Trial) -> Any:
        if self._client.status != "running":
            raise self._lost()
        return self._client.submit(_run_trial, self._name, trial, pure=False)

    def result(self, future: Any, trial: Trial) -> Result:
        try:
            result, build = future.result()
        except KilledWorker:
            self._suspects.append(trial)
            return crash_of(trial)
        except (CancelledError, OSError) as error:
            raise self._lost() from error
        except Exception as error:
            raise self._unfit(error) from error
        finally:
            future.release()
        if unlike := differences(build):
            self._say(f"a worker has {', '.join(unlike)}, so its rows may differ from those made here.")
        return result

    def close(self) -> None:
        if self._client.status == "running":
            with suppress(Exception):  # the scheduler may be gone
                self._client.unregister_worker_plugin(self._name)
        self._client.close()

    def _say(self, warning: str) -> None:
        if warning not in self._said:
            self._said.add(warning)
            _log.warning("%s: %s", self._place, warning)

    def _lost(self) -> InputError:
        return InputError.at(self._place, "the scheduler is gone", f"Start it again. {_RESUME}")

    def _unfit(self, error: Exception) -> InputError:
        cause = f"the cluster cannot run this sweep ({type(error).__name__}: {error})"
        remedy = f"Install this release, and what your plugins import, for the scheduler and every worker. {_RESUME}"
        return InputError.at(self._place, cause, remedy)
