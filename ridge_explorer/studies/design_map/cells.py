"""The cells of a map, and their values from a few paths in μ.

Each path is of the radial twin for one change of area J. With ν = 1 there is only J = 1. Else a
cell lies between two paths, and its forces are interpolated in log J, less their known power of J.
"""

import math
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from ridge_explorer import checks
from ridge_explorer.arrays import Reals
from ridge_explorer.sheet.patterns.hedgehog import Hedgehog
from ridge_explorer.sheet.patterns.pattern import area_stretch
from ridge_explorer.studies.design_map.result import DesignMap
from ridge_explorer.studies.twin import FORCE_POWER

LONGEST_SIDE = 256
WIDEST_GAP = 0.2  # in log J, between two paths
SAME = 1e-12


class Level(NamedTuple):
    """The place of one path.

    Attributes:
        area: its J.
        weights: its share in each cell, (a, b).
        top: the greatest μ of a cell in which it has a share.
    """

    area: float
    weights: Reals
    top: float


class Cells:
    """A hedgehog for each α and λ₁, with its `mu`, `area` and `anisotropy` as tables, (a, b)."""

    def __init__(
        self, alpha: Iterable[float], lambda1: Iterable[float], s0: float | None, nu: float
    ) -> None:
        stretches = checks.several("lambda1", lambda1, LONGEST_SIDE)
        angles = checks.several("alpha", alpha, LONGEST_SIDE)
        self.sheets = [Hedgehog(angle, x, s0, nu=nu) for angle in angles for x in stretches]
        rows = [(h.alpha, h.lambda1, h.mu, area_stretch(h), h.anisotropy) for h in self.sheets]
        table = np.transpose(rows).reshape(-1, len(angles), len(stretches))
        self._alpha, self._lambda1, self.mu, self.area, self.anisotropy = table

    def levels(self, highest_mu: float) -> list[Level]:
        """The paths that the cells need, as far as they fold and are under `highest_mu`."""
        needed = (self.mu > 1 + SAME) & (self.mu <= highest_mu)
        logs = np.log(self.area).round(12)
        places = np.unique(logs[needed])
        if len(places) > (
            count := math.ceil(np.ptp(places) / WIDEST_GAP) + 1 if len(places) else 0
        ):
            places = np.linspace(places[0], places[-1], count)
        shares = (np.interp(logs, places, row) * needed for row in np.eye(len(places)))
        return [
            Level(math.exp(place), share, float(self.mu[share > 0].max()))
            for place, share in zip(places, shares, strict=True)
            if share.any()
        ]

    def interpolated(self, levels: Sequence[Level], values: Sequence[Reals]) -> Reals:
        """The `columns` of each cell, (4, a, b), from those that each path has at the cell's μ.

        A cell that folds and has no path is NaN.
        """
        total, squeezes = np.zeros((4, *self.mu.shape)), []
        for level, (grabbed, *forces) in zip(levels, values, strict=True):
            scale = (self.area / level.area) ** FORCE_POWER
            own = np.where(level.weights > 0, [grabbed, *(scale * x for x in forces)], 0)
            total += level.weights * own
            squeezes.append(own[1])
        for level, squeeze in zip(levels, squeezes, strict=True):
            total[3] += level.weights * np.abs(squeeze - total[1]) / 2
        has_path = sum(level.weights for level in levels) > 0.5
        return np.where(has_path | (self.mu <= 1 + SAME), total, np.nan)

    def along(self, rows: Sequence[Sequence[float]]) -> Reals:
        """The columns at each cell's μ, (4, a, b), from a path's rows of μ and those four."""
        mu, *columns = np.transpose(rows)
        reached = np.where(self.mu <= mu[-1] + SAME, 1, np.nan)
        return np.array([np.interp(self.mu, mu, column) * reached for column in columns])

    def as_map(self, columns: Reals, message: str, *, of_films: bool) -> DesignMap:
        """The map of the columns: grabbed, and the squeeze, weight and squeeze's error in N.

        A cell is grabbed only if all that it is interpolated from are.
        """
        grabbed, squeeze, weight, error = columns
        axes = self._alpha[:, 0], self._lambda1[0]
        return DesignMap(
            *axes, self.mu, grabbed > 1 - 1e-9, squeeze, weight, message, error, of_films
        )
