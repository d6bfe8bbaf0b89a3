"""The scale bar and the forces on a picture of a shape."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

import numpy as np

from ridge_explorer import wording
from ridge_explorer.arrays import Reals
from ridge_explorer.drawing import sketch
from ridge_explorer.space.vectors import unit
from ridge_explorer.studies.grip import Grip

if TYPE_CHECKING:
    from matplotlib.axes import Axes

INK = "#20242b"
LONGEST = 0.35  # radii; the arrow of the largest force
MERGED = 0.25  # radii; forces of one kind within a cell of this size are drawn as their sum


def scale_bar(ax: Axes, radius_mm: float) -> None:
    """A round length, of about half a radius. The axes are in radii."""
    from mpl_toolkits.axes_grid1.anchored_artists import AnchoredSizeBar

    power = 10.0 ** math.floor(math.log10(0.7 * radius_mm))
    length = max(k * power for k in (1, 2, 5) if k * power <= 0.7 * radius_mm * (1 + 1e-9))
    look = {"frameon": False, "color": INK, "size_vertical": 0.008, "pad": 0}
    ax.add_artist(AnchoredSizeBar(ax.transData, length / radius_mm, f"{length:g} mm", 3, **look))


def arrows(ax: Axes, held: Grip, eye: Reals) -> None:
    """Each points along a force on the sheet, and starts where that acts."""
    if not held.touches:
        return
    points, sizes = held.points_mm / held.specimen.radius_mm, np.linalg.norm(held.forces_n, axis=1)
    kinds = np.unique(held.touches, return_inverse=True)[1]
    cells = np.c_[kinds, np.round(points / MERGED), np.sign(np.round(2 * unit(held.forces_n)))]
    members = np.unique(cells, axis=0, return_inverse=True)[1].ravel()
    summing = members == np.arange(members.max() + 1)[:, None]
    forces, places = summing @ held.forces_n, summing * sizes @ points / (summing @ sizes)[:, None]
    view, largest = sketch.view_from(eye)[:, :2], np.linalg.norm(forces, axis=1).max()
    look = {"angles": "xy", "scale_units": "xy", "color": INK, "width": 0.005, "minlength": 0}
    drawn = ax.quiver(*(places @ view).T, *(forces @ view).T, scale=largest / LONGEST, **look)  # type: ignore[arg-type]
    ax.quiverkey(drawn, 0.88, 0.07, largest, wording.quantity(largest, "N", 2), labelpos="S")
