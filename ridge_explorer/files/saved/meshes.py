"""A film's mesh in a saved file. Meshes stand in a list of their own, since a sweep shares one."""

from typing import Any

import numpy as np

from ridge_explorer.files.saved.entry import Entry
from ridge_explorer.film.mesh.delaunay import MOST_ELEMENTS
from ridge_explorer.film.mesh.triangles import BULGE_TERMS, Mesh, cross


def write(mesh: Mesh) -> dict[str, Any]:
    """The entry for a mesh. Each bank of a slit has its own vertices."""
    bulges = mesh.bulges.reshape(-1, BULGE_TERMS, 2)
    curved = np.flatnonzero(bulges.any((1, 2)))
    return {
        "vertices": mesh.vertices.tolist(),
        "triangles": mesh.triangles.tolist(),
        "curved_sides": curved.tolist(),
        "bulges": bulges[curved].tolist(),
        "seam_sides": np.flatnonzero(mesh.on_seam).tolist(),
    }


def read(entry: Entry) -> Mesh:
    """The mesh that an entry describes."""
    vertices = entry["vertices"].array(None, 2, low=-1e3, high=1e3)
    entry["triangles"].items(MOST_ELEMENTS)
    triangles = entry["triangles"].indices(len(vertices), None, 3)
    a, b, c = vertices[triangles].swapaxes(0, 1)
    if not (cross(b - a, c - a) > 1e-6 * ((b - a) ** 2 + (c - a) ** 2).sum(1)).all():
        entry["triangles"].refuse("triangles that run anticlockwise and have an area")
    bulges, on_seam = np.zeros((triangles.size, BULGE_TERMS, 2)), np.zeros(triangles.size, bool)
    if entry["curved_sides"].value != []:
        curved = entry["curved_sides"].indices(triangles.size, None)
        bulges[curved] = entry["bulges"].array(len(curved), BULGE_TERMS, 2, low=-1e3, high=1e3)
    if entry["seam_sides"].value != []:
        on_seam[entry["seam_sides"].indices(triangles.size, None)] = True
    return Mesh(vertices, triangles, bulges.reshape(-1, 3, BULGE_TERMS, 2), on_seam.reshape(-1, 3))
