"""Argyris's triangle: quintic polynomials that join with a continuous slope.

A field's coefficients are its value, two first and three second derivatives at each vertex, and its
slope across the middle of each side. Across a seam the two sides have their own. A curved element
uses the polynomials of its straight triangle, and only its integrals follow the curve.
"""

from __future__ import annotations

import functools
import math
from dataclasses import dataclass

import numpy as np
import scipy

from ridge_explorer.arrays import Indices, Reals
from ridge_explorer.film.mesh.triangles import NEXT, Mesh, cross

FUNCTIONS = 21  # to an element
ORDERS = ((0, 0), (1, 0), (0, 1), (2, 0), (1, 1), (0, 2))  # the derivatives in x and y
_POWERS = np.array([(i, degree - i) for degree in range(6) for i in range(degree + 1)])
# Dunavant's rule of degree 8 (1985): a weight and two barycentric coordinates for each orbit.
_ORBITS = (
    (0.144315607677787, 1 / 3, 1 / 3),
    (0.095091634267285, 0.459292588292723, 0.459292588292723),
    (0.103217370534718, 0.170569307751760, 0.170569307751760),
    (0.032458497623198, 0.050547228317031, 0.050547228317031),
    (0.027230314174435, 0.008394777409958, 0.263112829634638),
)


def quadrature_rule() -> tuple[Reals, Reals]:
    """Barycentric points, (16, 3), and weights that add up to 1."""
    rows = [
        (*np.round([a, b, 1 - a - b], 15)[[i, j, 3 - i - j]], weight)
        for weight, a, b in _ORBITS
        for i in range(3)
        for j in range(3)
        if i != j
    ]
    table = np.unique(rows, axis=0)
    return table[:, :3], table[:, 3]


def subdivision(n: int) -> tuple[Indices, Indices]:
    """n times the barycentric points of a triangle cut into n², and the corners of those."""
    points = [(n - i - j, i, j) for i in range(n + 1) for j in range(n + 1 - i)]
    at = {point[1:]: index for index, point in enumerate(points)}
    up = [(at[i, j], at[i + 1, j], at[i, j + 1]) for i, j in at if i + j < n]
    down = [(at[i + 1, j], at[i + 1, j + 1], at[i, j + 1]) for i, j in at if i + j < n - 1]
    return np.array(points), np.array(up + down)


@dataclass(frozen=True, eq=False)
class Basis:
    """The functions on a mesh. A shape has three coefficients for each, (size, 3)."""

    mesh: Mesh

    @functools.cached_property
    def numbers(self) -> Indices:
        """The functions that are not zero on each element, (m, 21)."""
        corners, sides = self.mesh.cut_open
        at_corners = (6 * corners[..., None] + np.arange(6)).reshape(-1, 18)
        return np.concatenate([at_corners, at_corners.max() + 1 + sides], 1)

    @functools.cached_property
    def size(self) -> int:
        """The number of functions."""
        return int(self.numbers.max()) + 1

    @functools.cached_property
    def ends(self) -> Indices:
        """Of each function, (size, 2): the two ends of its side, or twice its own vertex."""
        corners, ends = self.mesh.cut_open[0], np.empty((self.size, 2), np.intp)
        ends[self.numbers[:, :18]] = corners.repeat(6, 1)[..., None]
        ends[self.numbers[:, 18:]] = np.stack([corners, corners[:, NEXT]], -1)
        return ends

    def at(self, elements: Indices, points: Reals, orders: int = 6) -> Reals:
        """The functions of k elements and their derivatives at (k, q, 2): (k, q, orders, 21)."""
        monomials = self._monomials(elements, points, orders)
        return np.asarray(monomials @ self._polynomials[elements, None])

    def sampling(self, points: Reals, elements: Indices | None = None) -> scipy.sparse.csr_array:
        """The matrix that gives a field at `points`, (k, 2), from its coefficients."""
        elements = self.locate(points) if elements is None else elements
        return self.rows(elements, self.at(elements, points[:, None], 1)[:, 0, 0])

    def rows(self, elements: Indices, values: Reals) -> scipy.sparse.csr_array:
        """The matrix whose rows have these `values`, (k, 21), for the functions of `elements`."""
        entries = (
            values.ravel(),
            self.numbers[elements].ravel(),
            FUNCTIONS * np.arange(len(values) + 1),
        )
        return scipy.sparse.csr_array(entries, (len(values), self.size))

    def locate(self, points: Reals) -> Indices:
        """The element that holds each point, or for one just outside the nearest."""
        tree, facets, per_element = self._facets
        near = tree.query(points, min(12, len(facets)))[1]
        arms = facets[near] - points[:, None, None]
        areas = cross(arms, arms[..., NEXT, :])
        best = (areas.min(2) / areas.sum(2)).argmax(1)
        return np.asarray(near[np.arange(len(points)), best] // per_element)

    def flat(self) -> Reals:
        """The coefficients of the flat sheet, (x, y, 0)."""
        jets = np.zeros((len(self.mesh), 6, 6, 3))
        jets[:, :, 0, :2] = self._nodes
        jets[:, :, 1, 0] = jets[:, :, 2, 1] = 1
        return self._interpolant(jets)

    def constant(self) -> Reals:
        """The coefficients of the field 1, (size,)."""
        ones = np.zeros(self.size)
        ones[self.numbers[:, :18:6]] = 1
        return ones

    def transferred(self, other: Basis, coefficients: Reals) -> Reals:
        """The interpolant of a shape on another mesh of the same sheet."""
        if other.mesh is self.mesh:
            return coefficients
        # Each node is looked up from inside its element, so as to be on the right side of a seam.
        weights = np.concatenate([np.eye(3), (np.eye(3) + np.eye(3)[NEXT]) / 2]) * 0.85 + 0.05
        inside = self.mesh.place(np.arange(len(self.mesh)), weights)
        elements = other.locate(inside.reshape(-1, 2))
        values = other.at(elements, self._nodes.reshape(-1, 1, 2))[:, 0]
        jets = values @ coefficients[other.numbers[elements]]
        return self._interpolant(jets.reshape(-1, 6, 6, 3))

    def _interpolant(self, jets: Reals) -> Reals:
        """From the derivatives at the elements' nodes, (m, 6, 6, 3). Neighbours are averaged."""
        local = self._functionals(jets)
        total = np.zeros((self.size, 3))
        np.add.at(total, self.numbers, local)
        return np.asarray(total / np.bincount(self.numbers.ravel())[:, None])

    def _functionals(self, jets: Reals) -> Reals:
        slopes = np.einsum("esd,esdk->esk", self._normals, jets[:, 3:, 1:3])
        return np.concatenate([jets[:, :3].reshape(len(jets), 18, -1), slopes], 1)

    @functools.cached_property
    def _nodes(self) -> Reals:
        """The corners and the middles of the chords, (m, 6, 2)."""
        corners = self.mesh.corners
        return np.concatenate([corners, (corners + corners[:, NEXT]) / 2], 1)

    @functools.cached_property
    def _normals(self) -> Reals:
        """Across each side, the same way for both of its triangles, (m, 3, 2)."""
        corners, triangles = self.mesh.corners, self.mesh.triangles
        sides = (corners[:, NEXT] - corners) * np.sign(triangles[:, NEXT] - triangles)[..., None]
        return np.asarray(sides[..., ::-1] * [1, -1] / np.linalg.norm(sides, axis=2, keepdims=True))

    @functools.cached_property
    def _polynomials(self) -> Reals:
        """The monomials' share in each function, (m, 21, 21)."""
        jets = self._monomials(np.arange(len(self.mesh)), self._nodes, 6)
        functionals = self._functionals(jets)
        scale = np.abs(functionals).max(2)
        return np.asarray(np.linalg.inv(functionals / scale[..., None]) / scale[:, None])

    @functools.cached_property
    def _facets(self) -> tuple[scipy.spatial.KDTree, Reals, int]:
        weights, corners = subdivision(4)
        points = self.mesh.place(np.arange(len(self.mesh)), weights / 4)
        facets = points[:, corners].reshape(-1, 3, 2)
        return scipy.spatial.KDTree(facets.mean(1)), facets, len(corners)

    def _monomials(self, elements: Indices, points: Reals, orders: int) -> Reals:
        size = self.mesh.sizes[elements, None, None]
        local = (points - self.mesh.corners[elements].mean(1)[:, None]) / size
        x, y = np.moveaxis(local[..., None] ** np.arange(6), -2, 0)
        result = np.empty((*points.shape[:2], orders, FUNCTIONS))
        for row, (i, j) in enumerate(ORDERS[:orders]):
            factors = np.array([math.perm(p, i) * math.perm(q, j) for p, q in _POWERS])
            p, q = np.maximum(_POWERS - (i, j), 0).T
            result[:, :, row] = factors * x[..., p] * y[..., q] / size ** (i + j)
        return result
