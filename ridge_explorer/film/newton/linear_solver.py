"""Factorising a sparse symmetric matrix, by one of two back ends behind one interface."""

from __future__ import annotations

import os
import threading
from typing import Protocol

import numpy as np
import scipy

from ridge_explorer import checks
from ridge_explorer.arrays import Reals

VARIABLE = "RIDGE_EXPLORER_LINEAR_SOLVER"


class Backend(Protocol):
    """A direct solver, which holds the factor of the last matrix that it was given."""

    def factorise(self, lower: scipy.sparse.csc_array) -> bool:
        """Factorise a matrix from its lower triangle. True if it is positive definite."""

    def solve(self, right: Reals) -> Reals:
        """Solve with a positive definite factor, for a vector or for each column of a matrix."""


class SparseLDL:
    """The multifrontal LDLᵀ factor of the library feral. Its signs tell if a matrix is definite."""

    def __init__(self) -> None:
        import feral  # so that the other back end works where this one does not load

        self._matrix = feral.CscMatrix
        self._solver = feral.Solver(parallel=False, ordering="amf", scaling="none")

    def factorise(self, lower: scipy.sparse.csc_array) -> bool:
        pointers, indices = (x.astype(np.int64) for x in (lower.indptr, lower.indices))
        size = lower.shape[0]
        _, inertia = self._solver.factor(self._matrix(size, pointers, indices, lower.data))
        return bool(inertia is not None and inertia.n_pos == size)

    def solve(self, right: Reals) -> Reals:
        return np.asarray(self._solver.solve(np.ascontiguousarray(right)))


class BandedCholesky:
    """LAPACK's banded Cholesky factor, with the unknowns in reverse Cuthill–McKee order."""

    def factorise(self, lower: scipy.sparse.csc_array) -> bool:
        self._order = scipy.sparse.csgraph.reverse_cuthill_mckee(lower)
        self._ranks = np.argsort(self._order)
        rows, columns = (self._ranks[x] for x in lower.tocoo().coords)
        offsets = np.abs(rows - columns)
        band = np.zeros((offsets.max() + 1, len(self._order)), order="F")
        band[offsets, np.minimum(rows, columns)] = lower.data
        self._band, failed_at = scipy.linalg.lapack.dpbtrf(band, lower=True, overwrite_ab=True)
        return not failed_at

    def solve(self, right: Reals) -> Reals:
        ordered = scipy.linalg.lapack.dpbtrs(self._band, right[self._order], lower=True)[0]
        return np.asarray(ordered[self._ranks])


BACKENDS: dict[str, type[Backend]] = {"sparse": SparseLDL, "banded": BandedCholesky}


class Factor(threading.local):
    """The factor of the last matrix that this thread gave, by the back end that the user chose.

    feral's solver must live and die on one thread, while a solve may move between threads from one
    step to the next. So each thread has its own, and no step leaves a factor to the next.
    """

    _name = ""

    def factorise(self, lower: scipy.sparse.csc_array) -> bool:
        """Factorise a matrix from its lower triangle. True if it is positive definite."""
        name = checks.one_of(VARIABLE, os.environ.get(VARIABLE) or "sparse", BACKENDS)
        if name != self._name:
            self._backend, self._name = BACKENDS[name](), name
        lower.sort_indices()
        # With a unit diagonal, no pivot looks small for the size of its element.
        self._scale = 1 / np.sqrt(np.abs(lower.diagonal()))
        scales = self._scale[lower.indices] * np.repeat(self._scale, np.diff(lower.indptr))
        scaled = (lower.data * scales, lower.indices, lower.indptr)
        return self._backend.factorise(scipy.sparse.csc_array(scaled, lower.shape))

    def solve(self, right: Reals) -> Reals:
        """Solve for a vector, or for each column of a matrix."""
        scale = self._scale if right.ndim == 1 else self._scale[:, None]
        return np.asarray(scale * self._backend.solve(scale * right))


FACTOR = Factor()


def times(lower: scipy.sparse.csc_array, right: Reals) -> Reals:
    """A symmetric matrix, given by its `lower` triangle, times a vector or a matrix."""
    return np.asarray(lower @ right + lower.T @ right - (lower.diagonal() * right.T).T)
