"""What is solved for: the mesh's coefficients, and the motion of a body that can move.

They are one array, (n, 3), in which the body's rows come last. Matrices act on it raveled.

A plate has one row, its shift. A free object has three more: the matrix that turns it about its
centre, less the identity. Its points are then linear in the unknowns, as the film's are (Lan and
others, 2022). Each step ends on the nearest rotation, which leaves it six freedoms.
"""

from __future__ import annotations

import functools
from dataclasses import dataclass, field

import numpy as np
import scipy

from ridge_explorer.arrays import Reals
from ridge_explorer.film.contact.hull import Hull
from ridge_explorer.film.matrices import Symmetric, in_blocks, sampled
from ridge_explorer.film.mesh.elements import Elements
from ridge_explorer.space.bodies.body import UNMOVED, Skeleton

SHIFTS, TURNS = 1, 4  # the rows of a plate, and of a free object


@dataclass(frozen=True, eq=False)
class Unknowns:
    """Those of a film's `elements` and `hull`, and of a rigid `body`.

    Attributes:
        moves: how many rows the body has.
        centre: about which it turns.
        pose: that which it has where its rows are 0.
        inertia: how much its motion counts in the length of a step, beside the film's.
    """

    elements: Elements
    hull: Hull
    body: Skeleton | None = None
    moves: int = 0
    centre: Reals = field(default_factory=lambda: np.zeros(3))
    pose: Reals = field(default_factory=UNMOVED.copy)
    inertia: float = 1.0

    @functools.cached_property
    def count(self) -> int:
        """n, the number of rows."""
        return self.elements.basis.size + self.moves

    @functools.cached_property
    def body_radius(self) -> float:
        """From its centre to its farthest point."""
        assert self.body
        return float(
            np.linalg.norm(self.body.points - self.centre, axis=1).max() + self.body.radius
        )

    @functools.cached_property
    def motion(self) -> scipy.sparse.csr_array:
        """The matrix by which the unknowns move the lattice's points and then the body's.

        It leaves out that the hull's offsets turn.
        """
        sampling = self.hull.lattice.sampling
        if not self.body:
            return sampling
        own, size = self.of_body(self.body.points), self.elements.basis.size
        entries = (
            np.append(sampling.data, own.data),
            np.append(sampling.indices, own.indices + size),
            np.append(sampling.indptr, own.indptr[1:] + sampling.nnz),
        )
        return scipy.sparse.csr_array(entries, (len(entries[2]) - 1, self.count))

    def of_body(self, points: Reals) -> scipy.sparse.csr_array:
        """The matrix by which the body's own rows move some of its `points`."""
        rows = np.c_[np.ones(len(points)), points - self.centre]
        return scipy.sparse.csr_array(rows[:, : self.moves])

    @functools.cached_property
    def mass(self) -> Symmetric:
        """The metric in which steps are measured: ∫|y|², with the body."""
        quadrature = self.elements.quadrature
        if not self.moves:
            return Symmetric([quadrature.mass])
        squares = np.array([1.0, *[self.body_radius**2 / 5] * 3][: self.moves])
        blocks = self.inertia * quadrature.areas.sum() * squares[:, None, None]
        starts = np.maximum(np.arange(self.count + 1) - (size := self.elements.basis.size), 0)
        return Symmetric([quadrature.mass, in_blocks(blocks, np.arange(size, self.count), starts)])

    def positions(self, values: Reals) -> Reals:
        """The hull's points and then the body's, (k, 3), where the unknowns have `values`."""
        positions = sampled(self.motion, values)
        if self.hull.offsets is not None:
            positions[: len(self.hull.offsets)] = self.hull.points(
                values[: self.elements.basis.size]
            )
        if self.body:
            positions[-len(self.body.points) :] += self.body.points
        return positions

    def stepped(self, values: Reals, step: Reals) -> Reals:
        """The `values` after a `step`, with an object rigid again."""
        values = values + step
        if self.moves == TURNS:
            values[-3:] = scipy.linalg.polar(values[-3:] + np.eye(3))[0] - np.eye(3)
        return values

    def body_move(self, step: Reals) -> float:
        """How far a step turns a free object in radians, or shifts it in its own radii."""
        if self.moves != TURNS:
            return 0.0
        return float(max(np.linalg.norm(step[-4]) / self.body_radius, np.abs(step[-3:]).max()))

    def padded(self, rows: Reals) -> Reals:
        """An array for the first unknowns, with zeros for the rest."""
        missing = self.count - len(rows)
        return np.concatenate([rows, np.zeros((missing, *rows.shape[1:]))]) if missing else rows
