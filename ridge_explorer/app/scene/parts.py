"""The pythreejs objects that a scene is made of."""

import re
from pathlib import Path
from typing import Any

import numpy as np
import pythreejs as three
import traitlets
from numpy.typing import NDArray

from ridge_explorer.app.scene import buffers
from ridge_explorer.drawing import sketch
from ridge_explorer.space.surface import Mesh

PICKED = "#8e5bd9"
_SOURCE = (Path(__file__).parent / "shaders.glsl").read_text(encoding="utf-8")
_SHADERS = dict(re.findall(r"// == (\S+)\n(.*?)(?=// ==|\Z)", _SOURCE, re.DOTALL))
_PALETTE = {
    "UPPER_FACE": sketch.UPPER_FACE,
    "LOWER_FACE": sketch.LOWER_FACE,
    "MOUNTAIN": sketch.MOUNTAIN,
    "VALLEY": sketch.VALLEY,
    "PICKED": PICKED,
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
    colours = {name: "vec3({}, {}, {})".format(*sketch.rgb(x)) for name, x in _PALETTE.items()}
    return three.ShaderMaterial(
        vertexShader=_SHADERS[f"{vertex}.vertex"],
        fragmentShader=_SHADERS[f"{fragment}.fragment"],
        uniforms=uniforms(**values),
        defines=colours,
        extensions={"derivatives": True},
        **{"side": "DoubleSide", **options},
    )


def uniforms(**values: float | str) -> dict[str, Any]:
    """Numbers and "#rrggbb" colours, as three.js takes them."""
    return {
        name: {"value": sketch.rgb(x).tolist() if isinstance(x, str) else float(x)}
        for name, x in values.items()
    }


class Solid:
    """A smooth mesh of one colour, whose triangles can be replaced."""

    def __init__(self, **options: Any) -> None:
        nothing = np.zeros((3, 3), np.float32)
        self._arrays = [Attribute(nothing), Attribute(nothing), Attribute(np.zeros(3, np.uint32))]
        position, normal, index = self._arrays
        self.mesh = three.Mesh(
            three.BufferGeometry(attributes={"position": position, "normal": normal}, index=index),
            material("solid", "solid", {"colour": sketch.BODY, "opacity": 1}, **options),
            frustumCulled=False,
            visible=False,
        )

    def draw(self, mesh: Mesh | None, colour: str, opacity: float = 1) -> None:
        """Show `mesh`, or nothing."""
        if mesh is not None:
            vertices, faces = mesh[0].astype(np.float32), mesh[1].astype(np.uint32).ravel()
            arrays = [vertices, buffers.vertex_normals(mesh).astype(np.float32), faces]
            # The three arrays arrive one by one, and must not be drawn while they disagree.
            if any(a.array.shape != b.shape for a, b in zip(self._arrays, arrays, strict=True)):
                self.mesh.visible = False
            for attribute, array in zip(self._arrays, arrays, strict=True):
                attribute.put(array)
            self.mesh.material.uniforms = uniforms(colour=colour, opacity=opacity)
        self.mesh.visible = mesh is not None
