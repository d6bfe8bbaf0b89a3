"""The fine flat triangles by which a film is drawn, exported and kept clear of what it touches."""

from __future__ import annotations

import copy
import functools

import numpy as np
import scipy

from ridge_explorer.arrays import Indices, Reals
from ridge_explorer.film.mesh.argyris import Basis, subdivision
from ridge_explorer.film.mesh.patches import Patches
from ridge_explorer.space.vectors import unit

ROUNDING = 1e-11  # of a function's size on its element


class Lattice:
    """Each element is cut into the same number of facets.

    Attributes:
        flat: the points on the flat sheet, (k, 2).
        owners: an element that each lies on, (k,).
        points_of: those of each element, (m, p).
        facets_of: the corners of each element's facets, (m, f, 3).
        corners: the points at each element's corners, (m, 3).
        sampling: the matrix that gives the points of a shape.
        patches: the elements, as the search for contacts takes them.
    """

    def __init__(self, basis: Basis) -> None:
        self._basis, mesh = basis, basis.mesh
        cuts = 6 if len(mesh) <= 150 else 5 if len(mesh) <= 400 else 4 if len(mesh) <= 1500 else 3
        weights, facets = subdivision(cuts)
        # Neighbours share a point if it has the same weights on the same vertices.
        names = np.sort((mesh.triangles[:, None] * (cuts + 1) + weights) * (weights > 0))
        keys = names.reshape(-1, 3) @ (names.max() + 1) ** np.arange(3)[::-1]
        _, first, numbers = np.unique(keys, return_index=True, return_inverse=True)
        self.flat = mesh.place(np.arange(len(mesh)), weights / cuts).reshape(-1, 2)[first]
        self.owners = first // len(weights)
        self.points_of = numbers.reshape(len(mesh), -1)
        self.facets_of, self.corners = (
            self.points_of[:, facets],
            self.points_of[:, weights.argmax(0)],
        )
        self.sampling = self._sampling(self.flat)
        self.patches = Patches.of(self.points_of, facets)

    @property
    def facets(self) -> Indices:
        """The corners of all the facets, (m f, 3)."""
        return self.facets_of.reshape(-1, 3)

    @functools.cached_property
    def derivatives(self) -> Reals:
        """At each point, the first and second derivatives of its owner's functions, (k, 5, 21)."""
        return self._basis.at(self.owners, self.flat[:, None])[:, 0, 1:]

    @functools.cached_property
    def slopes(self) -> list[scipy.sparse.csr_array]:
        """The matrices that give a shape's derivatives along x and along y at the points."""
        return [self._basis.rows(self.owners, self.derivatives[:, axis]) for axis in (0, 1)]

    def with_slits_opened(self, inset: float) -> Lattice:
        """The same, with the points on a slit's banks moved into the film by `inset`.

        Contact needs a gap between two parts to tell which is on which side.
        """
        pairs = scipy.spatial.KDTree(self.flat).query_pairs(1e-4 * inset, output_type="ndarray")
        corners, banks = self.flat[self.facets], np.unique(pairs)
        opposite = np.roll(corners, -2, 1) - np.roll(corners, -1, 1)
        inward, room = np.zeros_like(self.flat), np.full(len(self.flat), np.inf)
        np.add.at(inward, self.facets, opposite[..., ::-1] * [1, -1])
        np.minimum.at(room, self.facets, np.linalg.norm(opposite, axis=2).min(1, keepdims=True))
        opened = copy.copy(self)
        for name in ("derivatives", "slopes"):
            vars(opened).pop(name, None)
        opened.flat = self.flat.copy()
        opened.flat[banks] += np.minimum(inset, room[banks, None] / 3) * unit(inward[banks])
        opened.sampling = self._sampling(opened.flat)
        return opened

    def tangents(self, shape: Reals) -> list[Reals]:
        """Those derivatives, each (k, 3)."""
        return [rows @ shape for rows in self.slopes]

    def _sampling(self, flat: Reals) -> scipy.sparse.csr_array:
        """A point on a side has only that side's functions, or contact would couple too many."""
        values = self._basis.at(self.owners, flat[:, None], 1)[:, 0, 0]
        sizes = self._basis.mesh.sizes[self.owners, None] ** np.array(
            [0, 1, 1, 2, 2, 2] * 3 + [1] * 3
        )
        rows = self._basis.rows(self.owners, values * (np.abs(values) > ROUNDING * sizes))
        rows.eliminate_zeros()
        return rows
