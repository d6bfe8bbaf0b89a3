"""A surface that a film is to be laid on, and the rigid motion that lays it there best."""

from typing import NamedTuple

import numpy as np
import scipy

from ridge_explorer.arrays import Reals
from ridge_explorer.space.surface import Mesh
from ridge_explorer.space.vectors import unit

SAMPLES, CANDIDATES = 30_000, 4
OVERHANG = 0.3  # the weight of a distance past the edge, beside that of one off the surface
CENTRING = 0.1  # of the distance between the centres; it keeps a film off a target's flat skirt
TURNS = 12
OVERTURNED = 0.3  # the downward part of a mean normal; a roll has less, whichever way it lies


class Placement(NamedTuple):
    """A rigid motion of row vectors, p @ turn + shift. The turn, (3, 3), may also reflect."""

    turn: Reals
    shift: Reals

    def of(self, points: Reals) -> Reals:
        """The `points`, (k, 3), after the motion."""
        return points @ self.turn + self.shift


class Misfit(NamedTuple):
    """How far k placed points are from the target, with weights."""

    distances: Reals  # (2, k): off the surface, and past its edge
    directions: Reals  # (2, k, 3): the gradient of each distance by its point
    offset: Reals  # (2,): between the centres, along the target's two long axes
    feet: Reals  # (k, 3): the nearest points of the target

    @property
    def residuals(self) -> Reals:
        """The distances and the offset as one vector, whose squared norm is minimised."""
        return np.concatenate([self.distances.ravel(), self.offset])


class Target:
    """A triangle mesh that points are aligned with, by point-to-plane iterative closest points.

    Their centre is drawn gently toward the mesh's centroid, or toward `centre` if that is given,
    in which case the mesh is a part of an endless surface z(x, y).
    """

    def __init__(self, mesh: Mesh, centre: Reals | None = None, centring: float = CENTRING) -> None:
        import trimesh  # slow to import

        surface = trimesh.Trimesh(*mesh, process=False)
        surface.update_faces(surface.area_faces > 1e-12 * surface.area_faces.max())
        self._centring = centring
        self.mesh, self.area = mesh, float(surface.area)
        self._corners, self._normals = np.array(surface.triangles), np.array(surface.face_normals)
        self.samples, self._owners = trimesh.sample.sample_surface(surface, SAMPLES, seed=0)[:2]
        # Cells that fit the surface are several times quicker for points that are far from it.
        self._tree = scipy.spatial.KDTree(
            self.samples, 32, compact_nodes=False, balanced_tree=False
        )
        self._closest = trimesh.triangles.closest_point
        neighbours = np.bincount(surface.face_adjacency.ravel(), minlength=len(self._corners))
        self._inner, self.endless = neighbours == 3, centre is not None
        self.centre = self.samples.mean(0) if centre is None else centre
        self.axes = _axes(self.samples, np.ones(SAMPLES)) if centre is None else np.eye(3)[::-1]

    def nearest(self, points: Reals) -> tuple[Reals, Reals]:
        """The surface's nearest point to each of `points`, (k, 3), and the normal there."""
        faces = self._owners[self._tree.query(points, CANDIDATES)[1]]
        feet = self._closest(self._corners[faces.ravel()], points.repeat(CANDIDATES, 0))
        feet, each = feet.reshape(-1, CANDIDATES, 3), np.arange(len(points))
        best = np.linalg.norm(feet - points[:, None], axis=2).argmin(1)
        face, foot = faces[each, best], feet[each, best]
        # Among small faces the right one may be no candidate, but it lies in nearly this plane.
        normals = self._normals[face]
        below = points - ((points - foot) * normals).sum(1)[:, None] * normals
        close = np.linalg.norm(below - foot, axis=1) < 2 * np.sqrt(self.area / SAMPLES)
        return np.where((close & self._inner[face])[:, None], below, foot), normals

    def misfit(self, points: Reals, weights: Reals) -> Misfit:
        """The misfit of placed `points`, (k, 3), whose `weights`, (k,), sum to 1."""
        feet, normals = self.nearest(points)
        away = points - feet
        along = away - (away * normals).sum(1)[:, None] * normals
        past = np.linalg.norm(along, axis=1)[:, None]
        directions = np.stack([normals, OVERHANG * along / (past + 1e-9) * (past > 1e-9)])
        directions *= np.sqrt(weights)[:, None]
        offset = self._centring * self.axes[1:] @ (weights @ points - self.centre)
        return Misfit((directions * away).sum(2), directions, offset, feet)

    def jacobian(self, misfit: Misfit, weights: Reals, motions: Reals) -> Reals:
        """The derivatives of the residuals along n `motions` of the placed points, (k, 3, n)."""
        rows = np.einsum("akd,kdn->akn", misfit.directions, motions).reshape(-1, motions.shape[2])
        return np.vstack([rows, self._centring * self.axes[1:] @ np.tensordot(weights, motions, 1)])

    def aligned(self, points: Reals, weights: Reals, start: Placement, steps: int = 4) -> Placement:
        """The best placement near `start`, by Gauss–Newton steps toward the tangent planes."""
        for _ in range(steps):
            placed = start.of(points)
            misfit = self.misfit(placed, weights)
            jacobian = self.jacobian(misfit, weights, rigid_motions(placed - self.centre))
            normal = jacobian.T @ jacobian
            # The damping holds a surface of revolution, which could spin freely.
            damping = 1e-6 + 3 * misfit.residuals @ misfit.residuals
            step = np.linalg.solve(normal + damping * np.eye(6), -jacobian.T @ misfit.residuals)
            start = self.moved(start, np.asarray(step))
        return start

    def moved(self, placement: Placement, step: Reals) -> Placement:
        """The placement after a `step`, (6,): a shift, and a rotation vector about the centre."""
        turn = scipy.spatial.transform.Rotation.from_rotvec(step[3:]).as_matrix().T
        shift = (placement.shift - self.centre) @ turn + self.centre + step[:3]
        return Placement(placement.turn @ turn, shift)

    @property
    def curvature(self) -> float:
        """About that of a cylinder whose normal turns as fast, near the centre."""
        some = self._tree.query(self.centre, SAMPLES // 2)[1][::20]
        distances, near = (x[:, 0] for x in self._tree.query(self.samples[some], [SAMPLES // 200]))
        turns = np.cross(*(self._normals[self._owners[x]] for x in (some, near)))
        return float(np.sqrt(2 * (turns**2).sum() / (distances**2).sum()))

    @property
    def is_roll(self) -> bool:
        """True if its normals are all about square to one axis, as on a cylinder or a helix."""
        normals = self._normals[self._owners]
        least, middle, _ = np.linalg.eigvalsh(normals.T @ normals)
        return bool(least < 0.2 * middle)

    def best_placement(self, points: Reals, weights: Reals, face: Reals | None = None) -> Placement:
        """The best alignment, tried from each way of matching the two flattest planes.

        With the mean normal of a `face`, the points are not mirrored, and it does not look down.
        """
        some = slice(None, None, max(1, len(points) // 250))
        few, shares = points[some], weights[some] / weights[some].sum()
        axes, centre = _axes(points, weights), weights @ points

        def cost(placement: Placement) -> float:
            is_over = face is not None and (face @ placement.turn)[2] < -OVERTURNED
            return float((self.misfit(placement.of(few), shares).residuals ** 2).sum()) + is_over

        starts = []
        for k, up, hand in np.ndindex(TURNS, 2, 2):
            vector = [2 * np.pi * k / TURNS, 0, 0]
            spin = scipy.spatial.transform.Rotation.from_rotvec(vector).as_matrix()
            turn = axes.T @ np.diag([1 - 2 * up, 1, 1 - 2 * hand]) @ spin @ self.axes
            start = Placement(turn, self.centre - centre @ turn)
            if face is None or np.linalg.det(turn) > 0:
                starts.append(self.aligned(few, shares, start, 1))
        tried = (self.aligned(few, shares, x, 6) for x in sorted(starts, key=cost)[:6])
        return self.aligned(points, weights, min(tried, key=cost))


def rigid_motions(arms: Reals) -> Reals:
    """Three shifts, and three turns about the point that the `arms` are from: (k, 3, 6)."""
    turns = np.cross(np.eye(3)[None], arms[:, None]).swapaxes(1, 2)
    return np.concatenate([np.broadcast_to(np.eye(3), turns.shape), turns], 2)


def _axes(points: Reals, weights: Reals) -> Reals:
    """The principal axes as rows, with that of the least spread first."""
    return unit(np.linalg.eigh(np.cov(points.T, aweights=weights))[1].T)
