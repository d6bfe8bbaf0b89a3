"""Work beside the live solve: studies, exports and uploads, with progress and a way to stop."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from typing import Any, TypeVar

from ridge_explorer.app.state import State
from ridge_explorer.app.worker import Job, a_slice_of, in_thread
from ridge_explorer.studies.progress import Study

T = TypeVar("T")
LONGEST_QUEUE = 6  # so that no visitor can pile up work


@dataclass(eq=False)
class _Errand:
    label: str
    study: Callable[[], Study[Any]]
    keep: Callable[[Any], None]
    fail: Callable[[Exception], None]
    share: float = 0.0


class Errands:
    """Runs errands one at a time, in the order in which they were asked for."""

    def __init__(self, state: State) -> None:
        self._state = state
        self._worker = state.worker()
        self._queue: list[_Errand] = []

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
        """True while an errand of this name runs or waits."""
        return any(errand.label == label for errand in self._queue)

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
            raise ValueError(f"{LONGEST_QUEUE} requests are waiting. Let one finish, or stop it.")
        fail = fail or partial(self._state.fail, control=self._state.control_in_use)
        self._queue.append(_Errand(label, study, keep, fail))
        self._state.post(self._start)
        self._state.touch()

    def renew(self, label: str, study: Callable[[], Study[T]], keep: Callable[[T], None]) -> None:
        """Queue a study in the place of an earlier one of the same name."""
        self._queue = [errand for errand in self._queue if errand.label != label]
        self.study(label, study, keep)

    def call(
        self,
        label: str,
        function: Callable[[], T],
        keep: Callable[[T], None],
        fail: Callable[[Exception], None] | None = None,
    ) -> None:
        """Queue an errand of one step."""

        def once() -> Iterator[tuple[float, T]]:
            yield 1.0, function()

        self.study(label, once, keep, fail)

    def stop(self) -> None:
        """End the errand that is running. What it has handed over is kept."""
        del self._queue[:1]
        self._state.touch()

    def _start(self) -> None:
        if not self._worker.task:
            self._worker.start(self._run)

    async def _run(self) -> Job:
        while self._queue:
            errand = self._queue[0]
            try:
                steps = await in_thread(errand.study)
                while errand in self._queue and (some := await in_thread(a_slice_of, steps)):
                    self._hand_over(errand, some)
            except Exception as error:
                if errand in self._queue:
                    errand.fail(error)
            with self._state.lock:
                self._queue = [other for other in self._queue if other is not errand]
            self._state.touch()
            yield

    def _hand_over(self, errand: _Errand, steps: list[tuple[float, Any]]) -> None:
        with self._state.speaking():
            if errand in self._queue:  # what comes after a stop is not wanted
                errand.share = steps[-1][0]
                for _, result in steps:
                    if result is not None:
                        errand.keep(result)
        self._state.touch()
