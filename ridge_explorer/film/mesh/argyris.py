"""Argyris's triangle: quintic polynomials that join with a continuous slope.

A field's coefficients are its value, two first and three second derivatives at each vertex, and its
slope across the middle of each side. Across a seam the two sides have their own. A curved element
uses the polynomials of its straight triangle, and only its integrals follow the curve.
"""

from __future__ import annotations

import functools
from dataclasses import dataclass

import numpy as np
import scipy

from ridge_explorer.arrays import Indices, Reals
from ridge_explorer.film.mesh.triangles import NEXT, Mesh
from ridge_explorer.film.native import native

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

    @functools.cached_property
    def vertices(self) -> Reals:
        """The places of those vertices, (k, 2)."""
        places = np.empty((self.ends.max() + 1, 2))
        places[self.mesh.cut_open[0]] = self.mesh.corners
        return places

    def at(self, elements: Indices, points: Reals, orders: int = 6) -> Reals:
        """The functions of k elements and their derivatives at (k, q, 2): (k, q, orders, 21)."""
        return self._polynomials_at(self._polynomials, elements, points, orders)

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
        elements = tree.query(points)[1] // per_element
        own = per_element * elements[:, None] + np.arange(per_element)
        unsure = np.flatnonzero(_innermost(facets, own, points)[1] < 1e-9)
        near = tree.query(points[unsure], min(12, len(facets)))[1]
        elements[unsure] = _innermost(facets, near, points[unsure])[0] // per_element
        return np.asarray(elements)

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
        monomials = np.tile(np.eye(FUNCTIONS), (len(self.mesh), 1, 1))
        jets = self._polynomials_at(monomials, np.arange(len(self.mesh)), self._nodes, 6)
        functionals = self._functionals(jets)
        scale = np.abs(functionals).max(2)
        return np.asarray(np.linalg.inv(functionals / scale[..., None]) / scale[:, None])

    @functools.cached_property
    def _facets(self) -> tuple[scipy.spatial.KDTree, Reals, int]:
        weights, corners = subdivision(4)
        points = self.mesh.place(np.arange(len(self.mesh)), weights / 4)
        facets = points[:, corners].reshape(-1, 3, 2)
        return scipy.spatial.KDTree(facets.mean(1)), facets, len(corners)

    def _polynomials_at(
        self, shares: Reals, elements: Indices, points: Reals, orders: int
    ) -> Reals:
        sizes = self.mesh.sizes[elements]
        local = (points - self.mesh.corners.mean(1)[elements, None]) / sizes[:, None, None]
        return _derivatives(shares, elements, local, sizes, orders)


@native
def _derivatives(
    shares: Reals, elements: Indices, local: Reals, sizes: Reals, orders: int
) -> Reals:
    """Of polynomials with these `shares` of the monomials in the `local` coordinates."""
    result = np.zeros((len(local), local.shape[1], orders, FUNCTIONS))
    powers = np.zeros((2, 3, 6))  # for x and y, each power and its two derivatives
    for k in range(len(local)):
        for q in range(local.shape[1]):
            for axis in range(2):
                powers[axis, 0, 0] = 1
                for n in range(1, 6):
                    powers[axis, 0, n] = powers[axis, 0, n - 1] * local[k, q, axis]
                    powers[axis, 1, n] = powers[axis, 0, n - 1] * n / sizes[k]
                    powers[axis, 2, n] = powers[axis, 1, n - 1] * n / sizes[k]
            for order in range(orders):
                (i, j), own = ORDERS[order], result[k, q, order]
                for m in range(FUNCTIONS):
                    value = powers[0, i, _POWERS[m, 0]] * powers[1, j, _POWERS[m, 1]]
                    share = shares[elements[k], m]
                    for f in range(FUNCTIONS):
                        own[f] += value * share[f]
    return result


@native
def _innermost(facets: Reals, near: Indices, points: Reals) -> tuple[Indices, Reals]:
    """Of the facets `near` each point, that where its least barycentric weight is greatest."""
    best, weights = near[:, 0].copy(), np.full(len(points), -np.inf)
    for k in range(len(points)):
        for facet in near[k]:
            least, total = np.inf, 0.0
            for i in range(3):
                x, y = (
                    facets[facet, i - 1, 0] - points[k, 0],
                    facets[facet, i - 1, 1] - points[k, 1],
                )
                area = x * (facets[facet, i, 1] - points[k, 1]) - y * (
                    facets[facet, i, 0] - points[k, 0]
                )
                least, total = min(least, area), total + area
            if least / total > weights[k]:
                best[k], weights[k] = facet, least / total
    return best, weights
