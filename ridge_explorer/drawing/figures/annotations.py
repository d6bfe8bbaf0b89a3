"""The scale bar and the forces on a picture of a shape."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from ridge_explorer import wording
from ridge_explorer.arrays import Reals
from ridge_explorer.drawing import rig, sketch
from ridge_explorer.solving.shapes import Shape, surface_of
from ridge_explorer.space.vectors import unit
from ridge_explorer.studies.grip import Grip

if TYPE_CHECKING:
    from matplotlib.axes import Axes

INK = "#20242b"
LONGEST = 0.35  # radii; the arrow of the largest force
SHORTEST = 0.3  # of that, so that a small load can be seen
MERGED = 0.25  # radii; forces of one kind within a cell of this size are drawn as their sum


class Arrow(NamedTuple):
    """A load on the page: its `start` and `step`, (2,), and two corners of `room` for its label."""

    start: Reals
    step: Reals
    label: str
    room: Reals


def scale_bar(ax: Axes, radius_mm: float, *, under: bool = False) -> None:
    """A round length of under half of the drawing, in its corner or `under` it, in radii."""
    from mpl_toolkits.axes_grid1.anchored_artists import AnchoredSizeBar

    longest = min(0.7, 0.4 * max(ax.dataLim.size))
    power = 10.0 ** math.floor(math.log10(longest * radius_mm))
    length = max(k * power for k in (1, 2, 5) if k * power <= longest * radius_mm * (1 + 1e-9))
    look: dict[str, Any] = {"frameon": False, "color": INK, "size_vertical": longest / 88, "pad": 0}
    look["loc"] = "upper left" if under else "lower left"
    if under:
        look |= {"bbox_to_anchor": (0.02, 0), "bbox_transform": ax.transAxes, "pad": 0.4}
        look["fontproperties"] = {"size": 8}
    else:  # so that it lies on no part of the sheet
        ax.update_datalim([(ax.dataLim.x0, ax.dataLim.y0 - 0.08 * max(ax.dataLim.size))])
        ax.autoscale_view()
    ax.add_artist(AnchoredSizeBar(ax.transData, length / radius_mm, f"{length:g} mm", **look))


def load_arrows(shapes: Sequence[Shape], zooms: Sequence[float], eye: Reals) -> list[list[Arrow]]:
    """Those of each shape's loads. They grow with the force, alike for all the shapes."""
    loads, view = list(map(rig.loads_of, shapes)), sketch.view_from(eye)[:, :2]
    sizes = [(x.unit, float(np.linalg.norm(x.vector))) for own in loads for x in own]
    if not (largest := dict(sorted(sizes))):  # of each unit
        return [[] for _ in shapes]
    extents = (z * np.ptp(surface_of(x).points, axis=0) for x, z in zip(shapes, zooms, strict=True))
    longest = LONGEST * max(np.linalg.norm(x) for x in extents) / 1.6

    def arrow(start: Reals, force: Reals, symbol: str) -> Arrow:
        size = float(np.linalg.norm(force))
        step = longest * (SHORTEST + (1 - SHORTEST) * size / largest[symbol]) * force / size @ view
        room = start @ view + step + longest * np.array([[-0.55, -0.3], [0.55, 0.3]])
        return Arrow(start @ view, step, wording.quantity(size, symbol), room)

    return [
        [arrow(z * at, force, symbol) for at, force, symbol in x]
        for x, z in zip(loads, zooms, strict=True)
    ]


def draw_loads(ax: Axes, loads: Sequence[Arrow]) -> None:
    """Each arrow, with its size beyond its tip."""
    look: dict[str, Any] = {"color": sketch.LOAD, "zorder": 4}
    for start, step, label, room in loads:
        head = {"arrowstyle": "-|>", "shrinkA": 0, "shrinkB": 0, "lw": 1.4, **look}
        tip = tuple(start + step)
        ax.annotate("", tip, tuple(start), arrowprops=head, annotation_clip=False)
        ax.plot(*start, "o", markersize=2.5, **look)
        side = "top" if step[1] <= 0 else "bottom"
        ax.annotate(
            label,
            tip,
            (0, -3 if side == "top" else 3),
            textcoords="offset points",
            ha="center",
            va=side,
            fontsize=8,
            bbox={"fc": "white", "ec": "none", "alpha": 0.7, "pad": 0.6},
            **look,
        )
        ax.update_datalim(room)
    ax.autoscale_view()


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
