"""Wavefront OBJ: the sheet's middle surface, or a solid for each layer of a film, in mm."""

import trimesh

from ridge_explorer.files.solids import layer_solids
from ridge_explorer.film.definition import has_layers
from ridge_explorer.film.solution import FilmSolution
from ridge_explorer.sheet.specimen import Specimen
from ridge_explorer.solving.shapes import Shape, caption, surface_of


def render(shape: Shape, specimen: Specimen) -> bytes:
    """Of a cone, vertex 1 is the apex, and vertex k + 2 the tip of ridge k."""
    surface = surface_of(shape)
    parts = {"sheet": (surface.points, surface.faces)}
    if isinstance(shape, FilmSolution) and has_layers(shape.film):
        parts = layer_solids(shape)
    scene = trimesh.Scene()
    for name, (vertices, faces) in parts.items():
        mesh = trimesh.Trimesh(vertices * specimen.radius_mm, faces, process=False)
        mesh.metadata["name"] = name if shape.converged else f"{name}_NOT_CONVERGED"
        scene.add_geometry(mesh)
    header = f"Ridge Explorer, mm, {caption(shape)}"
    text: str = trimesh.exchange.obj.export_obj(
        scene, include_normals=False, digits=12, header=header
    )
    return text.encode()
