"""A folded sheet as any model gives it: a mesh with named fields, and its contacts."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ridge_explorer.arrays import Flags, Indices, Reals
from ridge_explorer.space.vectors import unit

Mesh = tuple[Reals, Indices]  # vertices (k, 3), and triangles (m, 3) that face out


@dataclass(frozen=True, eq=False)
class Surface:
    """The middle surface of a sheet. Its cells run anticlockwise, seen from the face that was up.

    The point field "fold" is the angle in radians of the crease that ends there, positive for a
    valley. Cell fields have a row for each triangle, and then one for each quadrilateral.
    """

    points: Reals  # (k, 3) in disk radii
    triangles: Indices  # (m, 3)
    point_fields: Mapping[str, NDArray[Any]] = field(default_factory=dict)
    cell_fields: Mapping[str, NDArray[Any]] = field(default_factory=dict)
    quadrilaterals: Indices = field(default_factory=lambda: np.zeros((0, 4), np.intp))

    @classmethod
    def fan(cls, tips: Reals, folds: Reals) -> "Surface":
        """The triangles from the origin to each two neighbouring `tips` of a closed rim, (n, 3)."""
        ridge = np.arange(len(tips))
        triangles = np.stack([0 * ridge, ridge + 1, (ridge + 1) % len(tips) + 1], 1)
        points = np.concatenate([np.zeros((1, 3)), tips])
        return cls(points, triangles, {"fold": np.append(0.0, folds)})

    @property
    def is_fan(self) -> bool:
        """True if every triangle starts at point 0, which allows quicker and exact drawing."""
        return not self.triangles[:, 0].any() and not len(self.quadrilaterals)

    @property
    def faces(self) -> Indices:
        """All cells as triangles."""
        halves = self.quadrilaterals[:, [0, 1, 2, 0, 2, 3]].reshape(-1, 3)
        return np.concatenate([self.triangles, halves])

    @property
    def normals(self) -> Reals:
        """The unit normal of each of the `faces`."""
        a, b, c = self.points[self.faces].swapaxes(0, 1)
        return unit(np.cross(b - a, c - a))

    @property
    def reach(self) -> float:
        """The distance from the origin to the farthest point."""
        return float(np.linalg.norm(self.points, axis=1).max())

    def quantile(self, values: Reals, share: float) -> float:
        """The area-weighted quantile of `values`, (k,), which are given at the points."""
        a, b, c = self.points[self.faces].swapaxes(0, 1)
        areas = np.linalg.norm(np.cross(b - a, c - a), axis=1)
        means = values[self.faces].mean(1)
        return float(np.quantile(means, share, weights=areas, method="inverted_cdf"))

    def scaled(self, factor: float) -> "Surface":
        """The same surface, larger by a factor."""
        return replace(self, points=self.points * factor)

    def edges(self) -> tuple[Indices, Indices]:
        """The two ends of each edge, and the faces on its left and right, (e, 2) each.

        The inner edges come first. On the boundary the face on the right is −1.
        """
        ends = self.faces[:, [0, 1, 1, 2, 2, 0]].reshape(-1, 2)
        face_of = {(a, b): index // 3 for index, (a, b) in enumerate(ends.tolist())}
        rows = [(a, b, left, face_of.get((b, a), -1)) for (a, b), left in face_of.items()]
        inner = [row for row in rows if row[3] >= 0 and row[0] < row[1]]
        table = np.array(inner + [row for row in rows if row[3] < 0])
        return table[:, :2], table[:, 2:]


class Contacts(NamedTuple):
    """The k places where a sheet is touched, one to a row."""

    kinds: NDArray[np.str_]  # (k,) "table", "pin", "mount", "body", "virtual lamina" or "self"
    points: Reals  # (k, 3) in disk radii
    forces: Reals  # (k, 3) on the sheet; zero where it only lies on the table or the body
    held: Flags  # (k,) the sheet is fixed to what it touches, so the force may pull

    def rows(self, chosen: Any) -> "Contacts":
        """The contacts that a mask or a list of indices has `chosen`."""
        return Contacts(*(column[chosen] for column in self))

    def loaded(self, kind: str | None = None) -> "Contacts":
        """The contacts that bear a force, of one `kind` or of all."""
        return self.rows(self.forces.any(1) & (kind is None or self.kinds == kind))


def grid_mesh(points: Reals) -> Mesh:
    """The mesh through a grid of points, (rows, columns, 3)."""
    index = np.arange(points[..., 0].size).reshape(points.shape[:2])
    a, b, c, d = index[:-1, :-1], index[1:, :-1], index[1:, 1:], index[:-1, 1:]
    return points.reshape(-1, 3), np.stack([a, b, c, a, c, d], -1).reshape(-1, 3)
