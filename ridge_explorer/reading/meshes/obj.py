"""The vertices and faces of a Wavefront OBJ file.

trimesh fans concave faces, and counts a negative index from the end of the file, not from its line.
"""

import re

import numpy as np

from ridge_explorer.arrays import Indices, Reals
from ridge_explorer.reading import cells
from ridge_explorer.reading.meshes.polygons import check_count, triangulated


def read(data: bytes) -> tuple[Reals, Indices]:
    """It has no triangles if it is a cloud of points."""
    check_count(data.count(b"\nf "))
    text = re.sub(r"#[^\r\n]*|\\\r?\n", " ", cells.text_of(data))
    coordinates: list[list[str]] = []
    corners: list[int] = []
    sizes: list[int] = []
    for line in text.splitlines():
        key, *words = line.split() or [""]
        if key == "v":
            coordinates.append(words[:3])
        elif key == "f":
            indices = [int(word.partition("/")[0]) for word in words]
            corners += [k + len(coordinates) if k < 0 else k - 1 for k in indices]
            sizes.append(len(indices))
    vertices = np.array(coordinates, float).reshape(len(coordinates), 3)
    return vertices, triangulated(vertices, np.array(corners, np.intp), np.array(sizes, np.intp))
