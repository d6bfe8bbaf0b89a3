"""Gaps between points of a film and what they touch, each made linear in the points' positions."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from ridge_explorer.arrays import Indices, Reals
from ridge_explorer.film.native import native
from ridge_explorer.film.triples import dot, row

KINDS = np.array(["table", "virtual lamina", "body", "self"])
TABLE, VIRTUAL_LAMINA, BODY, SELF = range(4)


class Gaps(NamedTuple):
    """Linear gaps: the overlap of each is its level, less its normal · Σ weight × point.

    Attributes:
        points: the numbers of the four points of each gap, (k, 4).
        weights: (k, 4).
        normals: (k, 3).
        levels: (k,).
        kinds: their indices in `KINDS`, (k,).
    """

    points: Indices
    weights: Reals
    normals: Reals
    levels: Reals
    kinds: Indices

    def rows(self, chosen: Any) -> Gaps:
        """Some of the gaps."""
        return Gaps(*(x[chosen] for x in self))

    def joined(self, other: Gaps) -> Gaps:
        """These gaps, followed by some others."""
        return Gaps(*(np.concatenate(x) for x in zip(self, other, strict=True)))

    def overlaps(self, positions: Reals) -> Reals:
        """How far each gap is closed beyond its level, with the points at these `positions`."""
        return _overlaps(self.points, self.weights, self.normals, self.levels, positions)


@native
def _overlaps(
    points: Indices, weights: Reals, normals: Reals, levels: Reals, positions: Reals
) -> Reals:
    overlaps = levels.copy()
    for k in range(len(points)):
        for i in range(4):
            if weights[k, i]:
                overlaps[k] -= weights[k, i] * dot(row(positions, points[k, i]), row(normals, k))
    return overlaps


def plane(
    points: Indices, normals: Reals, level: Reals | float, kind: int, origin: int | None = None
) -> Gaps:
    """The gaps that keep `points` on the side of a plane toward which their `normals` point.

    The plane is at the distance `level` from the point with the number `origin`, or else from 0.
    """
    ones, numbers = np.ones(len(points)), points.repeat(4).reshape(-1, 4)
    weights = np.outer(ones, [1.0, 0, 0, 0])
    if origin is not None:
        numbers[:, 1], weights[:, 1] = origin, -1
    return Gaps(numbers, weights, ones[:, None] * normals, level * ones, np.full(len(points), kind))


NO_GAPS = plane(np.zeros(0, np.intp), np.zeros(3), 0.0, TABLE)
