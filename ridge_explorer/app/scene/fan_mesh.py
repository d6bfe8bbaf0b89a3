"""The cone as a solid: two fans about one apex, which its thickness parts at the rim."""

import numpy as np

from ridge_explorer.app.scene import lighting
from ridge_explorer.arrays import Reals
from ridge_explorer.drawing.colouring import NO_FOLD
from ridge_explorer.drawing.sketch import parted
from ridge_explorer.space.surface import Surface
from ridge_explorer.space.vectors import unit

MOST_TWIST = 16
PARTING = 4e-3  # layers that lie on each other would tie in depth, and speckle


def solid(fan: Surface, thickness: float, twist: float, *, layered: bool) -> Reals:
    """Rows (x, y, z, look) for the tip of each ridge on the upper and the lower face, (n, 2, 4).

    The look holds three numbers, so that a frame stays one array: the fold in 8 bits, the light
    in 6 and the spiral's twist in 10. It is negative, and so no role.
    """
    tips, folds = fan.points[1:], fan.point_fields["fold"][1:]
    sectors = unit(np.cross(tips, np.roll(tips, -1, 0)))
    normals = unit(sectors + np.roll(sectors, 1, 0))
    light = lighting.openness(tips, normals).T
    rows = np.empty((len(tips), 2, 4))
    rows[..., :3] = (parted(tips, PARTING) if layered else tips)[:, None]
    rows[..., :3] += normals[:, None] * np.array([[0.5], [-0.5]]) * thickness
    fold = np.rint(127 + 127 * folds / max(np.abs(folds).max(), NO_FOLD))[:, None]
    turned = round(512 + 511 * min(max(twist / MOST_TWIST, -1), 1))
    rows[..., 3] = -(fold + 256 * np.rint(63 * light) + 16384 * turned)
    return rows
