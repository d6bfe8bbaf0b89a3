"""The yardstick for the app: it imports JAX and echoes one slider into a mesh of 96 sectors."""

import json
from pathlib import Path

import ipywidgets as widgets
import jax  # noqa: F401 (its import is part of the yardstick)
import numpy as np
import pythreejs as three

N = 96
_START = Path(__file__).parents[1] / "ridge_explorer" / "app" / "solving" / "start.json"
RIDGES = np.array(json.loads(_START.read_text())["shapes"][0]["ridges"])


def vertices(mu: float) -> np.ndarray:
    """The app's first shape, so that it covers the same pixels, stretched by the slider."""
    return (np.pad(RIDGES * [1, 1, mu / 1.8], [(1, 0), (0, 0)]) - [0, 0, 0.3]).astype(np.float32)


def page(width: int, height: int) -> widgets.Widget:
    """The slider beside the canvas."""
    k = np.arange(N)
    position = three.BufferAttribute(vertices(1.8), normalized=False)
    faces = np.stack([0 * k, k + 1, (k + 1) % N + 1], 1).astype(np.uint32).ravel()
    mesh = three.Mesh(
        three.BufferGeometry(attributes={"position": position}, index=three.BufferAttribute(faces)),
        three.MeshPhongMaterial(color="#f2c14e", side="DoubleSide", flatShading=True),
    )
    camera = three.PerspectiveCamera(position=(3.66, 2.33, 1.93), up=(0, 0, 1), fov=26)
    camera.aspect = width / height
    scene = three.Scene(children=[mesh, three.DirectionalLight(position=(1, 1, 2))])
    renderer = three.Renderer(
        scene, camera, [three.OrbitControls(camera)], width=width, height=height, antialias=True
    )
    slider = widgets.FloatSlider(1.8, min=0.25, max=4, step=0.01, description="μ")
    slider.observe(lambda change: setattr(position, "array", vertices(change.new)), "value")
    return widgets.HBox([renderer, slider])
