"""The elastic energy of a shape on a mesh, with its gradient and its sparse Hessian.

A shape is its coefficients, (size, 3). Matrices act on them raveled, and hold the lower triangle.
"""

from __future__ import annotations

import functools
from collections.abc import Callable

import numpy as np
import scipy

from ridge_explorer.arrays import Indices, Reals
from ridge_explorer.film import energy
from ridge_explorer.film.energy import Material
from ridge_explorer.film.mesh.argyris import TERMS, Basis, quadrature
from ridge_explorer.film.mesh.triangles import cross

CHUNK = 64  # elements at a time, which bounds the memory and stays in the cache
# How y₁, y₂, y₁₁, y₁₂ and y₂₂ change as the director turns.
_TURNING = np.array(
    [[0, 1, 0, 0, 0], [-1, 0, 0, 0, 0], [0, 0, 0, 2, 0], [0, 0, -1, 0, 1], [0, 0, 0, -2, 0]]
)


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
    """The basis at the points where the energy is summed, whatever the director."""

    def __init__(self, basis: Basis) -> None:
        mesh, (weights, shares) = basis.mesh, quadrature()
        self.basis, elements = basis, np.arange(len(mesh))
        self.points = mesh.place(elements, weights)
        u, v = (mesh.tangents(elements, weights, d) for d in np.eye(3)[1:] - np.eye(3)[0])
        self.areas = cross(u, v) / 2 * shares
        self.functions = basis.at(elements, self.points)
        self.sparsity = Sparsity(basis)

    @functools.cached_property
    def mass(self) -> scipy.sparse.csc_array:
        """The matrix of ∫|y|², on the same pattern as the Hessian."""
        values = self.functions[:, :, 0]
        local = values.swapaxes(1, 2) @ (self.areas[..., None] * values)
        return self.sparsity.matrix(local[self.sparsity.lower][:, None] * np.eye(3).ravel())

    def weighed(self, shape: Reals) -> Reals:
        """The mass matrix times a shape."""
        values = self.functions[:, :, 0]
        at_points = values @ shape[self.basis.numbers] * self.areas[..., None]
        return self.summed(values.swapaxes(1, 2) @ at_points)

    def summed(self, local: Reals) -> Reals:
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


class Elasticity:
    """A mesh with a director. The `material` of each call gives the stretches."""

    def __init__(self, rule: Quadrature, director: Callable[[Reals], Reals]) -> None:
        self.rule, self._numbers = rule, rule.basis.numbers
        self._operator = in_director_frame(rule.functions[:, :, 1:], director(rule.points))
        self._rows = self._operator.reshape(len(self._numbers), -1, TERMS)

    def jets(self, shape: Reals, material: Material) -> Reals:
        """At each point of each element, (m, 16, 5, 3)."""
        flat = (self._rows @ shape[self._numbers]).reshape(len(self._rows), -1, 5, 3)
        return np.asarray(flat * material.scales)

    def energy_and_gradient(self, jets: Reals, material: Material) -> tuple[float, Reals]:
        """The energy, and its derivative by each coefficient."""
        moduli = self.rule.areas.reshape(-1, 1) * material.moduli
        both = energy.density_and_gradient(jets.reshape(-1, 15), moduli)
        return float(both[:, 0].sum()), self.work(both[:, 1:].reshape(jets.shape), material)

    def parts(self, jets: Reals, material: Material) -> Reals:
        """The energies of stretching and of bending."""
        terms = energy.measures(jets.reshape(-1, 15))[:, :2]
        return np.asarray(self.rule.areas.ravel() @ terms * material.moduli)

    def hessian(self, jets: Reals, strain: Reals, material: Material) -> scipy.sparse.csc_array:
        """The second derivative, with the membrane stress of `strain` in the place of its own."""
        offsets, blocks = strain - energy.strain_of(jets), []
        for first in range(0, len(jets), CHUNK):
            some = slice(first, first + CHUNK)
            moduli = self.rule.areas[some].reshape(-1, 1) * material.moduli
            second = energy.density_hessian(jets[some].reshape(-1, 15), moduli, offsets[some])
            second = second.reshape(-1, 5, 3, 5, 3).swapaxes(3, 4).reshape(-1, 45, 5)
            operator = self._operator[some] * material.scales
            half = np.ascontiguousarray(second) @ operator.reshape(-1, 5, TERMS)
            rows = operator.reshape(len(operator), -1, TERMS)
            local = rows.swapaxes(1, 2) @ half.reshape(len(rows), -1, 9 * TERMS)
            local = local.reshape(-1, TERMS, 9, TERMS).swapaxes(2, 3)
            blocks.append(local[self.rule.sparsity.lower[some]])
        return self.rule.sparsity.matrix(np.concatenate(blocks))

    def force_of_strain(self, jets: Reals, strain: Reals, material: Material) -> Reals:
        """What a small added `strain` adds to the gradient, by the membrane's linear law."""
        a, b, c = np.moveaxis(2 * material.moduli[0] * self.rule.areas[..., None] * strain, -1, 0)
        u, v, forces = jets[..., 0, :], jets[..., 1, :], np.zeros(jets.shape)
        forces[..., 0, :] = (2 * a + b)[..., None] * u + c[..., None] * v
        forces[..., 1, :] = (a + 2 * b)[..., None] * v + c[..., None] * u
        return self.work(forces, material)

    def turning(self, jets: Reals, material: Material) -> tuple[Reals, Reals]:
        """Derivatives by the director's angle at each point: of the energy, and of the stresses."""
        rate = np.kron(material.scales * _TURNING / material.scales.T, np.eye(3))
        flat, moduli = jets.reshape(-1, 15), self.rule.areas.reshape(-1, 1) * material.moduli
        first, change = energy.density_and_gradient(flat, moduli)[:, 1:], flat @ rate.T
        stresses = first @ rate + energy.density_hessian_times(flat, moduli, change)
        return (first * change).sum(1).reshape(jets.shape[:2]), stresses.reshape(jets.shape)

    def work(self, forces: Reals, material: Material) -> Reals:
        """The transpose of `jets`."""
        scaled = (forces * material.scales).reshape(len(forces), -1, 3)
        return self.rule.summed(self._rows.swapaxes(1, 2) @ scaled)


def along(rows: scipy.sparse.csr_array, directions: Reals) -> scipy.sparse.csr_array:
    """The matrix that gives the part of each of k sampled vectors along its direction, (k, 3)."""
    data = rows.data[:, None] * np.repeat(directions, np.diff(rows.indptr), axis=0)
    columns: Indices = 3 * rows.indices[:, None] + np.arange(3)
    entries = data.ravel(), columns.ravel(), 3 * rows.indptr
    return scipy.sparse.csr_array(entries, (rows.shape[0], 3 * rows.shape[1]))


def pulled_back(rows: scipy.sparse.csr_array, blocks: Reals) -> scipy.sparse.csr_array:
    """The Hessian of k terms in four sampled vectors each, from their own, (k, 12, 12)."""
    sampling = along(
        rows[np.arange(3 * rows.shape[0]) // 3], np.tile(np.eye(3), (rows.shape[0], 1))
    )
    diagonal = scipy.sparse.bsr_array((blocks, np.arange(len(blocks)), np.arange(len(blocks) + 1)))
    return sampling.T @ (diagonal.tocsr() @ sampling)
