"""The fine flat triangles by which a film is drawn, exported and kept clear of what it touches."""

from __future__ import annotations

import copy
import functools

import numpy as np
import scipy
import shapely

from ridge_explorer.arrays import Indices, Reals
from ridge_explorer.film.mesh.argyris import Basis, subdivision
from ridge_explorer.film.mesh.triangles import find
from ridge_explorer.space.vectors import unit


class Lattice:
    """Each element is cut into the same number of facets.

    Attributes:
        flat: the points on the flat sheet, (k, 2).
        owners: an element that each lies on, (k,).
        points_of: those of each element, (m, p).
        facets_of: the corners of each element's facets, (m, f, 3).
        sampling: the matrix that gives the points of a shape.
    """

    def __init__(self, basis: Basis) -> None:
        self._basis, mesh = basis, basis.mesh
        cuts = 6 if len(mesh) <= 150 else 5 if len(mesh) <= 400 else 4 if len(mesh) <= 1500 else 3
        weights, facets = subdivision(cuts)
        # Neighbours share a point if it has the same weights on the same vertices.
        names = np.sort((mesh.triangles[:, None] * (cuts + 1) + weights) * (weights > 0))
        _, first, numbers = np.unique(
            names.reshape(-1, 3), axis=0, return_index=True, return_inverse=True
        )
        self.flat = mesh.place(np.arange(len(mesh)), weights / cuts).reshape(-1, 2)[first]
        self.owners = first // len(weights)
        self.points_of = numbers.reshape(len(mesh), -1)
        self.facets_of, self._corners = self.points_of[:, facets], weights.argmax(0)
        self.sampling = basis.sampling(self.flat, self.owners)
        self._neighbours = 0.0, np.zeros(0, np.intp), np.zeros(0)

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
        opened.sampling = self._basis.sampling(opened.flat, self.owners)
        opened._neighbours = 0.0, np.zeros(0, np.intp), np.zeros(0)
        return opened

    def tangents(self, shape: Reals) -> list[Reals]:
        """Those derivatives, each (k, 3)."""
        return [rows @ shape for rows in self.slopes]

    def flat_gaps(self, one: Indices, other: Indices, reach: float) -> Reals:
        """How far apart pairs of elements are on the flat sheet, or `reach` if that is less."""
        known, keys, gaps = self._neighbours
        if known < reach:
            shapes = shapely.polygons(self.flat[self.points_of[:, self._corners]])
            a, b = shapely.STRtree(shapes).query(shapes, "dwithin", 2 * reach)
            order = np.argsort(a * len(shapes) + b)
            keys, gaps = (a * len(shapes) + b)[order], shapely.distance(shapes[a], shapes[b])[order]
            self._neighbours = 2 * reach, keys, gaps
        found = find(keys, one * len(self.points_of) + other)
        return np.minimum(np.where(found >= 0, gaps[found], reach), reach)
