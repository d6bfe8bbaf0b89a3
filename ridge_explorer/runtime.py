"""What every call into JAX needs: our settings, a process that can run it, and a sound cache."""

import contextlib
import functools
import os
from collections.abc import Iterator
from pathlib import Path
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
CACHE_STAMP = ".ridge-explorer-checked"


@contextlib.contextmanager
def own_settings() -> Iterator[None]:
    """Float64, and JAX's defaults. This is local to the thread, so the user's settings stay."""
    if _first_process() != os.getpid():
        raise RuntimeError(FORKED)
    with (
        jax.enable_x64(True),
        jax.numpy_rank_promotion("allow"),
        jax.numpy_dtype_promotion("standard"),
        jax.debug_nans(False),
    ):
        yield


def to_numpy(result: Any) -> NDArray[Any]:
    """The result of a compiled program. Inside the user's `jit` there is none yet."""
    return np.asarray(checks.concrete("The computation", result))


@functools.cache
def _first_process() -> int:
    """The process that first called JAX. A forked child inherits the answer."""
    if folder := jax.config.jax_compilation_cache_dir:  # type: ignore[attr-defined]
        with contextlib.suppress(OSError, ImportError):
            drop_damaged_programs(Path(folder))
    return os.getpid()


def drop_damaged_programs(cache: Path) -> None:
    """Delete the entries of a compile cache that were cut short, as by a full disk or a kill.

    JAX would warn of such an entry and compile again at every start, since it replaces none.
    Only the entries that have changed since the last check are read.
    """
    from jax._src.compilation_cache import decompress_executable  # it chooses the compression

    stamp = cache / CACHE_STAMP
    checked = stamp.stat().st_mtime if stamp.exists() else 0.0
    stamp.touch()
    for entry in cache.glob("*-cache"):
        if entry.stat().st_mtime >= checked:
            data = entry.read_bytes()
            try:
                whole = bool(decompress_executable(data))
            except Exception:  # each library of compression has an error of its own
                whole = False
            if not whole:
                entry.unlink(missing_ok=True)
