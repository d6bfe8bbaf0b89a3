"""Work beside the live solve: studies, exports and uploads, with progress and a way to stop."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any, TypeVar

from ridge_explorer.app.state import vocabulary
from ridge_explorer.app.state.store import State, control_in_use
from ridge_explorer.app.state.work import Job, in_thread, taken_for_a_moment
from ridge_explorer.checks import InputError
from ridge_explorer.solving.progress import Study

T = TypeVar("T")
LONGEST_QUEUE = 6  # so that no visitor can pile up work


@dataclass(eq=False)
class _QueuedJob:
    label: str
    study: Callable[[], Study[Any]]
    keep: Callable[[Any], None]
    fail: Callable[[Exception], None]
    share: float = 0.0


class JobQueue:
    """Runs jobs one at a time, in the order in which they were asked for."""

    def __init__(self, state: State) -> None:
        self._state = state
        self._worker = state.worker(self._fail)
        self._queue: list[_QueuedJob] = []

    @property
    def label(self) -> str:
        """What is running, or ""."""
        if not self._queue:
            return ""
        waiting = len(self._queue) - 1
        return f"{self._queue[0].label}…" + f" ({waiting} more waiting)" * bool(waiting)

    @property
    def share(self) -> float:
        """How much of it is done."""
        return self._queue[0].share if self._queue else 0.0

    def has(self, label: str) -> bool:
        """True while a job of this name runs or waits."""
        return any(job.label == label for job in self._queue)

    def study(
        self,
        label: str,
        study: Callable[[], Study[T]],
        keep: Callable[[T], None],
        fail: Callable[[Exception], None] | None = None,
    ) -> None:
        """Queue a study, and hand each result to `keep` on the event loop as it comes.

        Unless `fail` takes it, an error is shown beside the control that is being used now.
        """
        if len(self._queue) >= LONGEST_QUEUE:
            raise InputError(f"{LONGEST_QUEUE} requests are waiting. Let one finish, or stop it.")
        fail = fail or partial(self._state.fail, control=control_in_use.get())
        self._queue.append(_QueuedJob(label, study, keep, fail))
        if len(self._queue) == 1:
            self._worker.start(self._run_first)
        self._state.touch()

    def renew(
        self,
        label: str,
        study: Callable[[], Study[T]],
        keep: Callable[[T], None],
        fail: Callable[[Exception], None] | None = None,
    ) -> None:
        """Queue a study in the place of an earlier one of the same name."""
        self.cancel(label)
        self.study(label, study, keep, fail)

    def cancel(self, label: str) -> None:
        """End the jobs of this name, whether they run or wait."""
        for job in [job for job in self._queue if job.label == label]:
            self._remove(job)

    def call(self, label: str, function: Callable[[], T], keep: Callable[[T], None]) -> None:
        """Queue a job of one step."""
        self.study(label, once(function), keep)

    def stop(self) -> None:
        """End the job that is running. What it has handed over is kept."""
        for job in self._queue[:1]:
            self._remove(job)

    def _remove(self, job: _QueuedJob) -> None:
        with self._state.held():
            was_running = job is self._queue[0]
            self._queue.remove(job)
            if was_running:
                self._worker.start(self._run_first)
        self._state.touch()

    async def _run_first(self) -> Job:
        if not self._queue:
            return
        job = self._queue[0]
        steps = await in_thread(job.study)
        while some := await in_thread(taken_for_a_moment, steps):
            yield
            with self._state.held():
                job.share = some[-1][0]
                for _, result in some:
                    if result is not None:
                        job.keep(result)
            self._state.touch()
        yield
        self._remove(job)

    def _fail(self, error: Exception) -> None:
        if isinstance(error, InputError):
            error.args = (vocabulary.plain(str(error)),)
        self._queue[0].fail(error)
        self.stop()


def once(function: Callable[[], T]) -> Callable[[], Study[T]]:
    """A function as a study of one step."""
    return lambda: ((1.0, function()) for _ in range(1))
