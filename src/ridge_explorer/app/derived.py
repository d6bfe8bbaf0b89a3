"""A value that follows from the state, but takes too long to find on the event loop."""

from collections.abc import Callable
from functools import partial
from typing import Any, Generic, TypeVar

from ridge_explorer.app.state import State
from ridge_explorer.app.worker import Job, in_thread

T = TypeVar("T")
Question = tuple[Any, ...] | None


class Derived(Generic[T]):
    """`find(*ask())`, found in a thread whenever `ask` gives other arguments.

    While the sliders move, `value` trails them. It is None if `ask` gives None.
    """

    def __init__(self, state: State, ask: Callable[[], Question], find: Callable[..., T]) -> None:
        self._state, self._worker, self._ask, self._find = state, state.worker(), ask, find
        self._asked: Question = None
        self._answered: Question = None
        self.value: T | None = None

    @property
    def current(self) -> T | None:
        """The value, unless it answers an earlier question."""
        return self.value if self._answered == self._asked else None

    def refresh(self) -> None:
        """Start on the present question, if it is new. This is a view."""
        if (question := self._ask()) != self._asked:
            self._asked = question
            self._state.post(partial(self._worker.start, partial(self._answer, question)))

    async def _answer(self, question: Question) -> Job:
        value = await in_thread(self._find, *question) if question else None
        with self._state.lock:
            self.value, self._answered = value, question
        self._state.touch()
        yield
