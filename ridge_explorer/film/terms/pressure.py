"""A pressure, which follows the surface."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import scipy

from ridge_explorer.arrays import Reals
from ridge_explorer.film.mesh.quadrature import Quadrature
from ridge_explorer.film.terms.term import Configuration, Term
from ridge_explorer.space.surface import Contacts

# Of the area that the film wants. A rubber disk is at its greatest pressure near 5.
MOST_AREA_STRETCH = 16.0


@dataclass(frozen=True, eq=False)
class Inflation(Term):
    """The potential −p V, where V = ∫ (z − z₀) (y₁ × y₂)_z is the volume under the loaded area.

    Its gradient is the force p y₁ × y₂ per flat area, if the area's edge is held as `seal` asks.

    Attributes:
        quadrature: over the whole film.
        pressures: p at its points, in G t³/R³, and 0 off the area: (m, 16).
        level: z₀, the height of the edge.
        area_stretch: what the film wants at those points.
    """

    quadrature: Quadrature
    pressures: Reals
    level: float
    area_stretch: Reals

    def evaluate(self, at: Configuration) -> tuple[float, Reals]:
        y, y1, y2 = self._jets(at)
        height, shadow = y[..., 2] - self.level, np.cross(y1, y2)[..., 2]
        up = np.array([0.0, 0.0, 1.0])
        by_jets = shadow[..., None] * up, *(height[..., None] * np.cross(x, up) for x in (y2, -y1))
        local = np.einsum(
            "mq,mqja,jmqc->mac", self._weights, self._functions, by_jets, optimize=True
        )
        return float(np.vdot(self._weights, height * shadow)), self.quadrature.assembled(local)

    def hessian(self, at: Configuration) -> scipy.sparse.bsr_array:
        (y, y1, y2), sparsity = self._jets(at)[..., None], self.quadrature.sparsity
        value, along_x, along_y = np.moveaxis(self._functions, 2, 0)

        def summed(rows: Reals, columns: Reals) -> Reals:
            return np.asarray((self._weights[..., None] * rows).swapaxes(1, 2) @ columns)

        upper = np.zeros((len(value), value.shape[2], value.shape[2], 3, 3))
        turning = summed((y[:, :, 2] - self.level) * along_x, along_y)
        upper[..., 0, 1] = turning - turning.swapaxes(1, 2)
        upper[..., 0, 2] = summed(along_x * y2[:, :, 1] - along_y * y1[:, :, 1], value)
        upper[..., 1, 2] = summed(along_y * y1[:, :, 0] - along_x * y2[:, :, 0], value)
        local = upper + upper.transpose(0, 2, 1, 4, 3)
        entries = [sparsity.summed(local[..., a, b]) for a, b in np.ndindex(3, 3)]
        return sparsity.matrix(np.stack(entries, 1).reshape(-1, 3, 3))

    def forces(self, at: Configuration) -> list[Contacts]:
        if not self.pressures.any():
            return []
        middle, _, forces = self._spread(at)
        total = forces.sum(0)[None]
        return [Contacts(np.array(["load"]), middle[None], total, np.zeros(1, bool))]

    def couple(self, at: Configuration) -> Reals:
        if not self.pressures.any():
            return np.zeros(3)
        middle, points, forces = self._spread(at)
        return np.asarray(np.cross(points - middle, forces).sum(0))

    def has_burst(self, at: Configuration) -> bool:
        """True once the film has blown up. Past its greatest pressure it has no minimum to find."""
        _, y1, y2 = self._jets(at)
        stretches = np.linalg.norm(np.cross(y1, y2), axis=-1) / self.area_stretch
        return bool(stretches.max(where=self.pressures != 0, initial=0) > MOST_AREA_STRETCH)

    @property
    def _weights(self) -> Reals:
        return np.asarray(-self.pressures * self.quadrature.areas)

    @property
    def _functions(self) -> Reals:
        return self.quadrature.functions[:, :, :3]

    def _jets(self, at: Configuration) -> Reals:
        """The position y and the tangents y₁ and y₂, (3, m, 16, 3)."""
        own = at.shape[self.quadrature.basis.numbers]
        return np.moveaxis(self._functions @ own[:, None], 2, 0)

    def _spread(self, at: Configuration) -> tuple[Reals, Reals, Reals]:
        """The middle of the area, its points, (k, 3), and the force on each."""
        (y, y1, y2), weights = self._jets(at).reshape(3, -1, 3), self._weights.ravel()
        return weights @ y / weights.sum(), y, -weights[:, None] * np.cross(y1, y2)
