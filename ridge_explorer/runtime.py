"""What every call into JAX needs: our settings, and a process that can run it."""

import contextlib
import functools
import os
from collections.abc import Iterator
from typing import Any

import jax
import numpy as np
from numpy.typing import NDArray

from ridge_explorer import checks

FORKED = (
    "This process was forked after JAX had started its threads, and would wait for them for ever. "
    'Start workers with multiprocessing.get_context("spawn").Pool(), from under '
    '`if __name__ == "__main__":`, or use threads.'
)


@contextlib.contextmanager
def own_settings() -> Iterator[None]:
    """Float64, the CPU and JAX's defaults, for this thread alone, so the user's settings stay."""
    check_process()
    with (
        jax.enable_x64(True),
        jax.numpy_rank_promotion("allow"),
        jax.numpy_dtype_promotion("standard"),
        jax.debug_nans(False),
        jax.default_device(processor()),
    ):
        yield


def check_process() -> None:
    """Raise an error in a forked process, where JAX would hang."""
    if _first_process() != os.getpid():
        raise RuntimeError(FORKED)


def to_numpy(result: Any) -> NDArray[Any]:
    """The result of a compiled program. Inside the user's `jit` there is none yet."""
    return np.asarray(checks.concrete("The computation", result))


@functools.cache
def _first_process() -> int:
    """The process that first called JAX. A forked child inherits the answer."""
    return os.getpid()


@functools.cache
def processor() -> Any:
    """JAX's CPU device."""
    try:
        return jax.local_devices(backend="cpu")[0]
    except RuntimeError:  # JAX_PLATFORMS has ruled it out
        return jax.local_devices()[0]
