"""FOLD 1.2, the origami format: the folded fan in millimetres, and a sweep as frames."""

import json
from typing import Any

import numpy as np

from ridge_explorer.cone import surface
from ridge_explorer.files.shapes import caption
from ridge_explorer.solver.solution import Solution
from ridge_explorer.studies.specimen import Specimen

FLAT = 1e-9  # radians; a fold below this is the solver's rounding


def render(shapes: list[Solution], specimen: Specimen) -> bytes:
    """The first shape is frame 0, at the top level. Each frame stands alone, as N may change."""
    first, *rest = (_frame(shape, specimen) for shape in shapes)
    document = {
        "file_spec": 1.2,
        "file_creator": "Ridge Explorer",
        "file_classes": ["animation" if rest else "singleModel"],
        **first,
        **({"file_frames": rest} if rest else {}),
    }
    return json.dumps(document, allow_nan=False).encode() + b"\n"


def _frame(shape: Solution, specimen: Specimen) -> dict[str, Any]:
    vertices, faces = surface.triangles(shape._tips * specimen.radius_mm)
    folds = np.where(np.abs(shape.folds) > FLAT, shape.folds, 0)
    degrees = np.degrees(np.arctan2(np.sin(folds), np.cos(folds)))
    return {
        "frame_title": caption(shape),
        "frame_classes": ["foldedForm"],
        "frame_attributes": ["3D", "manifold", "orientable"],
        "frame_unit": "mm",
        "frame_ridgeExplorer:mu": shape.mu,
        "frame_ridgeExplorer:energy": shape.energy,
        "frame_ridgeExplorer:converged": shape.converged,
        "vertices_coords": vertices.tolist(),
        "faces_vertices": faces.tolist(),
        "edges_vertices": [*faces[:, :2].tolist(), *faces[:, 1:].tolist()],
        "edges_assignment": ["FVM"[int(sign)] for sign in np.sign(degrees)] + ["B"] * shape.n,
        "edges_foldAngle": degrees.tolist() + [0.0] * shape.n,
    }
