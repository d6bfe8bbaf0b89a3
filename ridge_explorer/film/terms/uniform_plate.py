"""The elastic energy of one uniform layer: the thin limit of the law, in closed form."""

from __future__ import annotations

import numpy as np

from ridge_explorer.arrays import Reals
from ridge_explorer.film.mesh.quadrature import Quadrature
from ridge_explorer.film.rest_state import RestState
from ridge_explorer.film.terms import law
from ridge_explorer.film.terms.elasticity import Elasticity
from ridge_explorer.film.terms.term import Configuration

# How y₁, y₂, y₁₁, y₁₂ and y₂₂ change as the director turns.
_TURNING = np.array(
    [[0, 1, 0, 0, 0], [-1, 0, 0, 0, 0], [0, 0, 0, 2, 0], [0, 0, -1, 0, 1], [0, 0, 0, -2, 0]]
)


def scales_of(rest: RestState) -> Reals:
    """What turns y₁, y₂, y₁₁, y₁₂ and y₂₂ per flat length into those per activated length."""
    a, b = 1 / rest.fibres.along[0], 1 / rest.fibres.across[0]
    return np.stack([a, b, a * a, a * b, b * b], -1)[..., None]


class UniformPlate(Elasticity):
    """Stretching and bending away from a `rest` state. The jets are in the director's frame."""

    def __init__(self, quadrature: Quadrature, rest: RestState) -> None:
        super().__init__(quadrature, rest.directors[0], scales_of(rest))
        self._moduli = quadrature.areas[..., None] * rest.moduli

    def evaluate(self, at: Configuration) -> tuple[float, Reals]:
        both = law.density_and_gradient(at.jets.reshape(-1, 15), self._moduli)
        return float(both[:, 0].sum()), self.nodal_forces(both[:, 1:].reshape(at.jets.shape))

    def _second_derivatives(self, jets: Reals, offsets: Reals, some: slice) -> Reals:
        return law.density_hessian(jets[some].reshape(-1, 15), self._moduli[some], offsets[some])

    def strain(self, jets: Reals) -> Reals:
        return law.strain_of(jets)

    def stretching(self, jets: Reals) -> float:
        return float(
            law.energies_and_curvatures(jets.reshape(-1, 15))[:, 0] @ self._moduli[..., 0].ravel()
        )

    def remainder(self, jets: Reals, moved: Reals) -> Reals:
        """The strain is quadratic in a step, and this is its second-order part, (m, 16, 3)."""
        return law.tangent_products(moved, moved)

    def force_of(self, jets: Reals, remainder: Reals) -> Reals:
        a, b, c = np.moveaxis(self._moduli[..., :1] * (remainder @ law.MEMBRANE_STIFFNESS), -1, 0)
        u, v, stresses = jets[..., 0, :], jets[..., 1, :], np.zeros(jets.shape)
        stresses[..., 0, :] = 2 * a[..., None] * u + c[..., None] * v
        stresses[..., 1, :] = 2 * b[..., None] * v + c[..., None] * u
        return self.nodal_forces(stresses)

    def strain_of(self, jets: Reals, remainder: Reals) -> Reals:
        return remainder

    def by_director(self, jets: Reals) -> tuple[Reals, Reals]:
        rate = self._scales * _TURNING / self._scales.swapaxes(-1, -2)
        flat, change = jets.reshape(-1, 15), rate @ jets
        first = law.density_and_gradient(flat, self._moduli)[:, 1:].reshape(jets.shape)
        second = law.density_hessian_times(flat, self._moduli, change).reshape(jets.shape)
        return (first * change).sum((2, 3))[None], (rate.swapaxes(-1, -2) @ first + second)[None]
