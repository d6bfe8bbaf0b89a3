"""Contact without friction, by a penalty that starts a thin skin away from the film's faces.

An `overlap` is how far a point has gone into that skin, and the force on it is the stiffness times
that. The solver raises the stiffness until no overlap is as deep as the skin: no face is entered.
"""

from __future__ import annotations

import functools

import numpy as np
import scipy

from ridge_explorer.arrays import Reals
from ridge_explorer.film.contact import pairs, proximity
from ridge_explorer.film.contact.gaps import BODY, KINDS, SELF, Gaps
from ridge_explorer.film.contact.hull import SKIN
from ridge_explorer.film.contact.pairs import Pairs
from ridge_explorer.film.matrices import assembled_hessian, spread
from ridge_explorer.film.mesh.patches import Patches
from ridge_explorer.film.rest_state import RestState
from ridge_explorer.film.terms.term import Configuration, Term
from ridge_explorer.film.unknowns import TURNS, Unknowns
from ridge_explorer.space.surface import Contacts

SOFTENING = 0.01  # of the squared clearance; it lets crossed edges sink by a tenth of the skin
TOUCHING = 1e-7  # of the skin; a smaller overlap is rounding


class Contact(Term):
    """All that a film can touch: `planes` such as the table, the unknowns' body, and itself."""

    def __init__(self, unknowns: Unknowns, rest: RestState, planes: Gaps, stiffness: float) -> None:
        self.unknowns, self._hull, self.lattice = unknowns, unknowns.hull, unknowns.hull.lattice
        self.planes, self.stiffness = planes, stiffness
        self.thickness, self.skin = float(self._hull.thickness.max()), self._hull.skin
        self._shrinkage = min(rest.fibres.along.min(), rest.fibres.across.min(), 1) / 2

    def near(self, start: Reals, end: Reals) -> Pairs:
        """The pairs that may overlap on the straight way between two sets of positions."""
        found = pairs.within_film(
            self.lattice, start, end, self.thickness, self._shrinkage, 1 + SKIN
        )
        if len(found.points):
            own = np.minimum(found.clearance, self._hull.thicknesses(found) / 2)
            found = found._replace(clearance=own)
        return pairs.joined([found, self._near_body(start, end, self.skin)])

    def open_gaps(self, positions: Reals) -> Gaps:
        """Those that a step should foresee: of the planes, and beside a free object.

        A light object rests on overlaps far under the skin, which any unforeseen gap would upset.
        """
        gaps = self.planes
        if self.unknowns.moves == TURNS:
            near = self._near_body(positions, positions, self.thickness / 4)
            gaps = gaps.joined(self.gaps(near, positions[near.points]))
        return gaps.rows(np.flatnonzero(gaps.overlaps(positions) <= TOUCHING * self.skin))

    def _near_body(self, start: Reals, end: Reals, margin: float) -> Pairs:
        if not ((body := self.unknowns.body) and len(body.triangles)):
            return pairs.NO_PAIRS
        reach = body.radius + self.thickness / 2 + margin
        found = pairs.with_body(self.lattice, self._body_patches, start, end, reach)
        return found._replace(clearance=body.radius + self._hull.thicknesses(found) / 2)

    @functools.cached_property
    def _body_patches(self) -> Patches:
        body = self.unknowns.body
        assert body
        found = Patches.of_triangles(body.points, body.triangles)
        return found._replace(points=found.points + len(self.lattice.flat))

    def gaps(self, near: Pairs, corners: Reals) -> Gaps:
        """The gaps of some pairs, made linear where their points are at `corners`, (k, 4, 3)."""
        found = self._nearest(near, corners)
        own = near.points.max(1, initial=0) < len(self.lattice.flat)
        reach = near.clearance + np.where(
            own, np.minimum(SKIN * near.clearance, self.skin), self.skin
        )
        levels = reach - found.distance * (1 - (found.normal**2).sum(1))
        return Gaps(near.points, found.weights, found.normal, levels, np.where(own, SELF, BODY))

    def touching(self, positions: Reals, near: Pairs | None = None) -> tuple[Pairs, Gaps]:
        """The pairs that overlap, and all the gaps that do. Only pairs `near` are tried."""
        near = self.near(positions, positions) if near is None else near
        least = TOUCHING * self.skin
        planes = self.planes.rows(np.flatnonzero(self.planes.overlaps(positions) > least))
        if not len(near.points):
            return near, planes
        gaps = self.gaps(near, positions[near.points])
        closed = np.flatnonzero(gaps.overlaps(positions) > least)
        return near.rows(closed), gaps.rows(closed).joined(planes)

    def spread(self, gaps: Gaps, forces: Reals) -> Reals:
        """What `forces` that open some gaps are to the unknowns, (n, 3)."""
        pushes = (forces[:, None] * gaps.weights)[..., None] * gaps.normals[:, None]
        return spread(self.unknowns.motion, gaps.points.ravel(), pushes.reshape(-1, 3))

    def normal_forces(self, at: Configuration) -> Reals:
        """The size of the force in each of the active gaps."""
        return self.stiffness * at.active_gaps.overlaps(at.positions)

    def squeeze(self, at: Configuration) -> float:
        """The sum of the sizes of the forces on the body."""
        return float(self.normal_forces(at)[at.active_gaps.kinds == BODY].sum())

    def evaluate(self, at: Configuration) -> tuple[float, Reals]:
        if not len(forces := self.normal_forces(at)):
            return 0.0, np.zeros((0, 3))
        gradient = self.spread(at.active_gaps, -forces)
        if self._hull.offsets is not None:  # the Hessian leaves this out, as small by t/R
            gradient[: len(at.shape)] += self._hull.turning(at.shape, at.active_gaps, forces)
        return float(forces @ forces) / (2 * self.stiffness), gradient

    def hessian(self, at: Configuration) -> scipy.sparse.bsr_array | None:
        if not len((gaps := at.active_gaps).levels):
            return None
        count = len(at.pairs.points)
        width = 4 if count else 2 if gaps.weights[:, 1].any() else 1  # a plane's has fewer points
        rates = (gaps.weights[:, :width, None] * gaps.normals[:, None]).reshape(-1, 3 * width)
        blocks = (self.stiffness * rates)[:, :, None] * rates[:, None]
        if count and at.is_balanced:  # the force of a pair also turns as its points move
            corners, forces = at.positions[at.pairs.points], self.normal_forces(at)[:count]
            turning = proximity.distance_hessians(corners, self._nearest(at.pairs, corners))
            blocks[:count] -= forces[:, None, None] * turning
        return assembled_hessian(self.unknowns.motion, gaps.points[:, :width], blocks)

    def forces(self, at: Configuration) -> list[Contacts]:
        pressed, found = at.active_gaps, []
        forces = self.normal_forces(at)[:, None] * pressed.normals
        for sign in (1, -1):  # the two sides of a pair have weights of opposite signs
            weights = np.maximum(sign * pressed.weights, 0)
            weights *= pressed.points < len(self.lattice.flat)
            own = weights.sum(1) > 0.5
            points = np.einsum("ki,kid->kd", weights, at.positions[pressed.points])
            kinds = KINDS[pressed.kinds]
            found.append(Contacts(kinds, points, sign * forces, ~own).rows(own))
        return found

    def _nearest(self, near: Pairs, corners: Reals) -> proximity.Nearest:
        depth = np.minimum(near.clearance, self.thickness)
        return proximity.nearest(corners, near.edges, SOFTENING * depth * near.clearance)
