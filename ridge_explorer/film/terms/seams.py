"""Stiff springs that join the two sides of a seam, across which a director or the stack changes."""

from __future__ import annotations

import numpy as np
import scipy

from ridge_explorer.arrays import Reals
from ridge_explorer.film.mesh.elements import Elements
from ridge_explorer.film.mesh.quadrature import assembled_hessian
from ridge_explorer.film.rest_state import RestState
from ridge_explorer.film.terms import law
from ridge_explorer.film.terms.edge import Edge
from ridge_explorer.film.terms.term import Configuration, Term


class Seams(Term):
    """The two sides of a seam share their place and their normal. Their strains are their own."""

    def __init__(self, elements: Elements, rest: RestState) -> None:
        one = Edge(elements, elements.mesh.seams[:, 0], 6)
        other = Edge(elements, elements.mesh.seams[:, 1], 6, one.points)
        _, self._joining, self._turning = one.stiffnesses(rest, other)
        self._gaps = one.value - other.value
        order = np.arange(4 * len(one.points)).reshape(4, -1).T.ravel()
        self._tangents = scipy.sparse.vstack([one.x, one.y, other.x, other.y], "csr")[order]
        scalar = self._gaps.T @ scipy.sparse.diags_array(self._joining) @ self._gaps
        self._constant = scipy.sparse.kron(scalar, np.eye(3), "csr")

    def evaluate(self, at: Configuration) -> tuple[float, Reals]:
        gaps = self._gaps @ at.shape
        kinks = law.kink_and_gradient((self._tangents @ at.shape).reshape(-1, 12))
        kinks, pulls = kinks * self._turning[:, None], gaps * self._joining[:, None]
        gradient = self._gaps.T @ pulls + self._tangents.T @ kinks[:, 1:].reshape(-1, 3)
        return float((pulls * gaps).sum() / 2 + kinks[:, 0].sum()), gradient

    def hessian(self, at: Configuration) -> scipy.sparse.csr_array:
        blocks = law.kink_hessian((self._tangents @ at.shape).reshape(-1, 12))
        return self._constant + assembled_hessian(
            self._tangents, blocks * self._turning[:, None, None]
        )
