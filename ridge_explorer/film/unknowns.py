"""What is solved for: the mesh's coefficients, and the displacement of a body that can move.

They are one array, (n, 3), in which the body's row comes last. Matrices act on it raveled.
"""

from __future__ import annotations

import functools
from dataclasses import dataclass

import numpy as np
import scipy

from ridge_explorer.arrays import Reals
from ridge_explorer.film.contact.hull import Hull
from ridge_explorer.film.mesh.elements import Elements
from ridge_explorer.space.bodies.body import Skeleton


@dataclass(frozen=True, eq=False)
class Unknowns:
    """Those of a film's `elements` and `hull`, and of a rigid `body` if it `moves` along."""

    elements: Elements
    hull: Hull
    body: Skeleton | None = None
    moves: bool = False

    @functools.cached_property
    def count(self) -> int:
        """n, the number of rows."""
        return self.elements.basis.size + self.moves

    @functools.cached_property
    def motion(self) -> scipy.sparse.csr_array:
        """The matrix by which the unknowns move the lattice's points and then the body's.

        It leaves out that the hull's offsets turn.
        """
        sampling = self.hull.lattice.sampling
        if not self.body:
            return sampling
        of_body = scipy.sparse.csr_array(np.ones((len(self.body.points), int(self.moves))))
        return scipy.sparse.block_diag([sampling, of_body], "csr")

    @functools.cached_property
    def mass(self) -> scipy.sparse.csc_array:
        """The lower triangle of the metric in which steps are measured: ∫|y|², with the body."""
        quadrature = self.elements.quadrature
        if not self.moves:
            return quadrature.mass
        of_body = quadrature.areas.sum() * scipy.sparse.eye_array(3)
        return scipy.sparse.block_diag([quadrature.mass, of_body], "csc")

    def positions(self, values: Reals) -> Reals:
        """The hull's points and then the body's, (k, 3), where the unknowns have `values`."""
        positions = np.asarray(self.motion @ values)
        if self.hull.offsets is not None:
            positions[: len(self.hull.offsets)] = self.hull.points(
                values[: self.elements.basis.size]
            )
        if self.body:
            positions[-len(self.body.points) :] += self.body.points
        return positions

    def padded(self, rows: Reals) -> Reals:
        """An array for the first unknowns, with zeros for the rest."""
        missing = self.count - len(rows)
        return np.concatenate([rows, np.zeros((missing, *rows.shape[1:]))]) if missing else rows
