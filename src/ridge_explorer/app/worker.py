"""Long work in the background, so that the controls stay live.

A job is an async generator. It computes in a thread (`in_thread`), and writes to the state from
the event loop, since widgets that are written from a thread can freeze the page.
"""

import asyncio
import contextvars
import time
from collections.abc import AsyncGenerator, Callable, Iterator
from contextlib import aclosing
from typing import Any, TypeVar

from ridge_explorer import wording
from ridge_explorer.app.settings import N_SLIDER
from ridge_explorer.app.vocabulary import Labels
from ridge_explorer.solver.problem import LEAST_CAPACITY

T = TypeVar("T")
Job = AsyncGenerator[None, None]
SLICE = 0.03  # seconds of work after which a thread reports back


class Worker:
    """Runs one job at a time. A new one takes over at the old one's next `yield`.

    With nothing to do it holds no task and no thread.
    """

    def __init__(self, fail: Callable[[Exception], None]) -> None:
        self._fail = fail
        self._next: Callable[[], Job] | None = None
        self._interrupted = False
        self.task: asyncio.Task[None] | None = None

    def start(self, job: Callable[[], Job] | None) -> None:
        """Drop the present job, and run `job` if there is one. Call this on the event loop."""
        self._next, self._interrupted = job, True
        if job and not self.task:
            self.task = asyncio.ensure_future(self._run())

    def close(self) -> None:
        """End the job at once, wherever it waits."""
        self._next = None
        if self.task:
            self.task.cancel()
            self.task = None

    async def _run(self) -> None:
        while job := self._next:
            self._next, self._interrupted = None, False
            try:
                async with aclosing(job()) as steps:
                    async for _ in steps:
                        if self._interrupted:
                            break
            except Exception as error:
                if not self._interrupted:
                    self._fail(error)
        self.task = None


async def in_thread(function: Callable[..., T], *arguments: Any) -> T:
    """Call a function off the event loop, in the app's words and with one program for every N."""
    with wording.using(Labels()):
        context = contextvars.copy_context()
    context.run(LEAST_CAPACITY.set, 1 << N_SLIDER[1].bit_length())
    return await asyncio.to_thread(context.run, function, *arguments)


def a_slice_of(items: Iterator[T]) -> list[T]:
    """The items that come within a moment: at least one, unless there are no more."""
    taken, end = [], time.monotonic() + SLICE
    for item in items:
        taken.append(item)
        if time.monotonic() > end:
            break
    return taken
