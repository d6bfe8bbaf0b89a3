"""A point on a solver's way, and the tests of whether a real sheet could take its shape."""

import math
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ridge_explorer import tolerances
from ridge_explorer.arrays import Reals
from ridge_explorer.cone.constraints import measure_state
from ridge_explorer.cone.geometry.crossing import crosses_itself, is_beneath, winds_twice
from ridge_explorer.cone.problem import Measurement, Problem, State
from ridge_explorer.solving.kernel import Kernel

NO_TRACE = np.zeros((0, 2))


@dataclass(frozen=True)
class Iterate:
    """One point on a solver's way: a state, its energy and residuals, and what is known of it."""

    state: State
    measurement: Measurement
    stationary: bool  # the optimality conditions hold, to the tolerance of the method
    crossed: bool  # the sheet passes through itself
    stable: bool | None = None  # whether it is a minimum, or None while that is not known
    infeasible: bool = False  # the constraints cannot be met, or only on the body's wrong side
    # (steps, 2): the energy and the constraint error after each of the last steps.
    trace: Reals = field(default_factory=lambda: NO_TRACE)
    trail: tuple[State, ...] = ()  # the states before it on a smooth path, the latest first

    @property
    def mu(self) -> float:
        """The μ of this iterate."""
        return float(self.state.problem.mu)

    @property
    def ridges(self) -> Reals:
        """The unit vectors along the ridges, (n, 3)."""
        return np.asarray(self.measurement.ridges[: self.state.problem.n])

    @property
    def folds(self) -> Reals:
        """The fold angles in radians, (n,), positive for a valley."""
        return np.asarray(self.state.pose.folds[: self.state.problem.n])

    @property
    def energy(self) -> float:
        """The fold energy F_r = Σ w θ²."""
        return float(self.measurement.energy)

    @property
    def finite(self) -> bool:
        """False if a number has overflowed."""
        return math.isfinite(sum(self.measurement.residuals))

    @property
    def converged(self) -> bool:
        """Stationary, and a shape that a sheet can take."""
        return self.stationary and not self.crossed

    def history(self, iterations: int) -> Reals:
        """Rows of (iteration, energy, error) for the last steps, of so many `iterations` in all."""
        last = np.array([[self.energy, self.measurement.residuals.constraints]])
        kept = self.trace if len(self.trace) else last
        return np.column_stack([np.arange(iterations - len(kept), iterations) + 1, kept])


def inspected(state: State, measurement: Measurement, stationary: Any, **more: Any) -> Iterate:
    """Test a measured state for crossing itself or passing through the body, and record both."""
    problem, n = state.problem, state.problem.n
    ridges, residuals = measurement.ridges[:n], measurement.residuals
    if not math.isfinite(sum(residuals)):
        return Iterate(state, measurement, False, True, **more)
    walls_hold = residuals.constraints < tolerances.CROSSING_DEPTH
    compartments = problem.walls.compartments[:n] if walls_hold else None
    crossed = crosses_itself(ridges, state.pose.folds[:n], compartments)
    if stationary and not crossed and problem.self_contact is not None:
        sectors, sides = problem.self_contact.pairs
        if (sides.prod(1) < 0).any():  # some ridge lies between two layers
            crossed = winds_twice(ridges, np.unique(sectors[sides != 0]))
    if stationary and not crossed and _past_the_solid(problem, ridges):
        return Iterate(state, measurement, False, False, infeasible=True, **more)
    return Iterate(state, measurement, bool(stationary), crossed, **more)


def evaluated(state: State) -> Iterate:
    """Measure and test a state without moving it. It is never marked as stationary."""
    return inspected(state, _measured(state), False)


_measured = Kernel(measure_state)


def _past_the_solid(problem: Problem, ridges: Reals) -> bool:
    """True if the sheet could only have come here through the solid.

    The solid began above the sheet, and no finger can pass under a part of it that is in reach.
    """
    if problem.solid is None:
        return False
    ends = np.stack([ridges, np.roll(ridges, -1, axis=0)], 1)
    tips = ends * problem.lengths[: problem.n, :, None] / np.sqrt(problem.mu)
    if problem.solid.pierces(np.pad(tips, [(0, 0), (1, 0), (0, 0)])):
        return True
    point, shortest = problem.solid.nearest(), problem.lengths[: problem.n].min()
    reach = shortest / np.sqrt(problem.mu) * np.cos(problem.sector_angle / 2)
    return bool(np.linalg.norm(point) < reach) and is_beneath(ridges, point)
