"""What the continuation and the studies ask of a model."""

import enum
import logging
from collections.abc import Generator
from dataclasses import dataclass, field
from typing import Protocol, Self, TypeVar

from ridge_explorer.solving.shapes import Shape, Stage
from ridge_explorer.solving.status import Status

log = logging.getLogger("ridge_explorer")


class Point(Protocol):
    """An iterate of a model."""

    @property
    def mu(self) -> float:
        """Its activation."""

    @property
    def converged(self) -> bool:
        """True for an equilibrium that a real sheet can take."""


P = TypeVar("P", bound=Point)
S = TypeVar("S", bound=Shape)
T = TypeVar("T")
# All long work has this form. It yields each iterate that is worth showing, or None where it can
# only be paused or dropped, and it returns its result.
Steps = Generator[P | None, None, T]


class Scope(enum.Enum):
    """How far a solve may go to find a shape."""

    BRANCH = "the equilibrium next to the start, stable or not"
    PATH = "a stable shape that the sheet can move to continuously"
    ANY = "a stable shape, if need be by way of another mesh"


@dataclass
class Budget:
    """The effort that a solve may spend, and the record of what it was spent on.

    Work is counted in the model's own operations, not by a clock, so that the same arguments
    end alike on any machine.
    """

    max_steps: int
    max_work: float = float("inf")
    steps: int = 0
    work: float = 0.0
    route: list[Stage] = field(default_factory=list)
    stopped: bool = False  # by the user

    @property
    def left(self) -> int:
        """The steps that may still be taken."""
        return self.max_steps - self.steps if self.work < self.max_work and not self.stopped else 0

    @property
    def failure(self) -> Status:
        """The reason to give for work that ends now with no answer."""
        if self.stopped:
            return Status.STOPPED
        return Status.STALLED if self.left > 0 else Status.STEP_LIMIT

    def spend(self, action: str, mu: float, steps: int, work: float = 0.0) -> None:
        """Count some steps. Consecutive ones of the same `action` make one stage of the route."""
        steps = min(steps, self.max_steps - self.steps)
        self.steps += steps
        self.work += work
        earlier = self.route.pop().iterations if self.route and self.route[-1][0] == action else 0
        self.route.append(Stage(action, mu, earlier + steps))
        log.debug("%s: %d steps at mu = %.10g", action, steps, mu)


class Leg(Protocol[P]):
    """A part of a path along which one number changes, such as the activation or a height."""

    @property
    def max_reductions(self) -> int:
        """How often a step that fails may be shortened."""

    def next_stop(self, here: P, before: P | None, reductions: int) -> float | None:
        """Where the next step is to end, after so many `reductions`. None at the leg's end."""

    def step(
        self, here: P, before: P | None, stop: float, /, budget: Budget, *, last_try: bool
    ) -> Steps[P, tuple[P, bool]]:
        """The point at the `stop`, and whether the way there was smooth enough to extrapolate."""


class Model(Leg[P], Protocol[P, S]):
    """A checked request, with the method that is to answer it. It is the leg to its activation."""

    @property
    def mu(self) -> float:
        """The activation that is asked for."""

    def within(self, scope: Scope) -> Self:
        """The same request, with a limit on how far it may go."""

    def budget(self) -> Budget:
        """The effort that one solve may spend."""

    def continues(self, shape: S) -> bool:
        """True if the iterate that gave `shape` is an equilibrium of this model too."""

    def initial(self, start: S | None, budget: Budget) -> Steps[P, P | None]:
        """The first point of the path: near `start`, or near the flat sheet if that is None.

        It is None if `start` is of no use.
        """

    def answers(self, end: P) -> bool:
        """True if a path that ended so need not be tried again from flat."""

    def conclude(self, end: P, budget: Budget) -> Steps[P, P]:
        """The point to report, at the model's own μ, for a path that ended so."""

    def shape(self, point: P, budget: Budget, last_converged: P | None = None) -> S:
        """The solution that a point is."""
