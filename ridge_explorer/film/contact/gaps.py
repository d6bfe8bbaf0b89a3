"""Contact by a penalty that starts a thin skin away from the film's faces.

An `overlap` is how far a place has gone into that skin, and the force on it is the stiffness times
that. The solver raises the stiffness until no overlap is as deep as the skin: no face is entered.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import scipy

from ridge_explorer.arrays import Indices, Reals
from ridge_explorer.film.assembly import along, pulled_back
from ridge_explorer.film.contact import pairs, proximity
from ridge_explorer.film.contact.pairs import Pairs
from ridge_explorer.film.energy import Material
from ridge_explorer.film.mesh.lattice import Lattice
from ridge_explorer.space.bodies.body import Skeleton

KINDS = np.array(["table", "virtual lamina", "body", "self"])
TABLE, VIRTUAL_LAMINA, BODY, SELF = range(4)
SKIN = 0.03  # of the thickness
SOFTENING = 0.01  # of the squared clearance; it lets crossed edges sink by a tenth of the skin


class Gaps(NamedTuple):
    """Linear gaps: the overlap of each is its level, less its normal · Σ weight × point.

    Attributes:
        points: the numbers of four, (k, 4).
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

    def then(self, other: Gaps) -> Gaps:
        """These and some others."""
        return Gaps(*(np.concatenate(x) for x in zip(self, other, strict=True)))

    def overlaps(self, places: Reals) -> Reals:
        """When the points are at these `places`."""
        heights = np.einsum("kid,kd->ki", places[self.points], self.normals)
        return np.asarray(self.levels - np.einsum("ki,ki->k", heights, self.weights))


def wall(points: Indices, normals: Reals, level: float, kind: int) -> Gaps:
    """The gaps that keep `points` on the side of a plane toward which their `normals` point."""
    ones = np.ones(len(points))
    weights = np.outer(ones, [1.0, 0, 0, 0])
    return Gaps(
        np.tile(points, (4, 1)).T,
        weights,
        ones[:, None] * normals,
        level * ones,
        np.full(len(points), kind),
    )


NO_GAPS = wall(np.zeros(0, np.intp), np.zeros(3), 0.0, TABLE)


@dataclass(frozen=True, eq=False)
class Contact:
    """All that a film can touch: `walls`, a `body` and itself."""

    lattice: Lattice
    material: Material
    walls: Gaps
    body: Skeleton | None
    stiffness: float

    @property
    def skin(self) -> float:
        """Its depth."""
        return SKIN * self.material.thickness

    def places(self, shape: Reals) -> Reals:
        """The lattice's points, and then the body's."""
        own = self.lattice.sampling @ shape
        return np.asarray(np.concatenate([own, self.body.points]) if self.body else own)

    def near(self, start: Reals, end: Reals) -> Pairs:
        """The pairs that may overlap on the way between two sets of places."""
        motion, (lambda1, lambda2, _) = np.stack([start, end]), self.material
        thickness, shrinkage = self.material.thickness, min(lambda1, lambda2, 1) / 2
        found = [pairs.within_film(self.lattice, motion, thickness, shrinkage, 1 + SKIN)]
        if self.body:
            triangles = self.body.triangles + len(self.lattice.flat)
            clearance = self.body.radius + thickness / 2
            found.append(
                pairs.with_body(self.lattice, motion, triangles, clearance, clearance + self.skin)
            )
        return pairs.joined(found)

    def gaps(self, near: Pairs, corners: Reals) -> Gaps:
        """The gaps of some pairs, made linear where their points are at `corners`, (k, 4, 3)."""
        found = self._nearest(near, corners)
        own = near.points.max(1, initial=0) < len(self.lattice.flat)
        reach = near.clearance + np.where(own, SKIN * near.clearance, self.skin)
        levels = reach - found.distance * (1 - (found.normal**2).sum(1))
        return Gaps(near.points, found.weights, found.normal, levels, np.where(own, SELF, BODY))

    def matrix(self, gaps: Gaps) -> scipy.sparse.csr_array:
        """How fast each gap opens with each coefficient."""
        count, film = len(gaps.levels), gaps.points < len(self.lattice.flat)
        entries = gaps.weights[film], (np.nonzero(film)[0], gaps.points[film])
        combined = scipy.sparse.csr_array(entries, (count, len(self.lattice.flat)))
        return along(combined @ self.lattice.sampling, gaps.normals)

    def turning(self, near: Pairs, places: Reals, forces: Reals) -> scipy.sparse.csr_array:
        """The Hessian's part that comes from the turning of the pairs' `forces`."""
        corners, film = places[near.points], near.points.ravel() < len(self.lattice.flat)
        blocks = proximity.distance_hessians(corners, self._nearest(near, corners))
        rows = (
            scipy.sparse.diags_array(1.0 * film) @ self.lattice.sampling[near.points.ravel() * film]
        )
        return pulled_back(rows, -forces[:, None, None] * blocks)

    def _nearest(self, near: Pairs, corners: Reals) -> proximity.Nearest:
        depth = np.minimum(near.clearance, self.material.thickness)
        return proximity.nearest(corners, near.edges, SOFTENING * depth * near.clearance)
