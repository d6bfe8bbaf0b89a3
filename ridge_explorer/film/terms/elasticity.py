"""What the elastic energies share: they are sums over the points of a quadrature."""

from __future__ import annotations

from abc import abstractmethod

import numpy as np
import scipy

from ridge_explorer.arrays import Reals
from ridge_explorer.film.mesh.argyris import FUNCTIONS
from ridge_explorer.film.mesh.quadrature import Quadrature
from ridge_explorer.film.terms.term import Configuration, Term

CHUNK = 64  # elements at a time, which bounds the memory and stays in the cache


class Elasticity(Term):
    """An energy of the shape's first and second derivatives: its jets.

    They are in a frame that is turned by `angles`, (m, 16), and times `scales`, (m, 16, 5, 1).
    Besides the energy it has what Newton's method needs to keep the film from stretching in a step.
    """

    def __init__(self, quadrature: Quadrature, angles: Reals, scales: Reals) -> None:
        self._quadrature, self._scales = quadrature, scales
        self._operator = quadrature.derivatives_along(angles)
        self._rows = self._operator.reshape(len(self._operator), -1, FUNCTIONS)

    def jets(self, unknowns: Reals) -> Reals:
        """The shape's derivatives at each point of each element, (m, 16, 5, 3). They are linear."""
        flat = self._rows @ unknowns[self._quadrature.basis.numbers]
        return np.asarray(flat.reshape(len(self._rows), -1, 5, 3) * self._scales)

    def nodal_forces(self, stresses: Reals) -> Reals:
        """The transpose of `jets`: from derivatives by the jets to those by the coefficients."""
        scaled = (stresses * self._scales).reshape(len(stresses), -1, 3)
        return self._quadrature.assembled(self._rows.swapaxes(1, 2) @ scaled)

    def hessian(self, at: Configuration) -> scipy.sparse.csc_array:
        own, sparsity, blocks = self.strain(at.jets), self._quadrature.sparsity, []
        offsets = 0 * own if at.strain is None else at.strain - own
        for first in range(0, len(own), CHUNK):
            some = slice(first, first + CHUNK)
            second = self._second_derivatives(at.jets, offsets, some)
            second = second.reshape(-1, 5, 3, 5, 3).swapaxes(3, 4).reshape(-1, 45, 5)
            operator = self._operator[some] * self._scales[some]
            half = np.ascontiguousarray(second) @ operator.reshape(-1, 5, FUNCTIONS)
            rows = operator.reshape(len(operator), -1, FUNCTIONS)
            local = rows.swapaxes(1, 2) @ half.reshape(len(rows), -1, 9 * FUNCTIONS)
            local = local.reshape(-1, FUNCTIONS, 9, FUNCTIONS).swapaxes(2, 3)
            blocks.append(local[sparsity.lower[some]])
        return sparsity.matrix(np.concatenate(blocks))

    @abstractmethod
    def _second_derivatives(self, jets: Reals, offsets: Reals, some: slice) -> Reals:
        """By the jets of some elements, (k, 15, 15), with the `offsets` added to their strain."""

    @abstractmethod
    def strain(self, jets: Reals) -> Reals:
        """The membrane strain that has the film's stress, in the order 11, 22, 12: (m, 16, 3)."""

    @abstractmethod
    def stretching(self, jets: Reals) -> float:
        """The part of the energy that is in stretching."""

    @abstractmethod
    def remainder(self, jets: Reals, moved: Reals) -> Reals:
        """The part of the deformation that is not linear in a step by which jets are `moved`."""

    @abstractmethod
    def force_of(self, jets: Reals, remainder: Reals) -> Reals:
        """What a small `remainder` adds to the gradient."""

    @abstractmethod
    def strain_of(self, jets: Reals, remainder: Reals) -> Reals:
        """What it adds to the `strain`."""

    @abstractmethod
    def by_director(self, jets: Reals) -> tuple[Reals, Reals]:
        """Derivatives by each layer's angle at each point: of the energy, and of the stresses.

        They are (layers, m, 16) and (layers, m, 16, 5, 3).
        """
