"""How an estimator hands over work that is too slow for a tick, without knowing who runs it."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Protocol


class Pending(Protocol):
    @property
    def done(self) -> bool: ...

    @property
    def result(self) -> Any: ...


class Starter(Protocol):
    """A leaf's `start_job`, or `at_once`."""

    def __call__(self, function: Callable[..., Any], *arguments: Any, latency: float) -> Pending: ...


@dataclass(frozen=True)
class _Finished:
    result: Any
    done: bool = True


def at_once(function: Callable[..., Any], *arguments: Any, latency: float) -> Pending:
    """For logs, where nothing has to wait."""
    return _Finished(function(*arguments))
