"""The curves of the cone's solves: the present one, and a few earlier ones to compare it with."""

import math
from dataclasses import dataclass, field, replace

import numpy as np

from ridge_explorer.arrays import Reals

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
    def label(self) -> str:
        """What tells it from other runs."""
        return f"{METHODS[self.method]}, {self.way}, N = {self.n}"

    @property
    def way(self) -> str:
        """Where it goes."""
        return f"{'from flat to' if self.from_flat else 'on the way to'} μ = {self.mu:.4g}"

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
