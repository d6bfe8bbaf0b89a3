"""One HTML file of the 3-D scene that opens offline: trimesh's copy of three.js, and a glTF."""

import html
import re

import numpy as np
from trimesh.viewer.notebook import scene_to_html

from ridge_explorer.drawing import sketch
from ridge_explorer.files import gltf
from ridge_explorer.solving.shapes import Shape, caption
from ridge_explorer.space.vectors import unit

FIELD_OF_VIEW = 30.0  # degrees
NOTE = (
    '<p style="position:fixed;margin:1em;font:15px sans-serif;pointer-events:none">'
    "<b>{}</b><br>Drag to turn, scroll to zoom.</p>"
)


def render(shape: Shape) -> bytes:
    """The page, in which the disk's radius is 1."""
    scene = gltf.scene(shape, 1.0)
    # This viewer has one strong lamp, no ambient light and no gamma, so each part glows a little.
    for part in scene.geometry.values():
        material = part.visual.material
        *linear, opacity = material.baseColorFactor / 255
        colour = np.power(linear, 1 / gltf.GAMMA)
        material.baseColorFactor = np.append(0.24 * colour, opacity)
        material.emissiveFactor = 0.6 * colour
    toward = unit(sketch.EYE) @ gltf.Y_UP
    right = unit(np.cross([0, 1.0, 0], toward))
    eye = scene.bounds.mean(0) + 1.35 * scene.scale * toward
    scene.camera.fov = (FIELD_OF_VIEW, FIELD_OF_VIEW)
    scene.camera.z_near, scene.camera.z_far = 0.05 * scene.scale, 50 * scene.scale
    pose = np.column_stack([right, np.cross(toward, right), toward, eye])
    scene.camera_transform = np.vstack([pose, [0, 0, 0, 1]])
    words = html.escape(caption(shape).replace("mu =", "μ ="))
    page = re.sub(
        "<title>.*?</title>", lambda _: f"<title>{words}</title>", scene_to_html(scene), count=1
    )
    return page.replace("<body>", "<body>" + NOTE.format(words), 1).encode()
