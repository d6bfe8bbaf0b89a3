"""Triangles in small groups, so that a search can pass over a whole group at once."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
import scipy

from ridge_explorer.arrays import Flags, Indices, Reals

FEW_TRIANGLES = 64  # of a body; so few are each a patch
TRIANGLES_TO_A_PATCH = 16


class Patches(NamedTuple):
    """Groups of facets, all of which are joined in the same way.

    Attributes:
        points: the numbers of those of each patch, (m, p).
        facets: their corners among a patch's points, (f, 3).
        owned: True where a facet is the first in its patch to have a corner, and then to have the
            edge from the corner before to that one: (f, 6).
    """

    points: Indices
    facets: Indices
    owned: Flags

    @classmethod
    def of(cls, points: Indices, facets: Indices) -> Patches:
        """Those with these `points` and `facets`."""
        count = points.shape[1]
        edges = np.sort(np.stack([facets, np.roll(facets, 1, 1)], -1)) @ [count, 1] + count
        owned = np.zeros((len(facets), 6), bool)
        owned.flat[np.unique(np.c_[facets, edges], return_index=True)[1]] = True
        return cls(points, facets, owned)

    @classmethod
    def of_triangles(cls, points: Reals, triangles: Indices) -> Patches:
        """Any triangles, with neighbours together. The last patch is filled with repeats."""
        size = TRIANGLES_TO_A_PATCH if len(triangles) > FEW_TRIANGLES else 1
        if size > 1:
            order = scipy.spatial.KDTree(points[triangles].mean(1), size // 2).indices
            triangles = triangles[np.pad(order, (0, -len(order) % size), "edge")]
        return cls.of(triangles.reshape(-1, 3 * size), np.arange(3 * size).reshape(-1, 3))
