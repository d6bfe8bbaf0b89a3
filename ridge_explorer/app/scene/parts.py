"""The pythreejs objects that a scene is made of."""

import re
from pathlib import Path
from typing import Any

import numpy as np
import pythreejs as three
import traitlets
from numpy.typing import NDArray

from ridge_explorer.app.scene import buffers, lighting, palette
from ridge_explorer.arrays import Indices, Reals
from ridge_explorer.drawing import sketch
from ridge_explorer.drawing.colouring import SIGNED
from ridge_explorer.space.surface import Mesh

_SOURCE = (Path(__file__).parent / "shaders.glsl").read_text(encoding="utf-8")
_SHADERS = dict(re.findall(r"// == (\S+)\n(.*?)(?=// ==|\Z)", _SOURCE, re.DOTALL))
_PALETTE = {
    "UPPER_FACE": sketch.UPPER_FACE,
    "LOWER_FACE": sketch.LOWER_FACE,
    "MOUNTAIN": sketch.MOUNTAIN,
    "VALLEY": sketch.VALLEY,
    "PICKED": palette.PICKED,
    "MARK_INK": palette.MARK_INK,
    "NO_FOLD": SIGNED[1],
}


class Attribute(three.BufferAttribute):
    """An array in the browser. Its `version` comes back when it has arrived there."""

    array: NDArray[Any]
    version = traitlets.CInt(-1).tag(sync=True, echo_update=False)

    def __init__(self, array: NDArray[Any]) -> None:
        super().__init__(array, normalized=False)

    def put(self, array: NDArray[Any]) -> bool:
        """Send the array, unless it is there already."""
        if np.array_equal(self.array, array):
            return False
        self.array = array
        return True


def material(vertex: str, fragment: str, values: dict[str, Any], **options: Any) -> Any:
    """A material from two blocks of shaders.glsl, with the `values` of its uniforms."""
    vectors = {"LAMP": lighting.LAMP, **{name: sketch.rgb(x) for name, x in _PALETTE.items()}}
    return three.ShaderMaterial(
        vertexShader=_SHADERS["light"] + _SHADERS[f"{vertex}.vertex"],
        fragmentShader=_SHADERS["light"] + _SHADERS[f"{fragment}.fragment"],
        uniforms=uniforms(**values),
        defines={name: "vec3({}, {}, {})".format(*x) for name, x in vectors.items()},
        extensions={"derivatives": True},
        **{"side": "DoubleSide", **options},
    )


def uniforms(**values: float | str) -> dict[str, Any]:
    """Numbers and "#rrggbb" colours, as three.js takes them."""
    return {
        name: {"value": sketch.rgb(x).tolist() if isinstance(x, str) else float(x)}
        for name, x in values.items()
    }


class Replaceable:
    """A mesh whose triangles can be replaced. Each of the `attributes` is a vector per vertex."""

    def __init__(self, look: Any, *attributes: str) -> None:
        self.arrays = {name: Attribute(np.zeros((3, 3), np.float32)) for name in attributes}
        self._index = Attribute(np.zeros(3, np.uint32))
        geometry = three.BufferGeometry(attributes=self.arrays, index=self._index)
        self.mesh = three.Mesh(geometry, look, frustumCulled=False, visible=False)

    def replace(self, faces: Indices, *vectors: Reals) -> bool:
        """Show these triangles. True if the first of the `vectors` had to be sent."""
        arrays = [*(x.astype(np.float32) for x in vectors), faces.astype(np.uint32).ravel()]
        pairs = list(zip([*self.arrays.values(), self._index], arrays, strict=True))
        # The arrays arrive one by one, and must not be drawn while they disagree.
        if any(attribute.array.shape != array.shape for attribute, array in pairs):
            self.mesh.visible = False
        sent = [attribute.put(array) for attribute, array in pairs]
        self.mesh.visible = True
        return sent[0]


class Solid(Replaceable):
    """A smooth mesh of one colour."""

    def __init__(self, **options: Any) -> None:
        look = material("solid", "solid", {"colour": sketch.BODY, "opacity": 1}, **options)
        super().__init__(look, "position", "normal")

    def draw(self, mesh: Mesh | None, colour: str, opacity: float = 1) -> None:
        """Show `mesh`, or nothing."""
        if mesh is None:
            self.mesh.visible = False
            return
        self.mesh.material.uniforms = uniforms(colour=colour, opacity=opacity)
        self.replace(mesh[1], mesh[0], buffers.vertex_normals(mesh))
