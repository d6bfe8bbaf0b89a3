"""Wavefront OBJ: the sheet's middle surface, one triangle to a sector, in millimetres."""

import trimesh

from ridge_explorer.cone import surface
from ridge_explorer.files.shapes import caption
from ridge_explorer.solver.solution import Solution
from ridge_explorer.studies.specimen import Specimen


def render(shape: Solution, specimen: Specimen) -> bytes:
    """Vertex 1 is the apex, and vertex k + 2 the tip of ridge k."""
    mesh = trimesh.Trimesh(*surface.triangles(shape._tips * specimen.radius_mm), process=False)
    mesh.metadata["name"] = "sheet" if shape.converged else "sheet_NOT_CONVERGED"
    header = f"Ridge Explorer, mm, {caption(shape)}"
    text: str = trimesh.exchange.obj.export_obj(
        mesh, include_normals=False, digits=12, header=header
    )
    return text.encode()
