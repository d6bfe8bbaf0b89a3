"""Stiff springs that join the two sides of a seam, across which a director or the stack changes."""

from __future__ import annotations

import numpy as np
import scipy

from ridge_explorer.arrays import Reals
from ridge_explorer.film.matrices import assembled_hessian, spread
from ridge_explorer.film.mesh.elements import Elements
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
        # At each point: the four tangents, and then the gap.
        parts = [one.x, one.y, other.x, other.y, one.value - other.value]
        self._sampling = scipy.sparse.vstack(parts, "csr")
        self._rows = np.arange(self._sampling.shape[0]).reshape(5, -1).T

    def evaluate(self, at: Configuration) -> tuple[float, Reals]:
        vectors = (self._sampling @ at.shape)[self._rows]
        kinks = law.kink_and_gradient(vectors[:, :4]) * self._turning[:, None]
        pulls = vectors[:, 4] * self._joining[:, None]
        forces = np.c_[kinks[:, 1:], pulls].reshape(-1, 3)
        energy = np.vdot(pulls, vectors[:, 4]) / 2 + kinks[:, 0].sum()
        return float(energy), spread(self._sampling, self._rows.ravel(), forces)

    def hessian(self, at: Configuration) -> scipy.sparse.bsr_array:
        blocks = np.zeros((len(self._rows), 15, 15))
        kinks = law.kink_gradient_and_hessian((self._sampling @ at.shape)[self._rows[:, :4]])
        blocks[:, :12, :12] = kinks[:, 12:].reshape(-1, 12, 12) * self._turning[:, None, None]
        blocks[:, 12:, 12:] = self._joining[:, None, None] * np.eye(3)
        return assembled_hessian(self._sampling, self._rows, blocks)
