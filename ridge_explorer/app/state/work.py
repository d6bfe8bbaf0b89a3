"""The one way in which the app runs long work, and drops it when it is stale.

A job is an async generator. It computes in a thread (`in_thread`), and writes to the state from
the event loop, since widgets that are written from a thread can freeze the page. Each `yield` is
a place where it ends if its worker has been given a newer job.
"""

import asyncio
import contextlib
import contextvars
import time
from collections.abc import AsyncGenerator, Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from typing import Any, TypeVar

from ridge_explorer import wording
from ridge_explorer.app.state.settings import N_SLIDER
from ridge_explorer.app.state.vocabulary import Labels
from ridge_explorer.cone.problem import LEAST_CAPACITY
from ridge_explorer.solving import devices

T = TypeVar("T")
Job = AsyncGenerator[None, None]
SLICE = 0.03  # seconds of work after which a thread reports back
CAPACITY = 1 << N_SLIDER[1].bit_length()
_THREAD = contextvars.ContextVar[ThreadPoolExecutor | None]("thread", default=None)


class Scheduler:
    """An explorer's event loop, which it may get only after it is made, and its workers."""

    def __init__(self) -> None:
        self.device = devices.CPU
        self._loop: asyncio.AbstractEventLoop | None = None
        self._waiting: list[Callable[[], Any]] = []
        self._workers: list[Worker] = []

    @property
    def idle(self) -> bool:
        """True if no worker has a job."""
        return not any(worker.busy for worker in self._workers)

    def worker(self, fail: Callable[[Exception], None]) -> "Worker":
        """A new worker, which hands the errors of its jobs to `fail`."""
        self._workers.append(Worker(self, fail))
        return self._workers[-1]

    def post(self, action: Callable[[], Any]) -> None:
        """Run `action` on the event loop, as soon as there is one. Any thread may call this."""
        if self._loop is None:
            self._waiting.append(action)
        elif not self._loop.is_closed():
            self._loop.call_soon_threadsafe(action)

    def attach(self) -> None:
        """Take the running event loop, if there is one."""
        with contextlib.suppress(RuntimeError):
            self._loop = self._loop or asyncio.get_running_loop()
            while self._waiting:
                self.post(self._waiting.pop(0))

    def close(self) -> None:
        """End every job at once, wherever it waits."""
        for worker in self._workers:
            self.post(worker.cancel)


class Worker:
    """Runs its newest job. With nothing to do it holds no task and no thread.

    Attributes:
        single_steps: how many steps a job may still take while the user has paused it.
    """

    def __init__(self, scheduler: Scheduler, fail: Callable[[Exception], None]) -> None:
        self._scheduler, self._fail = scheduler, fail
        self._pending: list[Callable[[], Job]] = []  # a list, since any thread may append
        self._task: asyncio.Task[None] | None = None
        self._woken, self.single_steps = asyncio.Event(), 0

    @property
    def stale(self) -> bool:
        """True once a newer job than the running one has been given."""
        return bool(self._pending)

    @property
    def busy(self) -> bool:
        """True while a job runs or waits."""
        return self._task is not None or self.stale

    def start(self, job: Callable[[], Job]) -> None:
        """Make the running job stale, and run this one after it. Any thread may call this."""
        self._pending.append(job)
        self.wake()

    def wake(self) -> None:
        """Let a paused job see whether it may go on. Any thread may call this."""
        self._scheduler.post(self._wake)

    async def woken(self) -> None:
        """Wait for the next `wake`, or for a newer job."""
        self._woken.clear()
        await self._woken.wait()

    def cancel(self) -> None:
        """End the job at once. Call this on the event loop."""
        self._pending.clear()
        if self._task:
            self._task.cancel()
            self._task = None

    def _wake(self) -> None:
        self._woken.set()
        if self._pending and not self._task:
            self._task = asyncio.ensure_future(self._run())

    async def _run(self) -> None:
        # A thread keeps its last sparse factor, so the jobs share one that ends with them.
        _THREAD.set(thread := ThreadPoolExecutor(1))
        try:
            with devices.using(self._scheduler.device):
                await self._run_pending()
        finally:
            thread.shutdown(wait=False)

    async def _run_pending(self) -> None:
        while count := len(self._pending):
            job = self._pending[count - 1]
            del self._pending[:count]
            try:
                async with contextlib.aclosing(job()) as steps:
                    async for _ in steps:
                        if self.stale:
                            break
            except Exception as error:
                if not self.stale:
                    self._fail(error)
        self._task = None


async def in_thread(function: Callable[..., T], *arguments: Any) -> T:
    """Call a function off the event loop, in the app's words and with one program for every N."""
    with wording.using(Labels()):
        context = contextvars.copy_context()
    context.run(LEAST_CAPACITY.set, CAPACITY)
    loop = asyncio.get_running_loop()
    return await loop.run_in_executor(_THREAD.get(), context.run, function, *arguments)


def taken_for_a_moment(items: Iterator[T]) -> list[T]:
    """The items that come within a moment: at least one, unless there are no more."""
    taken, end = [], time.monotonic() + SLICE
    for item in items:
        taken.append(item)
        if time.monotonic() > end:
            break
    return taken
