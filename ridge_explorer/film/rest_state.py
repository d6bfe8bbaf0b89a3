"""The rest state: what each point of a film wants to be. Nothing after it knows of patterns.

Lengths are in units of the specimen's radius R, and energies in G t³, where G is a third of
Young's modulus and t is the flat thickness.
"""

import functools
from dataclasses import dataclass

import numpy as np

from ridge_explorer.arrays import Reals
from ridge_explorer.film.definition import Film, weight_per_area


@dataclass(frozen=True, eq=False)
class RestState:
    """Arrays over some points of the flat film, such as those of the quadrature.

    The target metric is λ₁² m⊗m + λ₂² m⊥⊗m⊥, where m is the director.

    Attributes:
        director: the angle of m, in radians.
        stretches: λ₁ and λ₂, (..., 2).
        flat_thickness: before the activation.
        weight: per flat area, in G t³/R³.
    """

    director: Reals
    stretches: Reals
    flat_thickness: Reals
    weight: Reals

    @functools.cached_property
    def thickness(self) -> Reals:
        """Once activated. The volume is kept."""
        return np.asarray(self.flat_thickness / self.stretches.prod(-1))

    @functools.cached_property
    def moduli(self) -> Reals:
        """The factors of the stretching and the bending term, per flat area, (..., 2)."""
        both = np.stack(np.broadcast_arrays(1 / 2, self.thickness**2 / 12), -1)
        return np.asarray(both / self.flat_thickness[..., None] ** 2)

    @functools.cached_property
    def rigidity(self) -> float:
        """D, the mean bending stiffness."""
        return float(4 * self.moduli[..., 1].mean())

    @functools.cached_property
    def scales(self) -> Reals:
        """What turns y₁, y₂, y₁₁, y₁₂ and y₂₂ per flat length into a jet, (..., 5, 1)."""
        a, b = np.moveaxis(1 / self.stretches, -1, 0)
        return np.stack([a, b, a * a, a * b, b * b], -1)[..., None]


def rest_state_of(film: Film, director: Reals) -> RestState:
    """The rest state of a film at points where its `director` has these angles."""
    pattern, ones = film.pattern, np.ones(director.shape)
    stretches = ones[..., None] * [pattern.lambda1, pattern.lambda2]
    thickness = film.specimen.thickness_mm / film.specimen.radius_mm
    return RestState(director, stretches, thickness * ones, weight_per_area(film) * ones)
