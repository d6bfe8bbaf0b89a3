"""What stands round the sheet: the body, the virtual lamina and the arrows of the forces."""

import numpy as np

from ridge_explorer.app.scene import buffers, parts
from ridge_explorer.app.scene.palette import Theme
from ridge_explorer.drawing import sketch
from ridge_explorer.space.bodies.body import Body, is_thin, mesh_of
from ridge_explorer.space.surface import Contacts

DASH = 0.045
LOWEST_BAR = (-np.inf, -np.inf, 0.008)  # or it would sink into the sheet that lies under it


class Surroundings:
    """Each part is sent again only when it is drawn."""

    def __init__(self) -> None:
        self._arrows, self._frame, self._wall = parts.Solid(), parts.Solid(), parts.Solid()
        self._body = parts.Solid(transparent=True, depthWrite=False)
        self.meshes = [x.mesh for x in (self._arrows, self._frame, self._wall, self._body)]

    def draw_body(self, body: Body | None, *, left_out: bool) -> None:
        """A body of planes is glass in a frame, which keeps it in sight when it is seen edge-on."""
        mesh = mesh_of(body, sketch.MARGIN) if body else None
        self._body.draw(mesh, sketch.BODY, opacity_of(body, left_out=left_out))
        edges = buffers.outline(mesh) if mesh and is_thin(body) and not left_out else None
        frame = None if edges is None else buffers.bars(np.maximum(edges, LOWEST_BAR))
        self._frame.draw(frame, sketch.BODY)

    def draw_virtual_lamina(self, theme: Theme, *, shown: bool) -> None:
        """A dashed arch in the plane x = 0. The plane is not real, so it veils nothing."""
        angle = np.linspace(0, np.pi, 49)
        arch = sketch.MARGIN * np.stack([0 * angle, np.cos(angle), np.sin(angle)], 1)
        wall = buffers.bars(buffers.dashed(arch, DASH)) if shown else None
        self._wall.draw(wall, theme.virtual_lamina)

    def draw_forces(self, touches: Contacts | None, theme: Theme) -> None:
        """Arrows, or none."""
        self._arrows.draw(buffers.arrows(touches) if touches else None, theme.arrow)


def opacity_of(body: Body | None, *, left_out: bool) -> float:
    """That with which a body is drawn."""
    return 0.06 if left_out else 0.16 if is_thin(body) else 0.6
