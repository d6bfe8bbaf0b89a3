"""The plate: a weight that a film carries."""

import math
from dataclasses import dataclass, field, replace

import numpy as np

from ridge_explorer import checks
from ridge_explorer.space.bodies.body import Body, Dimension
from ridge_explorer.space.surface import Mesh

NEWTONS_PER_GRAM = 9.81e-3
HEAVIEST = 1e6  # N


@dataclass(frozen=True)
class Plate(Body):
    """A level plate, wider than the film, that presses it on the table. It is for a film only.

    It lies on the flat film, which has to lift its weight, `weight_n` newtons. It pins nothing, and
    has no friction.

    >>> round(Plate.from_grams(2).weight_n, 5)
    0.01962
    """

    weight_n: float
    _height: float = field(default=math.nan, init=False, repr=False, compare=False)

    _dimensions = (Dimension("weight_n", "The plate's weight", 1e-6, 1, 1e-4, unit="N"),)
    _for_cone = _pins = False

    def __post_init__(self) -> None:
        self._keep(weight_n=checks.real("weight_n", self.weight_n, 0, HEAVIEST))

    @classmethod
    def from_grams(cls, mass_g: float) -> "Plate":
        """The plate of this mass."""
        return cls(NEWTONS_PER_GRAM * checks.real("mass_g", mass_g, 0, 100 * HEAVIEST))

    def _mesh(self, reach: float) -> Mesh:
        corners = 0.8 * reach * np.array([[-1, -1], [-1, 1], [1, 1], [1, -1]])
        height = np.full(4, np.nan_to_num(self._height))
        return np.c_[corners, height], np.array([[0, 1, 2], [0, 2, 3]])


def height_of(plate: Body | None) -> float:
    """That of its lower face, in radii. NaN for any other body, and until it is placed."""
    return plate._height if isinstance(plate, Plate) else math.nan


def at_height(plate: Plate, height: float) -> Plate:
    """An equal plate, placed there."""
    placed = replace(plate)
    placed._keep(_height=height)
    return placed
