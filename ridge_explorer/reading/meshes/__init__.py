"""A user's triangle mesh in mm, from an STL, OBJ, PLY or glTF file or from arrays."""

import io
import os
from typing import Any, NamedTuple

import numpy as np
import scipy

from ridge_explorer import checks, storage, wording
from ridge_explorer.arrays import Indices, Reals
from ridge_explorer.checks import InputError
from ridge_explorer.reading.file import File, naming, parsing
from ridge_explorer.reading.meshes import obj, ply
from ridge_explorer.reading.meshes.polygons import areas_of, check_count

Mesh = tuple[Reals, Indices]

SUFFIXES = (".stl", ".obj", ".ply", ".glb", ".gltf")
LARGEST = 300_000_000  # bytes; an STL of a million triangles in text has up to 290 MB
_LINE_ENDS = bytes.maketrans(b"\r", b"\n")
CRACKS = 1e-4  # of the area; openings that come to less are flaws of the export, not holes
ALLOWED = "the path of an STL, OBJ, PLY or glTF file, or a pair (vertices in mm, triangles)"


class NamedMesh(NamedTuple):
    """A checked mesh in mm, with the name of its file."""

    mesh: Mesh
    name: str


def is_mesh_file(source: object) -> bool:
    """True for a path with the suffix of a mesh."""
    return isinstance(source, str | os.PathLike) and os.fspath(source).lower().endswith(SUFFIXES)


def read(source: File | storage.FilePath) -> NamedMesh:
    """The mesh of a file."""
    file = File.at(source, LARGEST)
    with naming(file.name):
        return NamedMesh(checked(*parse(file, source)), file.name)


def mesh_mm(argument: str, source: Any) -> NamedMesh:
    """That of an argument: a path, a pair of arrays, a trimesh object, or a mesh that was read."""
    if isinstance(source, NamedMesh):
        return source
    if is_mesh_file(source):
        return read(source)
    pair = (source.vertices, source.faces) if hasattr(source, "faces") else source
    try:
        vertices, triangles = np.array(pair[0], float), np.array(pair[1])
        fits = vertices.shape[1:] == triangles.shape[1:] == (3,) and triangles.dtype.kind in "iu"
    except (TypeError, ValueError, IndexError, KeyError):
        fits = False
    if not fits:
        checks.refuse(argument, source, ALLOWED)
    return NamedMesh(checked(vertices, triangles), "The mesh")


def checked(vertices: Any, triangles: Any) -> Mesh:
    """With equal vertices joined, and what has no area left out."""
    import trimesh  # slow to import

    check_count(len(triangles))
    if not len(triangles):
        raise InputError("The mesh has no faces.")
    in_range = 0 <= triangles.min() <= triangles.max() < len(vertices)
    if not (in_range and np.isfinite(vertices).all()):
        raise InputError("The mesh has a vertex that is missing, or is not a finite number.")
    mesh = trimesh.Trimesh(vertices, triangles)
    mesh.update_faces(np.diff(np.sort(mesh.faces)).all(1))
    mesh.remove_unreferenced_vertices()
    joined = np.array(mesh.vertices), np.array(mesh.faces, np.intp)
    if not areas_of(joined).any():
        raise InputError("The mesh has no area.")
    return joined


def parse(file: File, source: File | storage.FilePath) -> Mesh:
    """glTF is in metres with y up, as its standard says. The others are taken to be in mm.

    A glTF's buffers are looked for beside its `source`, if that is a path.
    """
    import trimesh

    if file.suffix not in SUFFIXES:
        raise InputError("It is not an STL, OBJ, PLY or glTF file.")
    kind, data = file.suffix[1:], file.data
    with parsing("a mesh"):
        if kind in ("obj", "ply"):
            return obj.read(data) if kind == "obj" else ply.read(data)
        if kind == "stl":
            return _stl(data)
        path = None if isinstance(source, File) else str(storage.as_path(source))
        beside = trimesh.resolvers.FilePathResolver(path) if path else None
        scene = trimesh.load_scene(
            io.BytesIO(data), kind, beside, skip_materials=True, process=False
        )
        mesh: Any = scene.to_mesh()
        vertices, triangles = np.array(mesh.vertices, float), np.array(mesh.faces, np.intp)
    return 1000 * vertices.reshape(-1, 3)[:, [0, 2, 1]] * [1, -1, 1], triangles


def _stl(data: bytes) -> Mesh:
    """Its vertices are joined at once, since it gives each of them some six times over."""
    from trimesh.exchange import stl

    count = int.from_bytes(data[80:84], "little")
    is_binary = len(data) == 84 + 50 * count
    check_count(count if is_binary else data.count(b"endfacet"))
    # trimesh would guess the encoding of a name that is no ASCII, with one more library.
    loaded: Any = stl.load_stl(
        io.BytesIO(data if is_binary else data.translate(_LINE_ENDS, bytes(range(128, 256))))
    )
    solids = loaded["geometry"].values() if "geometry" in loaded else [loaded]
    corners = np.concatenate([np.zeros((0, 3), np.float32), *(x["vertices"] for x in solids)])
    order = np.lexsort(corners.T)
    is_new = np.append(True, np.diff(corners[order], axis=0).any(1))[: len(order)]
    indices = np.empty(len(order), np.intp)
    indices[order] = np.cumsum(is_new) - 1
    return corners[order[is_new]].astype(float), indices.reshape(-1, 3)


def sides_in_words(points: Reals) -> str:
    """The sides of the box round some points in mm, as in "6 × 2 × 2 mm"."""
    return " × ".join(wording.number(x, 4) for x in np.ptp(points, axis=0)) + " mm"


def openings(mesh: Mesh) -> tuple[Reals, float]:
    """The midpoints of the edges with only one face, and the share of the area that they enclose.

    A crack, as where a corner of one triangle lies on the side of another, encloses none.
    """

    vertices, triangles = mesh
    sides = triangles[:, [0, 1, 1, 2, 2, 0]].reshape(-1, 2)
    _, first, faces = np.unique(np.sort(sides) @ [len(vertices), 1], True, return_counts=True)
    edges = sides[first[faces == 1]]
    links = scipy.sparse.coo_array((np.ones(len(edges)), edges.T), (len(vertices),) * 2)
    loop = scipy.sparse.csgraph.connected_components(links, directed=False)[1][edges[:, 0]]
    start, end = (vertices - vertices.mean(0))[edges.T]
    areas = np.transpose([np.bincount(loop, x) for x in np.cross(start, end).T]) / 2
    share = np.linalg.norm(areas, axis=1).sum() / areas_of(mesh).sum()
    return vertices[edges].mean(1), float(share)
