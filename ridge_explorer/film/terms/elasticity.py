"""The elastic energy of a film: the law of `law.py`, integrated over the mesh."""

from __future__ import annotations

import numpy as np
import scipy

from ridge_explorer.arrays import Reals
from ridge_explorer.film.mesh.argyris import FUNCTIONS
from ridge_explorer.film.mesh.quadrature import Quadrature
from ridge_explorer.film.rest_state import RestState
from ridge_explorer.film.terms import law
from ridge_explorer.film.terms.term import Configuration, Term

CHUNK = 64  # elements at a time, which bounds the memory and stays in the cache
# How y₁, y₂, y₁₁, y₁₂ and y₂₂ change as the director turns.
_TURNING = np.array(
    [[0, 1, 0, 0, 0], [-1, 0, 0, 0, 0], [0, 0, 0, 2, 0], [0, 0, -1, 0, 1], [0, 0, 0, -2, 0]]
)


class Elasticity(Term):
    """Stretching and bending away from a `rest` state, given at the points of a `quadrature`."""

    def __init__(self, quadrature: Quadrature, rest: RestState) -> None:
        self._quadrature, self._scales = quadrature, rest.scales
        self._moduli = quadrature.areas[..., None] * rest.moduli
        self._operator = quadrature.derivatives_along(rest.director)
        self._rows = self._operator.reshape(len(self._operator), -1, FUNCTIONS)

    def jets(self, unknowns: Reals) -> Reals:
        """The shape's derivatives at each point of each element, (m, 16, 5, 3). They are linear."""
        flat = self._rows @ unknowns[self._quadrature.basis.numbers]
        return np.asarray(flat.reshape(len(self._rows), -1, 5, 3) * self._scales)

    def nodal_forces(self, stresses: Reals) -> Reals:
        """The transpose of `jets`: from derivatives by the jets to those by the coefficients."""
        scaled = (stresses * self._scales).reshape(len(stresses), -1, 3)
        return self._quadrature.assembled(self._rows.swapaxes(1, 2) @ scaled)

    def evaluate(self, at: Configuration) -> tuple[float, Reals]:
        both = law.density_and_gradient(at.jets.reshape(-1, 15), self._moduli)
        return float(both[:, 0].sum()), self.nodal_forces(both[:, 1:].reshape(at.jets.shape))

    def hessian(self, at: Configuration) -> scipy.sparse.csc_array:
        own, sparsity, blocks = law.strain_of(at.jets), self._quadrature.sparsity, []
        offsets = 0 * own if at.strain is None else at.strain - own
        for first in range(0, len(own), CHUNK):
            some = slice(first, first + CHUNK)
            jets = at.jets[some].reshape(-1, 15)
            second = law.density_hessian(jets, self._moduli[some], offsets[some])
            second = second.reshape(-1, 5, 3, 5, 3).swapaxes(3, 4).reshape(-1, 45, 5)
            operator = self._operator[some] * self._scales[some]
            half = np.ascontiguousarray(second) @ operator.reshape(-1, 5, FUNCTIONS)
            rows = operator.reshape(len(operator), -1, FUNCTIONS)
            local = rows.swapaxes(1, 2) @ half.reshape(len(rows), -1, 9 * FUNCTIONS)
            local = local.reshape(-1, FUNCTIONS, 9, FUNCTIONS).swapaxes(2, 3)
            blocks.append(local[sparsity.lower[some]])
        return sparsity.matrix(np.concatenate(blocks))

    def stretching(self, jets: Reals) -> float:
        """The part of the energy that is in stretching."""
        return float(
            law.energies_and_curvatures(jets.reshape(-1, 15))[:, 0] @ self._moduli[..., 0].ravel()
        )

    def force_of_strain(self, jets: Reals, strain: Reals) -> Reals:
        """What a small added membrane `strain`, (m, 16, 3), adds to the gradient."""
        a, b, c = np.moveaxis(self._moduli[..., :1] * (strain @ law.MEMBRANE_STIFFNESS), -1, 0)
        u, v, stresses = jets[..., 0, :], jets[..., 1, :], np.zeros(jets.shape)
        stresses[..., 0, :] = 2 * a[..., None] * u + c[..., None] * v
        stresses[..., 1, :] = 2 * b[..., None] * v + c[..., None] * u
        return self.nodal_forces(stresses)

    def by_director(self, jets: Reals) -> tuple[Reals, Reals]:
        """Derivatives by the director's angle at each point: of the energy, and of the stresses."""
        rate = self._scales * _TURNING / self._scales.swapaxes(-1, -2)
        flat, change = jets.reshape(-1, 15), rate @ jets
        first = law.density_and_gradient(flat, self._moduli)[:, 1:].reshape(jets.shape)
        second = law.density_hessian_times(flat, self._moduli, change).reshape(jets.shape)
        return (first * change).sum((2, 3)), rate.swapaxes(-1, -2) @ first + second
