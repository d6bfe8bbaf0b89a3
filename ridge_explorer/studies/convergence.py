"""How the bending energy E approaches its limit as the ridges multiply."""

import math
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from ridge_explorer import checks
from ridge_explorer.cone.methods.model import ConeModel
from ridge_explorer.cone.results.solution import Solution
from ridge_explorer.sheet.patterns.pattern import Sheet
from ridge_explorer.solving.progress import Progress, Study, collect
from ridge_explorer.space.obstacles import PAPER, Obstacles
from ridge_explorer.studies.solve import plan
from ridge_explorer.studies.sweep import sweeping

RIDGES = (64, 128, 256, 512, 1024)


@dataclass(frozen=True)
class Convergence:
    """E against N. The last three attributes are NaN unless three or more shapes converged.

    For example, ``rx.convergence(1.8).limit`` is E of the smooth sheet.

    Attributes:
        shapes: the solution at each N.
        order: the observed p in E − limit ∝ N^−p, fitted over all N. It is NaN if E stays put.
        limit: E as N → ∞, by Richardson extrapolation of the two largest N with p = 2.
        error: an estimate of the limit's error: how far it moved from the pair before.
    """

    shapes: tuple[Solution, ...]
    order: float
    limit: float
    error: float

    @property
    def n(self) -> list[int]:
        """The numbers of ridges."""
        return [shape.n for shape in self.shapes]

    @property
    def bending(self) -> list[float]:
        """E at each."""
        return [shape.bending for shape in self.shapes]


def convergence(
    sheet: Sheet,
    n: Iterable[int] = RIDGES,
    *,
    obstacles: Obstacles = PAPER,
    progress: Progress = False,
) -> Convergence:
    """Solve with each number of ridges in `n`, and extrapolate to the smooth sheet.

    Args:
        sheet: a `Hedgehog`, a `DirectorField` or just μ.
        n: three or more numbers of ridges, in rising order.
        obstacles: what the sheet folds among.
        progress: True to print a bar, or a function of the share done that returns False to stop.

    >>> convergence(1.2, [16, 24, 32]).n
    [16, 24, 32]
    """
    models = [plan(sheet, ridges, obstacles) for ridges in checks.several("n", n, 64)]
    ridges = [model.fan.n for model in models]
    if len(ridges) < 3 or ridges != sorted(set(ridges)):
        checks.refuse("n", ridges, "at least three numbers of ridges, in rising order")
    return extrapolate(collect(refining(models), progress))


def refining(models: list[ConeModel]) -> Study[Solution]:
    """The solves of `convergence`. Each is from flat, so it is what `solve` gives."""
    work, done = sum(model.fan.n for model in models), 0
    for model in models:
        for share, shape in sweeping([model]):
            yield (done + share * model.fan.n) / work, shape
        done += model.fan.n


def extrapolate(shapes: list[Solution]) -> Convergence:
    """The study that the shapes so far make."""
    converged = [shape for shape in shapes if shape.converged]
    if len(converged) < 3:
        return Convergence(tuple(shapes), math.nan, math.nan, math.nan)
    n, energy = np.array([[shape.n, shape.bending] for shape in converged]).T
    limits = np.diff(n**2 * energy) / np.diff(n**2)
    changes = np.abs(np.diff(energy) / np.diff(np.log(n)))
    middles = np.log(n[1:] * n[:-1]) / 2
    order = -np.polyfit(middles, np.log(changes), 1)[0] if changes.all() else math.nan
    # A contact sits between two ridges by chance, so one difference can be small by chance too.
    earlier = np.abs(np.diff(limits)) * (n[2:] / n[-1]) ** 2
    return Convergence(tuple(shapes), float(order), float(limits[-1]), float(earlier[-2:].max()))
