"""One iterate, and whether a real sheet could take its shape."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ridge_explorer.cone.crossing import DEPTH, beneath, crosses_itself
from ridge_explorer.solver.problem import Problem, Reading, State

CREEP = 1e-4  # the most that a creeping sheet's forces are out of balance


@dataclass(frozen=True)
class Frame:
    """One iterate, measured."""

    state: State
    reading: Reading
    settled: bool  # the optimality conditions hold, to the tolerance of the method
    crossed: bool
    stable: bool | None = None  # None until that is known
    jammed: bool = False  # the constraints could not be met, or only on the wrong side of the body
    steps: int = 0  # since the frame before
    trace: NDArray[np.float64] = field(default_factory=lambda: np.zeros((0, 2)))
    """The energy and the constraint error after each of those steps, where they were kept."""

    @property
    def mu(self) -> float:
        """The μ of this iterate."""
        return float(self.state.problem.mu)

    @property
    def ridges(self) -> NDArray[np.float64]:
        """(n, 3)."""
        return np.asarray(self.reading.ridges[: self.state.problem.n])

    @property
    def folds(self) -> NDArray[np.float64]:
        """(n,)."""
        return np.asarray(self.state.pose.folds[: self.state.problem.n])

    @property
    def good(self) -> bool:
        """At rest, and a shape that a sheet can take."""
        return self.settled and not self.crossed

    @property
    def creeping(self) -> bool:
        """All but at rest. Layers that slide on each other can take hundreds of steps from here."""
        touches, close = self.state.problem.touch is not None, max(self.reading.residuals) < CREEP
        return bool(touches and close) and not (self.settled or self.crossed or self.jammed)

    def history(self, done: int) -> NDArray[np.float64]:
        """Rows of (iteration, energy, error) for the steps to this frame, which make `done`."""
        end = [[self.reading.energy, self.reading.residuals.constraints]]
        kept = self.trace if len(self.trace) else np.array(end)[: self.steps]
        return np.column_stack([np.arange(done - len(kept), done) + 1, kept])


def inspected(state: State, reading: Reading, settled: Any, **more: Any) -> Frame:
    """The frame of a state. It is not at rest if it has passed through the body."""
    n = state.problem.n
    finite = bool(np.isfinite(sum(reading.residuals)))
    parted = state.problem.walls.compartments[:n] if reading.residuals.constraints < DEPTH else None
    crossed = not finite or crosses_itself(reading.ridges[:n], state.pose.folds[:n], parted)
    astray = bool(settled) and not crossed and _past_the_solid(state.problem, reading.ridges[:n])
    at_rest = bool(settled) and finite and not astray
    return Frame(state, reading, at_rest, crossed, jammed=astray, **more)


def _past_the_solid(problem: Problem, ridges: NDArray[np.float64]) -> bool:
    """True if the sheet could only have come here through the solid.

    The solid began above the sheet, and no finger can pass under a part of it that is in reach.
    """
    if problem.solid is None:
        return False
    point, shortest = problem.solid.nearest(), problem.outline[: problem.n].min()
    reach = shortest / np.sqrt(problem.mu) * np.cos(problem.sector_angle / 2)
    return bool(np.linalg.norm(point) < reach) and beneath(ridges, point)
