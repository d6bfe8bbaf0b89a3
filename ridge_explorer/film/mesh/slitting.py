"""Cutting a mesh open along its slits, so that their two banks are edges of the film."""

from dataclasses import replace

import numpy as np
import shapely

from ridge_explorer.arrays import Reals
from ridge_explorer.film.mesh.delaunay import WORST_FIT
from ridge_explorer.film.mesh.triangles import Mesh


def slit(mesh: Mesh, slits: list[Reals]) -> Mesh:
    """The mesh in which each bank of a slit has its own vertices. The slits are seams in it."""
    if not slits:
        return mesh
    sides = np.flatnonzero(mesh.on_seam)
    places, tangents = mesh.along(sides, np.array([0.0, 0.5, 1.0]))
    distances = shapely.distance(shapely.MultiLineString(slits), shapely.points(places)).max(1)
    is_cut = np.zeros(mesh.on_seam.shape, bool)
    is_cut.flat[sides] = distances < 3 * WORST_FIT * np.linalg.norm(tangents[:, 1], axis=1)
    corners = replace(mesh, on_seam=is_cut).cut_open[0]
    vertices = np.zeros((corners.max() + 1, 2))
    vertices[corners] = mesh.corners
    return Mesh(vertices, corners, mesh.bulges, mesh.on_seam & ~is_cut)
