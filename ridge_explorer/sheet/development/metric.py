"""The target metric C₀ of a director field, and the rotation χ in its development R(χ)√C₀."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from ridge_explorer.arrays import Reals
from ridge_explorer.sheet.directors.director import Director, Plane


@dataclass(frozen=True)
class Metric:
    """C₀ = λ₁² m⊗m + λ₂² m⊥⊗m⊥, for the unit director m. Plane vectors are complex numbers."""

    director: Director
    lambda1: float
    lambda2: float

    @property
    def contrast(self) -> float:
        """1/λ₂² − 1/λ₁². The Gaussian curvature is this times `Director.splay_bend`."""
        return self.lambda2**-2 - self.lambda1**-2

    def stretch(self, m: Plane, vector: Any, inverse: bool = False) -> Plane:
        """√C₀, or its inverse, applied to a vector."""
        along, across = (x ** (-1 if inverse else 1) for x in (self.lambda1, self.lambda2))
        mean, half = (along + across) / 2, (along - across) / 2
        return np.asarray(mean * vector + half * m**2 * np.conj(vector))

    def twist(self, m: Plane, connector: Plane, vector: Any) -> Reals:
        """∇χ · `vector`, where ∇χ = (λ₁ − λ₂)(c₁ m/λ₂ − c₂ m⊥/λ₁) for the connector c = ∇ψ."""
        c, v = connector * np.conj(m), vector * np.conj(m)
        along, across = self.lambda1, self.lambda2
        return np.asarray((along - across) * (c.real * v.real / across - c.imag * v.imag / along))

    def refraction(self, seam: Any, radius: Any) -> Reals:
        """The jump of χ, going anticlockwise, that keeps a seam closed."""
        along, m, _ = self.director.either_side(seam, radius)
        before, after = self.stretch(m, along)
        return np.asarray(np.angle(before * after.conj()))
