"""A mesh of triangles with curved edges. Lengths are in units of the specimen's radius."""

import functools
from dataclasses import dataclass

import numpy as np
import scipy
from numpy.typing import NDArray

from ridge_explorer.arrays import Flags, Indices, Reals

NEXT = np.array([1, 2, 0])
BULGE_TERMS = 3


def bulge_shapes(start: Reals, end: Reals) -> Reals:
    """The functions a b (b − a)ᵏ by which an edge leaves its chord, (..., BULGE_TERMS).

    Here a and b are the barycentric weights of its `start` and `end`, so they vanish on the
    triangle's other edges.
    """
    return np.asarray((start * end)[..., None] * (end - start)[..., None] ** np.arange(BULGE_TERMS))


@dataclass(frozen=True, eq=False)
class Mesh:
    """Side s of a triangle runs from its corner s to the next, and is number 3 × triangle + s.

    Attributes:
        vertices: (n, 2).
        triangles: their corners, anticlockwise, (m, 3).
        bulges: the coefficients of `bulge_shapes` for each side, (m, 3, BULGE_TERMS, 2).
        on_seam: whether the director may jump across each side, (m, 3).
    """

    vertices: Reals
    triangles: Indices
    bulges: Reals
    on_seam: Flags

    def __len__(self) -> int:
        return len(self.triangles)

    @property
    def corners(self) -> Reals:
        """The places of each triangle's corners, (m, 3, 2)."""
        return self.vertices[self.triangles]

    @functools.cached_property
    def sizes(self) -> Reals:
        """The longest side of each triangle."""
        return np.asarray(np.linalg.norm(self.corners[:, NEXT] - self.corners, axis=2).max(1))

    @property
    def mean_size(self) -> float:
        """The mean of the `sizes` over the area."""
        areas = cross(*np.diff(self.corners, axis=1).swapaxes(0, 1))
        return float(np.average(self.sizes, weights=areas))

    @functools.cached_property
    def twins(self) -> Indices:
        """For each side, the side of the neighbour that it lies on, or −1 on the boundary."""
        return twin_sides(self.triangles)

    @functools.cached_property
    def seams(self) -> Indices:
        """The pairs of sides that meet on a seam, (s, 2)."""
        sides = np.flatnonzero(self.on_seam.ravel() & (self.twins > np.arange(len(self.twins))))
        return np.stack([sides, self.twins[sides]], 1)

    @functools.cached_property
    def cut_open(self) -> tuple[Indices, Indices]:
        """Numbers for the corners and the sides, (m, 3) each, once the seams are cut."""
        own = np.arange(len(self.twins))
        joined = (self.twins >= 0) & ~self.on_seam.ravel()
        twins = self.twins[joined]
        # A side starts at the corner where its twin ends.
        links = np.ones(len(twins)), (own[joined], twins - twins % 3 + NEXT[twins % 3])
        _, corners = scipy.sparse.csgraph.connected_components(
            scipy.sparse.coo_array(links, (len(own),) * 2), directed=False
        )
        _, sides = np.unique(
            np.where(joined, np.minimum(own, self.twins), own), return_inverse=True
        )
        return corners.reshape(-1, 3).astype(np.intp), sides.reshape(-1, 3)

    def place(self, elements: Indices, weights: Reals) -> Reals:
        """The points with barycentric `weights`, (k, q, 3) or (q, 3), in k elements: (k, q, 2)."""
        shapes = bulge_shapes(weights, weights[..., NEXT]).reshape(*weights.shape[:-1], -1)
        bulges = self.bulges[elements].reshape(len(elements), 3 * BULGE_TERMS, 2)
        return np.asarray(weights @ self.corners[elements] + shapes @ bulges)

    def tangents(self, elements: Indices, weights: Reals, direction: Reals) -> Reals:
        """How `place` changes as the weights move in a `direction`, by the complex step."""
        return np.asarray(self.place(elements, weights + 1e-30j * direction).imag * 1e30)

    def along(self, sides: Indices, shares: Reals) -> tuple[Reals, Reals]:
        """The points at `shares`, (q,), of the way along k sides, and the tangents: (k, q, 2)."""
        start, end = np.eye(3)[sides % 3, None], np.eye(3)[NEXT[sides % 3], None]
        weights = start + shares[:, None] * (end - start)
        return self.place(sides // 3, weights), self.tangents(sides // 3, weights, end - start)


def twin_sides(triangles: Indices) -> Indices:
    """For each of the 3m sides, the one that runs the other way between its ends, or −1."""
    starts, ends = triangles.ravel(), triangles[:, NEXT].ravel()
    count = int(triangles.max()) + 1
    return find(starts * count + ends, ends * count + starts)


def find(keys: Indices, wanted: Indices) -> Indices:
    """The index in `keys` of each wanted one, or −1."""
    order = np.argsort(keys)
    found = order[np.minimum(np.searchsorted(keys, wanted, sorter=order), len(keys) - 1)]
    return np.where(keys[found] == wanted, found, -1)


def as_complex(points: Reals) -> NDArray[np.complex128]:
    """Pairs (x, y) as x + iy."""
    return np.asarray(points[..., 0] + 1j * points[..., 1])


def cross(a: Reals, b: Reals) -> Reals:
    """The cross product of plane vectors."""
    return np.asarray(a[..., 0] * b[..., 1] - a[..., 1] * b[..., 0])
