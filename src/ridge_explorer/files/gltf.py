"""glTF: the coloured scene. The format asks for metres, and for y to point up."""

import numpy as np
import trimesh
from trimesh.visual.material import PBRMaterial

from ridge_explorer.cone import sketch, surface
from ridge_explorer.cone.bodies.body import Mesh
from ridge_explorer.files.shapes import caption, warning
from ridge_explorer.solver.solution import Solution
from ridge_explorer.studies.specimen import Specimen

Y_UP = np.array([[1.0, 0, 0], [0, 0, -1], [0, 1, 0]])  # (x, y, z) @ Y_UP = (x, z, −y)
GAMMA = 2.2  # glTF's colours are linear in light


def render_binary(shape: Solution, specimen: Specimen) -> bytes:
    """A .glb file."""
    return bytes(scene(shape, specimen.radius_mm / 1000).export(file_type="glb"))


def render_text(shape: Solution, specimen: Specimen) -> bytes:
    """A .gltf file, with its buffers inside it."""
    whole = scene(shape, specimen.radius_mm / 1000)
    return bytes(trimesh.exchange.gltf.export_gltf(whole, embed_buffers=True)["model.gltf"])


def scene(shape: Solution, radius: float) -> trimesh.Scene:
    """The sheet's two faces, the body and the table, for a disk of the given radius."""
    whole = trimesh.Scene(metadata={"description": caption(shape)})

    def add(name: str, mesh: Mesh, colour: str, *, both: bool, opacity: float = 1.0) -> None:
        part = trimesh.Trimesh(mesh[0] @ Y_UP * radius, mesh[1], process=False)
        part.update_faces(part.area_faces > 1e-12 * radius**2)
        if name != "body":
            part.unmerge_vertices()  # so that each sector is shaded flat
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

    vertices, faces = surface.triangles(shape._tips)
    add("upper face", (vertices, faces), sketch.UPPER_FACE, both=False)
    add("lower face", (vertices, faces[:, ::-1]), sketch.LOWER_FACE, both=False)
    reach, body = sketch.MARGIN * float(shape.lengths.max()), shape.obstacles.body
    if body is not None:
        flat = body._faces() is not None
        add("body", body._mesh(reach), sketch.BODY, both=flat, opacity=0.35 if flat else 1.0)
    if shape.obstacles.table:
        vertices, faces = sketch.table_mesh(reach)
        lowered = vertices - [0, 0, 2e-3 * reach]  # or it would flicker through the palm
        add("table", (lowered, faces), sketch.TABLE, both=False)
    return whole
