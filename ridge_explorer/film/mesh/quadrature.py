"""Integrals over a mesh, and the assembly of its vectors and sparse matrices.

A shape is its coefficients, (size, 3). Matrices act on them raveled.
"""

from __future__ import annotations

import functools

import numpy as np
import scipy

from ridge_explorer.arrays import Indices, Reals
from ridge_explorer.film.mesh.argyris import Basis, quadrature_rule
from ridge_explorer.film.mesh.triangles import cross


class Sparsity:
    """Where the elements' matrices go in the lower triangle of the whole."""

    def __init__(self, basis: Basis) -> None:
        numbers, self.size = basis.numbers, 3 * basis.size
        rows, columns = np.broadcast_arrays(numbers[:, :, None], numbers[:, None, :])
        self.lower = rows >= columns
        keys = (rows * basis.size + columns)[self.lower]
        keys, block = np.unique(keys, return_inverse=True)
        self._summing = scipy.sparse.csr_array(
            (np.ones(len(block)), (block, np.arange(len(block))))
        )
        i, j = (3 * x[:, None, None] for x in np.divmod(keys, basis.size))
        i, j = (x.ravel() for x in np.broadcast_arrays(i + np.arange(3)[:, None], j + np.arange(3)))
        kept = np.flatnonzero(i >= j)
        self._order = scipy.sparse.csc_array((kept, (i[kept], j[kept])), (self.size, self.size))

    def matrix(self, blocks: Reals) -> scipy.sparse.csc_array:
        """The sum of the 3 × 3 blocks of all pairs of functions that are `lower`, (pairs, 9)."""
        data = (self._summing @ blocks).ravel()[self._order.data]
        return scipy.sparse.csc_array(
            (data, self._order.indices, self._order.indptr), self._order.shape
        )


class Quadrature:
    """The basis functions at the points where integrals are summed.

    Attributes:
        points: on the flat film, (m, 16, 2).
        areas: the weight of each, (m, 16).
        functions: their values and five derivatives there, (m, 16, 6, 21).
    """

    def __init__(self, basis: Basis) -> None:
        mesh, (weights, shares) = basis.mesh, quadrature_rule()
        self.basis, elements = basis, np.arange(len(mesh))
        self.points = mesh.place(elements, weights)
        u, v = (mesh.tangents(elements, weights, d) for d in np.eye(3)[1:] - np.eye(3)[0])
        self.areas = cross(u, v) / 2 * shares
        self.functions = basis.at(elements, self.points)
        self.sparsity = Sparsity(basis)
        self._last_frame = np.zeros(0), np.zeros(0)

    @functools.cached_property
    def mass(self) -> scipy.sparse.csc_array:
        """The lower triangle of the matrix of ∫|y|², on the same pattern as the Hessian."""
        values = self.functions[:, :, 0]
        local = values.swapaxes(1, 2) @ (self.areas[..., None] * values)
        return self.sparsity.matrix(local[self.sparsity.lower][:, None] * np.eye(3).ravel())

    def derivatives_along(self, angles: Reals) -> Reals:
        """The functions' derivatives in a frame that is turned by `angles`, (m, 16, 5, 21)."""
        known, derivatives = self._last_frame
        if not np.array_equal(known, angles):
            derivatives = in_director_frame(self.functions[:, :, 1:], angles)
            self._last_frame = angles, derivatives
        return derivatives

    def values(self, coefficients: Reals) -> Reals:
        """Some fields at the points, (m, 16, k), from their coefficients, (size, k)."""
        return np.asarray(self.functions[:, :, 0] @ coefficients[self.basis.numbers])

    def integrated(self, per_area: Reals) -> Reals:
        """The forces on the coefficients, (size, 3), of a force per flat area, (m, 16, 3)."""
        weighted = per_area * self.areas[..., None]
        return self.assembled(self.functions[:, :, 0].swapaxes(1, 2) @ weighted)

    def assembled(self, local: Reals) -> Reals:
        """The elements' vectors, (m, 21, 3), added up."""
        numbers = self.basis.numbers.ravel()
        return np.stack([np.bincount(numbers, x) for x in local.reshape(-1, 3).T], 1)


def in_director_frame(derivatives: Reals, angles: Reals) -> Reals:
    """Rows for x, y, xx, xy and yy, (..., 5, n), as those along the director and across it."""
    c, s = np.cos(angles), np.sin(angles)
    turn = np.zeros((*angles.shape, 5, 5))
    turn[..., :2, :2] = np.moveaxis(np.array([[c, s], [-s, c]]), (0, 1), (-2, -1))
    second = [[c * c, 2 * c * s, s * s], [-c * s, c * c - s * s, c * s], [s * s, -2 * c * s, c * c]]
    turn[..., 2:, 2:] = np.moveaxis(np.array(second), (0, 1), (-2, -1))
    return np.asarray(turn @ derivatives)


def directional_rows(rows: scipy.sparse.csr_array, directions: Reals) -> scipy.sparse.csr_array:
    """The matrix that gives the part of each of k sampled vectors along its direction, (k, 3)."""
    data = rows.data[:, None] * np.repeat(directions, np.diff(rows.indptr), axis=0)
    columns: Indices = 3 * rows.indices[:, None] + np.arange(3)
    entries = data.ravel(), columns.ravel(), 3 * rows.indptr
    return scipy.sparse.csr_array(entries, (rows.shape[0], 3 * rows.shape[1]))


def assembled_hessian(rows: scipy.sparse.csr_array, blocks: Reals) -> scipy.sparse.csr_array:
    """The Hessian of k terms in four sampled vectors each, from their own, (k, 12, 12)."""
    sampling = directional_rows(
        rows[np.arange(3 * rows.shape[0]) // 3], np.tile(np.eye(3), (rows.shape[0], 1))
    )
    diagonal = scipy.sparse.bsr_array((blocks, np.arange(len(blocks)), np.arange(len(blocks) + 1)))
    return sampling.T @ (diagonal.tocsr() @ sampling)
