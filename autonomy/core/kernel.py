"""Numba kernels that import and compile on first use, so that commands which run none start fast."""

import functools
import threading
from collections.abc import Callable
from typing import Any, TypeVar, cast

Function = TypeVar("Function", bound=Callable[..., Any])

_lock = threading.RLock()


class _Kernel:
    def __init__(self, function: Any) -> None:
        functools.update_wrapper(self, function)
        self._function = function
        self._compiled: Any = None

    def __call__(self, *args: Any) -> Any:
        return (self._compiled or self._dispatcher())(*args)

    def _dispatcher(self) -> Any:
        import numba

        with _lock:
            if self._compiled is None:
                # Numba can call only its own dispatchers, so the kernels that this one names become such.
                names = self._function.__globals__
                for name in self._function.__code__.co_names:
                    if isinstance(callee := names.get(name), _Kernel) and callee is not self:
                        names[name] = callee._dispatcher()
                self._compiled = numba.njit(cache=True, nogil=True, error_model="numpy")(self._function)
        return self._compiled


def kernel(function: Function) -> Function:
    """Make `function` a cached, GIL-free numba kernel that takes positional arguments.

    Compiling takes far longer than a tick: whoever calls a kernel while driving calls it once during set-up,
    with the same argument types. The cache follows the kernel's own file only, so keep its callees there too.
    """
    return cast(Function, _Kernel(function))
