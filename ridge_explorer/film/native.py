"""Loops that Numba compiles to machine code at their first call, and keeps on the disk.

JAX's programs have fixed shapes, which a sparse factor and a search for contacts do not. Numba is
imported only when a film is solved, since that takes longer than a cone does.
"""

import functools
import hashlib
import sys
import threading
from collections.abc import Callable
from pathlib import Path
from typing import Any, Generic, TypeVar

import numpy as np

from ridge_explorer.solving import programs

R = TypeVar("R")

# Sums may be reordered, so that they run in vector registers. NaN and infinity keep their meaning.
REORDERED = {"reassoc", "contract", "nsz"}
_LOCK = threading.RLock()


class native(Generic[R]):
    """The decorator. Arrays are passed in one form, so that each function is compiled once."""

    def __init__(self, function: Callable[..., R]) -> None:
        self._function, self.__doc__ = function, function.__doc__

    def __call__(self, *arguments: Any) -> R:
        result: R
        if self._dispatcher.overloads:
            result = self._dispatcher(*map(_plain, arguments))
        else:
            with programs.compiling(self):
                result = self._dispatcher(*map(_plain, arguments))
        return result

    @functools.cached_property
    def _dispatcher(self) -> Any:
        import numba

        with _LOCK:
            # Numba would keep old code of a function that this one calls in another file.
            self._function.__qualname__ += "_" + _version(self._function.__module__)
            options = {"nogil": True, "error_model": "numpy", "fastmath": REORDERED}
            dispatcher: Any = numba.njit(self._function, forceinline=True, **options)  # type: ignore[call-overload]
            with programs.optional(f"keep {self._function.__name__}"):
                dispatcher.enable_caching()
        return dispatcher

    @property
    def _numba_type_(self) -> Any:
        """By this Numba knows it, when another compiled function calls it."""
        return self._dispatcher._numba_type_


def _plain(value: Any) -> Any:
    if not isinstance(value, np.ndarray):
        return value
    if value.dtype == np.int32:
        return value.astype(np.intp, order="C")
    return value if value.flags.c_contiguous and value.flags.writeable else value.copy()


@functools.cache
def _version(name: str) -> str:
    """A hash of a module, and of those whose compiled functions it has imported."""
    module = sys.modules[name]
    used = {x._function.__module__ for x in vars(module).values() if isinstance(x, native)}
    others = "".join(map(_version, sorted(used - {name})))
    return hashlib.sha256(Path(str(module.__file__)).read_bytes() + others.encode()).hexdigest()[:8]
