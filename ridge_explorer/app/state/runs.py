"""The curves of the cone's solves: the present one, and a few earlier ones to compare it with."""

import math
from dataclasses import dataclass, field, replace
from typing import Protocol

import numpy as np

from ridge_explorer.arrays import Reals
from ridge_explorer.cone.results.solution import Solution

LONGEST = 2000  # rows
KEPT = 3
METHODS = {"exact": "Adam, then Newton", "adam": "Adam alone", "paper": "the paper's method"}


@dataclass(frozen=True, eq=False)
class Run:
    """One solve, or the solves of one drag.

    Attributes:
        rows: the iteration, the energy and the constraint error, (steps, 3).
        arrival: the iteration from which μ has been at its goal.
        least: the energy of the minimum that it heads for, if that is known.
    """

    method: str = "exact"
    mu: float = 1.0
    n: int = 0
    from_flat: bool = False
    rows: Reals = field(default_factory=lambda: np.zeros((0, 3)))
    arrival: float = math.inf
    least: float = math.nan

    @property
    def is_a_curve(self) -> bool:
        """False if it has too few points to plot."""
        return len(self.rows) >= 3

    @property
    def steps(self) -> int:
        """The number of its last step."""
        return int(self.rows[-1:, 0].sum())

    @property
    def label(self) -> str:
        """What tells it from other runs."""
        return f"{METHODS[self.method]}, {self.way}, N = {self.n}"

    @property
    def way(self) -> str:
        """Where it goes."""
        return f"{'from flat to' if self.from_flat else 'on the way to'} μ = {self.mu:.4g}"

    def ends_on(self, shape: Solution) -> bool:
        """True if it is a way to this shape."""
        alike = self.is_a_curve and (self.method, self.n) == (shape.method, shape.n)
        ends = (self.mu, self.rows[-1, 1]) if alike else (math.nan, math.nan)
        return bool(np.allclose(ends, (shape.mu, shape.energy), rtol=1e-8, atol=0))

    def extended(self, rows: Reals, *, arrived: bool) -> "Run":
        """With more rows, at whose end μ has `arrived` or not."""
        rows = np.concatenate([self.rows, rows])[-LONGEST:]
        arrival = min(self.arrival, rows[-1:, 0].sum()) if arrived else math.inf
        return replace(self, rows=rows, arrival=arrival)


def with_run(earlier: tuple[Run, ...], run: Run) -> tuple[Run, ...]:
    """The runs to keep, oldest first. Those from flat outlast a nudge of a slider."""
    if not run.is_a_curve:
        return earlier
    runs = [*(x for x in earlier if x.label != run.label), run]
    if len(runs) > KEPT:
        runs.remove(min(runs, key=lambda x: x.from_flat))
    return tuple(runs)


class Solve(Protocol):
    """What `present_run` reads of the cone's progress."""

    @property
    def run(self) -> Run: ...
    @property
    def earlier_runs(self) -> tuple[Run, ...]: ...
    @property
    def shape(self) -> Solution | None: ...
    @property
    def why_none(self) -> str: ...


def present_run(progress: Solve) -> Run:
    """The run that leads to what is on screen. The plots and the count of steps are all of it.

    A shape that took no steps to speak of has an earlier run, if one ends on that very shape.
    """
    if progress.why_none:
        return Run()
    if progress.run.is_a_curve or not (shape := progress.shape):
        return progress.run
    return next((x for x in progress.earlier_runs[::-1] if x.ends_on(shape)), progress.run)
