"""The film as contact sees it: the lattice's points, each with the thickness that it has there."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ridge_explorer.arrays import Indices, Reals
from ridge_explorer.film.contact.gaps import Gaps
from ridge_explorer.film.contact.pairs import Pairs
from ridge_explorer.film.definition import Film, stack_of
from ridge_explorer.film.mesh.elements import Elements
from ridge_explorer.film.mesh.lattice import Lattice
from ridge_explorer.film.rest_state import rest_state_of
from ridge_explorer.sheet.raster import Raster
from ridge_explorer.space.vectors import unit

SKIN = 0.03  # of the thickness


@dataclass(frozen=True, eq=False)
class Hull:
    """Where the activated film's faces are. At a step in the thickness a point has the greater.

    Attributes:
        lattice: the points.
        thickness: at each, (k,).
        offsets: of the middle between the faces, along the normal, (k,). None if they are all 0.
    """

    lattice: Lattice
    thickness: Reals
    offsets: Reals | None

    @classmethod
    def of(cls, film: Film, elements: Elements) -> Hull:
        """That of a film on a mesh."""
        lattice, has_zones = elements.touching, len(stack_of(film).zones) > 1
        numbers: Indices = lattice.points_of
        if not (has_zones or isinstance(film.stimulus, Raster)):
            numbers = numbers[:1, :1]
        zones = elements.zones[: len(numbers), None]
        rest = rest_state_of(film, lattice.flat[numbers], zones, np.zeros(0))
        faces = np.broadcast_to(rest.faces / rest.area_stretch, (2, *lattice.points_of.shape))
        below, above = np.zeros((2, len(lattice.flat)))
        np.maximum.at(below, lattice.points_of, -faces[0])
        np.maximum.at(above, lattice.points_of, faces[1])
        return cls(lattice, below + above, (above - below) / 2 if has_zones else None)

    @property
    def skin(self) -> float:
        """How far from a face contact begins."""
        return SKIN * float(self.thickness.min())

    @property
    def reaches(self) -> Reals:
        """How far each point keeps from a plane that it just touches."""
        return self.thickness / 2 + self.skin

    @property
    def resting_height(self) -> float:
        """That of the middle of the stack, when the flat film lies on the table."""
        return float((self.reaches - (0 if self.offsets is None else self.offsets)).max())

    def points(self, shape: Reals) -> Reals:
        """Halfway between the faces, (k, 3)."""
        points = np.asarray(self.lattice.sampling @ shape)
        if self.offsets is None:
            return points
        u, v = self.lattice.tangents(shape)
        return np.asarray(points + self.offsets[:, None] * unit(np.cross(u, v)))

    def thicknesses(self, pairs: Pairs) -> Reals:
        """The sum of those of the two sides of each pair. A body has none.

        A facet that only borders on a thicker part has a corner of its own thickness.
        """
        own = np.append(self.thickness, 0)[np.minimum(pairs.points, len(self.thickness))]
        of_edges = own[:, :2].min(1) + own[:, 2:].min(1)
        return np.asarray(np.where(pairs.edges, of_edges, own[:, 0] + own[:, 1:].min(1)))

    def turning(self, shape: Reals, gaps: Gaps, forces: Reals) -> Reals:
        """The part of the gradient, (size, 3), that comes of the offsets' turning with the film."""
        assert self.offsets is not None
        pushes = np.zeros((max(len(self.offsets), gaps.points.max() + 1), 3))
        np.add.at(
            pushes, gaps.points, gaps.weights[..., None] * (forces[:, None] * gaps.normals)[:, None]
        )
        u, v = self.lattice.tangents(shape)
        normals, areas = unit(np.cross(u, v)), np.linalg.norm(np.cross(u, v), axis=1)
        moments = (self.offsets / areas)[:, None] * np.cross(normals, pushes[: len(u)])
        x, y = self.lattice.slopes
        along = [(moments * tangent).sum(1)[:, None] * normals for tangent in (v, -u)]
        return np.asarray(x.T @ along[0] + y.T @ along[1])
