"""FOLD 1.2, the origami format: the folded surface in millimetres, and a sweep as frames."""

import json
from collections.abc import Sequence
from typing import Any

import numpy as np

from ridge_explorer.files.tables import cause_of
from ridge_explorer.sheet.specimen import Specimen
from ridge_explorer.solving.shapes import Shape, caption, specimens_for, surface_of
from ridge_explorer.space.vectors import unit

FLAT = 1e-9  # radians; a fold below this is the solver's rounding


def render(shapes: Sequence[Shape], specimen: Specimen) -> bytes:
    """The first shape is frame 0, at the top level. Each frame stands alone, as N may change."""
    frames = map(_frame, shapes, specimens_for(shapes, specimen))
    head = {
        "file_spec": 1.2,
        "file_creator": "Ridge Explorer",
        "file_classes": ["animation" if len(shapes) > 1 else "singleModel"],
    }
    # A frame is text before the next is made, or the garbage collector would scan them all.
    first, rest = _text(head | next(frames)), ", ".join(map(_text, frames))
    return (f'{first[:-1]}, "file_frames": [{rest}]}}\n' if rest else first + "\n").encode()


def _text(frame: dict[str, Any]) -> str:
    return json.dumps(frame, allow_nan=False)


def _frame(shape: Shape, specimen: Specimen) -> dict[str, Any]:
    surface = surface_of(shape).scaled(specimen.radius_mm)
    ends, sides = surface.edges()
    inner = sides[:, 1] >= 0
    left, right = surface.normals[sides[inner].T]
    along = unit(np.diff(surface.points[ends[inner]], axis=1)[:, 0])
    folds = np.arctan2((np.cross(right, left) * along).sum(1), (left * right).sum(1))
    degrees = np.degrees(np.where(np.abs(folds) > FLAT, folds, 0))
    boundary = int((~inner).sum())
    return {
        "frame_title": caption(shape),
        "frame_classes": ["foldedForm"],
        "frame_attributes": ["3D", "manifold", "orientable"],
        "frame_unit": "mm",
        **{f"frame_ridgeExplorer:{name}": x for name, x in cause_of(shape).items()},
        "frame_ridgeExplorer:energy": shape.energy,
        "frame_ridgeExplorer:converged": shape.converged,
        "vertices_coords": surface.points.tolist(),
        "faces_vertices": surface.faces.tolist(),
        "edges_vertices": ends.tolist(),
        "edges_assignment": ["FVM"[int(sign)] for sign in np.sign(degrees)] + ["B"] * boundary,
        "edges_foldAngle": degrees.tolist() + [0.0] * boundary,
    }
