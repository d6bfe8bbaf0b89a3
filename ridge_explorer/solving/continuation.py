"""The one loop by which a sheet follows a path: its activation, a sweep, or a plate's stroke.

It is natural-parameter continuation. The model predicts the next point from the last two and
corrects it. A step that fails is shortened, and the last try may leave the branch.
"""

import math
from collections.abc import Callable, Generator, Iterator
from typing import Any, Generic, TypeVar

from ridge_explorer.solving.model import Budget, Leg, Model, P, S, Steps, log

T = TypeVar("T")


class Path(Generic[P]):
    """The last point, the one before if it helps to predict the next, and the last equilibrium."""

    def __init__(self, here: P) -> None:
        self.here = here
        self.before: P | None = None
        self.last_converged = here if here.converged else None

    def along(self, leg: Leg[P], budget: Budget) -> Steps[P, None]:
        """Go on until the leg ends or the budget is spent. Each equilibrium is yielded."""
        reductions = 0
        while budget.left > 0:
            if (stop := leg.next_stop(self.here, self.before, reductions)) is None:
                return
            last_try = reductions >= leg.max_reductions or not self.here.converged
            there, smooth = yield from leg.step(
                self.here, self.before, stop, budget, last_try=last_try
            )
            if there.converged or last_try or budget.left <= 0:
                self.before = self.here if smooth else None
                self.here = there
                self.last_converged = there if there.converged else self.last_converged
                reductions = max(0, reductions - smooth)
                yield there if there.converged else None
            else:
                log.debug("The step to %.10g failed, and is shortened", stop)
                self.before, reductions = None, reductions + 1
                yield None


class Continuation(Generic[S]):
    """A sheet that is taken from one request to the next.

    Attributes:
        shape: the answer to the last request, or the start.
        budget: what the present request has spent so far.
    """

    def __init__(self, start: S | None = None) -> None:
        self.shape = start
        self.budget = Budget(0)
        self._path: Path[Any] | None = None

    def to(self, model: Model[P, S]) -> Steps[P, S]:
        """Go on to a request. If the last shape leads nowhere, the sheet starts from flat."""
        budget = self.budget = model.budget()
        path, self._path = self._path, None
        for start in [self.shape, None] if self.shape else [None]:
            if not (path and start and model.continues(start)):
                first = yield from model.initial(start, budget)
                if first is None:
                    continue
                path = Path(first)
                if first.converged:
                    yield first
            yield from path.along(model, budget)
            if model.answers(path.here) or budget.left <= 0:
                break
        assert path is not None
        end = yield from model.conclude(path.here, budget)
        self.shape = model.shape(end, budget, None if end.converged else path.last_converged)
        self._path = path if end is path.here else None
        log.debug("mu = %.10g: %s after %d steps", model.mu, self.shape.status.value, budget.steps)
        return self.shape


def completed(steps: Generator[Any, None, T]) -> T:
    """The result of some work, with no pause."""
    while True:
        try:
            next(steps)
        except StopIteration as end:
            result: T = end.value
            return result


def reporting(steps: Generator[Any, None, T], report: Any) -> Generator[Any, None, T]:
    """The same work, which yields `report` in the place of each of its iterates."""
    while True:
        try:
            next(steps)
        except StopIteration as end:
            result: T = end.value
            return result
        yield report


def unless(steps: Steps[P, T], hopeless: Callable[[P], object]) -> Steps[P, T | None]:
    """The result of some work, or None as soon as one of its iterates is `hopeless`."""
    while True:
        try:
            point = next(steps)
        except StopIteration as end:
            result: T = end.value
            return result
        if point and hopeless(point):
            return None
        yield None


def shares_done(steps: Steps[Any, Any], mu: float) -> Iterator[float]:
    """How far each step of a solve is on its way from flat to `mu`, and then 1.

    A caller that stops early can still complete the `steps`.
    """
    share = 0.0
    for point in steps:
        if point and mu != 1:
            share = max(share, 0.9 * min(1, math.sqrt(abs(math.log(point.mu) / math.log(mu)))))
        yield share
    yield 1.0
