"""Triangles from faces of any number of corners. A concave face keeps its shape."""

import numpy as np
import shapely

from ridge_explorer.arrays import Indices, Reals
from ridge_explorer.checks import InputError

MOST_TRIANGLES = 1_500_000


def check_count(triangles: int) -> None:
    """Refuse a mesh for its size."""
    if triangles > MOST_TRIANGLES:
        raise InputError(
            f"A mesh may have {MOST_TRIANGLES:,} triangles; this one has {triangles:,}. Simplify "
            "it in a mesh editor."
        )


def triangulated(vertices: Reals, corners: Indices, sizes: Indices) -> Indices:
    """The triangles, (m, 3), of faces whose `corners` follow each other, `sizes` to a face."""
    check_count(int(np.maximum(sizes - 2, 0).sum()))
    if len(corners) and not 0 <= corners.min() <= corners.max() < len(vertices):
        raise InputError("A face has a vertex that the file lacks.")
    starts, triangles = np.cumsum(sizes) - sizes, [np.zeros((0, 3), np.intp)]
    for size in np.unique(sizes[sizes > 2]):
        faces = corners[starts[sizes == size, None] + np.arange(size)]
        fan = np.c_[np.zeros(size - 2, int), 1 : size - 1, 2:size]
        if size == 3:
            triangles.append(faces)
            continue
        arms = vertices[faces[:, 1:]] - vertices[faces[:, :1]]
        blades = np.cross(arms[:, :-1], arms[:, 1:])
        normals = blades.sum(1)
        # A fan is right if none of its triangles is turned over.
        concave = (np.einsum("fkd,fd->fk", blades, normals) < 0).any(1)
        triangles.append(faces[~concave][:, fan].reshape(-1, 3))
        for face, normal in zip(faces[concave], normals[concave], strict=True):
            triangles.append(face[_concave(vertices[face], normal, fan)])
    return np.concatenate(triangles)


def _concave(points: Reals, normal: Reals, fan: Indices) -> Indices:
    """A face may run in to a hole and back along one edge, as OBJ has no other way to have one."""
    axis = int(np.abs(normal).argmax())
    flat = points[:, [(axis + 1) % 3, (axis + 2) % 3]]
    area = shapely.make_valid(shapely.Polygon(flat), method="structure", keep_collapsed=False)
    pieces = shapely.get_coordinates(shapely.constrained_delaunay_triangles(area))
    index = {tuple(point): k for k, point in enumerate(flat)}
    found = np.array([index.get(tuple(x), -1) for x in pieces], np.intp).reshape(-1, 4)[:, :3]
    if not len(found) or found.min() < 0:  # it crosses itself, so it has no one shape
        return fan
    (ax, ay), (bx, by) = ((flat[found[:, k]] - flat[found[:, 0]]).T for k in (1, 2))
    return np.where(((ax * by - ay * bx) * normal[axis] > 0)[:, None], found, found[:, ::-1])


def areas_of(mesh: tuple[Reals, Indices]) -> Reals:
    """Each triangle's, a few at a time, since a million at once take 300 MB."""
    vertices, triangles = mesh
    batches = (vertices[x.T] for x in np.array_split(triangles, len(triangles) // 50_000 + 1))
    doubled = [np.linalg.norm(np.cross(b - a, c - a), axis=1) for a, b, c in batches]
    return np.asarray(np.concatenate(doubled) / 2)
