"""The linear algebra of a Newton step: a sparse factor, and the gaps that the step would close."""

from __future__ import annotations

import threading

import feral
import numpy as np
import scipy

from ridge_explorer.arrays import Reals
from ridge_explorer.film.contact.gaps import NO_GAPS, Contact, Gaps

ROUNDS = 8
ADDED_AT_ONCE = 24
MOST_GAPS = 240


class Factor(threading.local):
    """The LDLᵀ factor of the last matrix that this thread gave. A pattern is analysed once.

    The library's solver must live and die on one thread, while a solve may move between threads
    from one step to the next. So each thread has its own, and no step leaves a factor to the next.
    """

    def __init__(self) -> None:
        self._solver = feral.Solver(parallel=False, ordering="amf", scaling="none")

    def of(self, lower: scipy.sparse.csc_array) -> bool:
        """Factorise a matrix from its lower triangle. True if it is positive definite."""
        lower.sort_indices()
        # With a unit diagonal, no pivot looks small for the size of its element.
        self._scale = 1 / np.sqrt(np.abs(lower.diagonal()))
        data = (
            lower.data * self._scale[lower.indices] * np.repeat(self._scale, np.diff(lower.indptr))
        )
        pointers, indices = (x.astype(np.int64) for x in (lower.indptr, lower.indices))
        _, inertia = self._solver.factor(feral.CscMatrix(len(self._scale), pointers, indices, data))
        return bool(inertia is not None and inertia.n_pos == len(self._scale))

    def solve(self, forces: Reals) -> Reals:
        """For a vector, or for each column of a matrix."""
        scale = self._scale if forces.ndim == 1 else self._scale[:, None]
        return np.asarray(scale * self._solver.solve(np.ascontiguousarray(scale * forces)))


FACTOR = Factor()


class Subproblem:
    """Minimise ½ dᵀK d − fᵀd + ½ k Σ max(0, pᵢ − Gᵢd)², for gaps that are not in K.

    Its dual is a non-negative least-squares problem in their forces. Only gaps that a step has
    closed enter it, the deepest of each element first, and each costs one solve with K.
    """

    def __init__(self, factor: Factor, contact: Contact, places: Reals, gaps: Gaps) -> None:
        self._factor, self._contact, self._places = factor, contact, places
        self._waiting, self._entered = gaps, NO_GAPS
        self.widened = False  # by `include`
        size = 3 * contact.lattice.sampling.shape[1]
        self._rows, self._responses = np.zeros((0, size)), np.zeros((size, 0))

    def include(self, gaps: Gaps) -> None:
        """Let further gaps be considered."""
        self._waiting, self.widened = self._waiting.then(gaps), True

    def free_step(self, forces: Reals) -> Reals:
        """d, were there no gaps."""
        return self._factor.solve(forces.ravel()).reshape(-1, 3)

    def step(self, forces: Reals) -> Reals:
        """d for the `forces` f, both (size, 3)."""
        free = self._factor.solve(forces.ravel())
        for _ in range(ROUNDS):
            step = (free + self._reaction(free)).reshape(-1, 3)
            if not len(self._waiting.levels) or not self._enter(step):
                return step
        return (free + self._reaction(free)).reshape(-1, 3)

    def _reaction(self, free: Reals) -> Reals | float:
        if not len(self._rows):
            return 0.0
        overlaps = self._entered.overlaps(self._places) - self._rows @ free
        wanted = scipy.linalg.solve_triangular(self._upper, overlaps, trans="T")
        forces, _ = scipy.optimize.nnls(self._upper, wanted, maxiter=30 * len(wanted))
        return np.asarray(self._responses @ forces)

    def _enter(self, step: Reals) -> bool:
        lattice, places = self._contact.lattice, self._places.copy()
        places[: len(lattice.flat)] += lattice.sampling @ step
        overlaps = self._waiting.overlaps(places)
        closed = np.flatnonzero(overlaps > 0.1 * self._contact.skin)
        closed = closed[np.argsort(-overlaps[closed])]
        owners = lattice.owners[self._waiting.points[closed].min(1)]
        _, firsts = np.unique(4 * owners + self._waiting.kinds[closed], return_index=True)
        chosen = closed[np.sort(firsts)][: min(ADDED_AT_ONCE, MOST_GAPS - len(self._rows))]
        if not len(chosen):
            return False
        new = self._waiting.rows(chosen)
        self._waiting = self._waiting.rows(np.delete(np.arange(len(overlaps)), chosen))
        self._entered, rows = self._entered.then(new), self._contact.matrix(new).toarray()
        self._rows = np.concatenate([self._rows, rows])
        self._responses = np.concatenate([self._responses, self._factor.solve(rows.T)], 1)
        compliance = self._rows @ self._responses
        least = 1 / self._contact.stiffness + 1e-9 * compliance.diagonal().max()
        self._upper = scipy.linalg.cholesky(
            (compliance + compliance.T) / 2 + least * np.eye(len(compliance))
        )
        return True
