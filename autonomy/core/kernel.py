"""Numba kernels that import and compile on first use, so that commands which run none start fast."""

import functools
import threading
from collections.abc import Callable
from typing import Any, TypeVar

Result = TypeVar("Result")

_lock = threading.RLock()
_dispatchers: list[Any] = []
_announcements: list[Callable[[], None]] = []


class _Kernel:
    def __init__(self, function: Any) -> None:
        functools.update_wrapper(self, function)
        self._function = function
        self._compiled: Any = None

    def __call__(self, *args: Any) -> Any:
        return (self._compiled or self._dispatcher())(*args)

    def _dispatcher(self) -> Any:
        with _lock:
            if self._compiled is None:
                # Numba can call only its own dispatchers, so the kernels that this one names become such.
                names = self._function.__globals__
                for name in self._function.__code__.co_names:
                    if isinstance(callee := names.get(name), _Kernel) and callee is not self:
                        names[name] = callee._dispatcher()
                self._compiled = _jit(self._function)
        return self._compiled


def _jit(function: Any) -> Any:
    import numba

    if not _dispatchers:
        _listen()
    options: dict[str, Any] = {"nogil": True, "error_model": "numpy"}
    try:
        # Numba caches beside the source, or in the user's cache folder if that is read-only.
        dispatcher = numba.njit(cache=True, **options)(function)
    except RuntimeError:  # neither can be written, so it compiles at every start
        dispatcher = numba.njit(**options)(function)
    _dispatchers.append(dispatcher)
    return dispatcher


def _listen() -> None:
    from numba.core import event

    class Listener(event.Listener):
        def on_start(self, _: Any) -> None:
            while _announcements:
                _announcements.pop()()

        def on_end(self, _: Any) -> None:
            pass

    event.register("numba:compile", Listener())


def before_compiling(announce: Callable[[], None]) -> None:
    """Have `announce` called once, when a kernel first turns out not to be in the cache."""
    _announcements.append(announce)


def loaded_kernels() -> set[str]:
    """Those that are ready to run, with the types of their arguments."""
    return {f"{each.__module__}.{each.__name__}{types}" for each in _dispatchers for types in each.signatures}


def kernel(function: Callable[..., Result]) -> Callable[..., Result]:
    """Make `function` a cached, GIL-free numba kernel that takes positional arguments.

    Compiling takes far longer than a tick: whoever calls a kernel while driving calls it once during set-up,
    with the same argument types. The cache follows the kernel's own file only, so keep its callees there too.
    """
    return _Kernel(function)
