"""glTF: the coloured scene. The format asks for metres, and for y to point up."""

import numpy as np
import trimesh
from trimesh.visual.material import PBRMaterial

from ridge_explorer.drawing import sketch
from ridge_explorer.files.solids import layer_solids
from ridge_explorer.film.definition import has_layers
from ridge_explorer.film.solution import FilmSolution
from ridge_explorer.sheet.specimen import Specimen
from ridge_explorer.solving.shapes import Shape, caption, surface_of, warning
from ridge_explorer.space.bodies.body import is_thin, mesh_of
from ridge_explorer.space.surface import Mesh

Y_UP = np.array([[1.0, 0, 0], [0, 0, -1], [0, 1, 0]])  # (x, y, z) @ Y_UP = (x, z, −y)
GAMMA = 2.2  # glTF's colours are linear in light


def render_binary(shape: Shape, specimen: Specimen) -> bytes:
    """A .glb file."""
    return bytes(scene(shape, specimen.radius_mm / 1000).export(file_type="glb"))


def render_text(shape: Shape, specimen: Specimen) -> bytes:
    """A .gltf file, with its buffers inside it."""
    whole = scene(shape, specimen.radius_mm / 1000)
    return bytes(trimesh.exchange.gltf.export_gltf(whole, embed_buffers=True)["model.gltf"])


def scene(shape: Shape, radius: float) -> trimesh.Scene:
    """The sheet's two faces or its layers, the body and the table, for the given radius."""
    whole = trimesh.Scene(metadata={"description": caption(shape)})

    def add(name: str, mesh: Mesh, colour: str, *, both: bool, opacity: float = 1.0) -> None:
        part = trimesh.Trimesh(mesh[0] @ Y_UP * radius, mesh[1], process=False)
        part.update_faces(part.area_faces > 1e-12 * radius**2)
        if name == "table" or name.startswith("layer") or (name != "body" and surface.is_fan):
            part.unmerge_vertices()  # so that each sector or wall is shaded flat
        part.visual = trimesh.visual.TextureVisuals(
            material=PBRMaterial(
                name=name,
                baseColorFactor=np.append(sketch.rgb(colour) ** GAMMA, opacity),
                metallicFactor=0.0,
                roughnessFactor=0.8,
                doubleSided=both,
                alphaMode="OPAQUE" if opacity == 1 else "BLEND",
            )
        )
        label = f"{name} {warning(shape)}".strip()
        whole.add_geometry(part, node_name=label, geom_name=label)

    surface = surface_of(shape)
    vertices, faces = surface.points, surface.faces
    if isinstance(shape, FilmSolution) and has_layers(shape.film):
        colours = sketch.layer_colours(shape.film)
        for (name, solid), colour in zip(layer_solids(shape).items(), colours, strict=True):
            add(name, solid, colour, both=False)
    else:
        add("upper face", (vertices, faces), sketch.UPPER_FACE, both=False)
        add("lower face", (vertices, faces[:, ::-1]), sketch.LOWER_FACE, both=False)
    reach, body = sketch.MARGIN * surface.reach, shape.obstacles.body
    if body is not None:
        flat = is_thin(body)
        add("body", mesh_of(body, reach), sketch.BODY, both=flat, opacity=0.35 if flat else 1.0)
    if shape.obstacles.table:
        vertices, faces = sketch.table_mesh(reach)
        lowered = vertices - [0, 0, 2e-3 * reach]  # or it would flicker through the palm
        add("table", (lowered, faces), sketch.TABLE, both=False)
    return whole
