"""A film's mesh in a saved file. Meshes stand in a list of their own, since a sweep shares one."""

import functools
from typing import Any

import numpy as np

from ridge_explorer.arrays import Indices
from ridge_explorer.files.saved.entry import Entry
from ridge_explorer.film.mesh.delaunay import MOST_ELEMENTS
from ridge_explorer.film.mesh.triangles import BULGE_TERMS, Mesh, cross
from ridge_explorer.solving.shapes import MOST_SHAPES


class MeshWriter:
    """Collects the distinct meshes of a file."""

    def __init__(self) -> None:
        self._indices: dict[Mesh, int] = {}

    def index(self, mesh: Mesh) -> int:
        """Where a mesh stands among the `entries`."""
        return self._indices.setdefault(mesh, len(self._indices))

    @property
    def entries(self) -> list[dict[str, Any]]:
        """One for each mesh."""
        return list(map(_write, self._indices))


class MeshReader:
    """The meshes of a file, each read when it is first asked for."""

    def __init__(self, entries: list[Entry]) -> None:
        self._count = len(entries)
        self._read = functools.cache(lambda index: _read(entries[index]))

    @classmethod
    def of(cls, document: Entry) -> "MeshReader":
        """A file of version 1 has none."""
        return cls(document["meshes"].items(MOST_SHAPES) if "meshes" in document.value else [])

    def at(self, index: Entry) -> Mesh:
        """The mesh with the number that stands at `index`."""
        return self._read(index.whole(0, self._count - 1))


def _write(mesh: Mesh) -> dict[str, Any]:
    bulges = mesh.bulges.reshape(-1, BULGE_TERMS, 2)
    curved = np.flatnonzero(bulges.any((1, 2)))
    return {
        "vertices": mesh.vertices.tolist(),
        "triangles": mesh.triangles.tolist(),
        "curved_sides": curved.tolist(),
        "bulges": bulges[curved].tolist(),
        "seam_sides": np.flatnonzero(mesh.on_seam).tolist(),
    }


def _read(entry: Entry) -> Mesh:
    vertices = entry["vertices"].array(None, 2, low=-1e3, high=1e3)
    entry["triangles"].items(MOST_ELEMENTS)
    triangles = _indices(entry["triangles"], len(vertices), None, 3)
    a, b, c = vertices[triangles].swapaxes(0, 1)
    if not (cross(b - a, c - a) > 1e-6 * ((b - a) ** 2 + (c - a) ** 2).sum(1)).all():
        entry["triangles"].refuse("triangles that run anticlockwise and have an area")
    bulges, on_seam = np.zeros((triangles.size, BULGE_TERMS, 2)), np.zeros(triangles.size, bool)
    if entry["curved_sides"].value != []:
        curved = _indices(entry["curved_sides"], triangles.size, None)
        bulges[curved] = entry["bulges"].array(len(curved), BULGE_TERMS, 2, low=-1e3, high=1e3)
    if entry["seam_sides"].value != []:
        on_seam[_indices(entry["seam_sides"], triangles.size, None)] = True
    return Mesh(vertices, triangles, bulges.reshape(-1, 3, BULGE_TERMS, 2), on_seam.reshape(-1, 3))


def _indices(entry: Entry, count: int, *shape: int | None) -> Indices:
    values = entry.array(*shape, low=0, high=count - 1)
    if (values % 1).any():
        entry.refuse("whole numbers")
    return values.astype(np.intp)
