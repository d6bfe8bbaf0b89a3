"""How a film uses the processor: two threads of its own, and none of BLAS's.

BLAS's threads spin while they wait for each other. On a film's small matrices that makes a solve
ten times slower whenever another program, such as the browser, has a core.
"""

import contextlib
import functools
import threading
from collections.abc import Callable, Generator, Iterator
from concurrent.futures import ThreadPoolExecutor
from typing import Any, ParamSpec, TypeVar

P = ParamSpec("P")
T = TypeVar("T")
Y = TypeVar("Y")

LEAST_ELEMENTS = 60  # with fewer, waking a thread takes as long as the work

_second = ThreadPoolExecutor(1, "ridge-explorer")
_lock = threading.Lock()
_limits: list[Any] = []  # one for each holder; the first knows what to restore


def both(first: Callable[[], T], second: Callable[[], T], elements: int) -> tuple[T, T]:
    """The results of two compiled jobs on a mesh. They do not depend on which thread does them."""
    if elements < LEAST_ELEMENTS:
        return first(), second()
    other = _second.submit(second)
    return first(), second() if other.cancel() else other.result()


@contextlib.contextmanager
def plain_blas() -> Iterator[None]:
    """BLAS has one thread, until the last holder in any thread has let go."""
    with _lock:
        _limits.append(None if _limits else _libraries().limit(limits=1))
    try:
        yield
    finally:
        with _lock:
            if limit := _limits.pop():
                limit.restore_original_limits()


def with_plain_blas(
    work: Callable[P, Generator[Y, None, T]],
) -> Callable[P, Generator[Y, None, T]]:
    """The same for some long work, but for its pauses, in which the user's code may run."""

    @functools.wraps(work)
    def limited(*arguments: P.args, **keywords: P.kwargs) -> Generator[Y, None, T]:
        steps = work(*arguments, **keywords)
        while True:
            try:
                with plain_blas():
                    report = next(steps)
            except StopIteration as end:
                result: T = end.value
                return result
            yield report

    return limited


@functools.cache
def _libraries() -> Any:
    import scipy.linalg  # noqa: F401  (its BLAS must be loaded, to be found)
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController().select(user_api="blas")
