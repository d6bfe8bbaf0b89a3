"""A director that is turned from a given one by a polynomial: the unknown of a pattern search."""

from dataclasses import dataclass
from typing import Any

import jax.numpy as jnp
import numpy as np
import shapely
from jax import Array
from numpy.polynomial import legendre

from ridge_explorer.arrays import Reals
from ridge_explorer.sheet.directors.director import Angle, Plane
from ridge_explorer.sheet.patterns.extension import Extension


@dataclass(frozen=True, eq=False)
class Series:
    """ψ = base + Σ cᵢⱼ Pᵢ(u) Pⱼ(v), with Legendre's P and u + iv = (x + iy − centre)/reach.

    The base is given twice: as JAX traces it, and as a film reads it. A layer has only the
    second.
    """

    angle: Angle | None
    base: Extension
    centre: complex
    reach: float
    coefficients: Reals

    @property
    def finest(self) -> float:
        """The shortest length that the base director resolves, in specimen radii."""
        return self.base.finest

    def __call__(self, x: Array, y: Array) -> Array:
        def terms(u: Any) -> Array:
            values = [jnp.ones_like(u), u]
            for n in range(1, len(self.coefficients) - 1):
                values.append(((2 * n + 1) * u * values[n] - n * values[n - 1]) / (n + 1))
            return jnp.stack(values)

        assert self.angle
        u, v = (x - self.centre.real) / self.reach, (y - self.centre.imag) / self.reach
        return jnp.asarray(self.angle(x, y) + terms(u) @ self.coefficients @ terms(v))

    def at(self, points: Plane) -> tuple[Plane, Plane]:
        """The unit director m, and the gradient ∇ψ of its angle, at points x + iy."""
        (m, gradient), (turn, slope) = self.base.at(points), self.turn(points)
        return m * np.exp(1j * turn), gradient + slope

    def turn(self, points: Plane) -> tuple[Reals, Plane]:
        """The polynomial and its gradient. Further axes of the coefficients come first."""
        w, c = (points - self.centre) / self.reach, self.coefficients
        value, x, y = (
            legendre.legval2d(w.real, w.imag, part)
            for part in (c, legendre.legder(c, axis=0), legendre.legder(c, axis=1))
        )
        return np.asarray(value), np.asarray((x + 1j * y) / self.reach)

    def seams(self, region: shapely.Polygon) -> list[Reals]:
        """The polylines across which the base director jumps; the polynomial adds none."""
        return self.base.seams(region)
