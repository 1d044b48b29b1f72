"""Compiles hot loops with numba on first use, and runs them as plain Python for tiny inputs.

Kernels allocate nothing, so they are compiled without reference counting: callers pass every array.
"""

import hashlib
import inspect
import threading
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any, Generic, ParamSpec, TypeVar

import numpy as np

Args = ParamSpec("Args")
Value = TypeVar("Value")

# Up to this many jobs, interpreting is quicker than importing numba, let alone compiling.
TINY = 16

_OPTIONS = {"_nrt": False, "error_model": "numpy"}
_unregistered: list[Callable[..., Any]] = []
_helper_files: set[str] = set()
_lock = threading.Lock()


class _Loading(threading.local):
    seconds = 0.0


_loading = _Loading()


def solving_clock() -> float:
    """Seconds on a clock that stands still while this thread compiles or loads a kernel."""
    return time.perf_counter() - _loading.seconds


def helper(function: Callable[Args, Value]) -> Callable[Args, Value]:
    """Marks a function that kernels call. It stays an ordinary function."""
    _unregistered.append(function)
    _helper_files.add(inspect.getfile(function))
    return function


class Kernel(Generic[Args, Value]):
    def __init__(self, function: Callable[Args, Value], *, reorder_sums: bool = False) -> None:
        self._function = function
        self._fastmath = {"reassoc", "contract"} if reorder_sums else False
        self._compiled: Callable[Args, Value] | None = None

    def __call__(self, *args: Args.args, **kwargs: Args.kwargs) -> Value:
        if self._compiled:
            return self._compiled(*args, **kwargs)
        began = time.perf_counter()
        try:
            return self._compile()(*args, **kwargs)
        finally:
            _loading.seconds += time.perf_counter() - began

    def sized(self, jobs: int) -> Callable[Args, Value]:
        """The quickest way to run this kernel on so many jobs."""
        if jobs > TINY or self._compiled:
            return self
        return np.errstate(over="ignore")(self._function)  # hashes wrap around on purpose

    def _compile(self) -> Callable[Args, Value]:
        import numba
        from numba.extending import register_jitable

        with _lock:
            while _unregistered:
                register_jitable(**_OPTIONS)(_unregistered.pop())
            # numba's cache watches only the kernel's own file. The name carries the helpers' files too.
            sources = b"".join(Path(file).read_bytes() for file in sorted(_helper_files))
            self._function.__qualname__ = f"{self._function.__name__}_{hashlib.sha256(sources).hexdigest()[:10]}"
            compiled = numba.njit(cache=True, nogil=True, fastmath=self._fastmath, **_OPTIONS)(self._function)
            self._compiled = compiled
        return compiled


def kernel(function: Callable[Args, Value]) -> Kernel[Args, Value]:
    return Kernel(function)


def vector_kernel(function: Callable[Args, Value]) -> Kernel[Args, Value]:
    """A kernel whose float sums may be reordered. Only for code that steers and proves nothing."""
    return Kernel(function, reorder_sums=True)
