"""A fan of equal sectors: all that the solver knows of a sheet."""

import math
from dataclasses import dataclass

from ridge_explorer import checks
from ridge_explorer.arrays import Reals
from ridge_explorer.sheet.materials.order import N_RANGE
from ridge_explorer.sheet.patterns.pattern import sectors_of


@dataclass(frozen=True, eq=False)
class Fan:
    """n flat sectors of equal angle round one apex, hinged to each other along their ridges."""

    mu: float  # the sum of the sectors' angles, over 2π
    lengths: Reals  # (n,) from the apex to the tip of each ridge, in radii of the flat disk
    weights: Reals  # (n,) the stiffness of each ridge, with mean 1

    def at(self, mu: float) -> "Fan":
        """The same fan at another `mu`. It keeps its area, so its ridges scale like 1/√μ."""
        return Fan(mu, self.lengths * math.sqrt(self.mu / mu), self.weights)

    def same_cut(self, other: "Fan") -> bool:
        """True if one fan is the other at another μ."""
        if self.weights.tobytes() != other.weights.tobytes():
            return False
        return bool(abs(self.lengths * math.sqrt(self.mu / other.mu) - other.lengths).max() < 1e-14)

    @property
    def n(self) -> int:
        """The number of ridges."""
        return len(self.lengths)

    @property
    def sector_angle(self) -> float:
        """δ, the angle between two neighbouring ridges."""
        return 2 * math.pi * self.mu / self.n


def cut(sheet: object, n: object) -> Fan:
    """Cut a sheet, or a bare μ, into `n` sectors. Raises InputError for bad arguments."""
    return Fan(*sectors_of(sheet, checks.whole("n", n, *N_RANGE)))
