"""What the flat views draw: the disk as it is printed, and its sectors laid out."""

import math
from typing import Any, NamedTuple

import numpy as np

from ridge_explorer.app.scene.canvas import layer
from ridge_explorer.app.scene.palette import PICKED
from ridge_explorer.arrays import Reals
from ridge_explorer.checks import InputError
from ridge_explorer.cone.geometry.fan import Fan, cut
from ridge_explorer.cone.results.solution import Solution
from ridge_explorer.drawing import director, sketch
from ridge_explorer.sheet.outline import Ring
from ridge_explorer.sheet.patterns import blueprint
from ridge_explorer.sheet.patterns.pattern import Pattern, developed, outline_of, proto_ridge_lines

MOST_RIDGES = 60  # more would fill the drawing
INK, RIDGE, PAPER = sketch.DIRECTOR, "#2b7bba", "#fdf0cc"
CIRCLE = Ring().rim(96)


class Layout(NamedTuple):
    """A sheet, cut. A field that cannot be folded has only its director."""

    sheet: Pattern
    director: tuple[Reals, ...]
    on_cone: Reals  # the director's segments, as (share of the way to the rim, share of a turn)
    fan: Fan | None = None
    proto_ridges: Reals | None = None


def lay_out(sheet: Pattern, n: int) -> Layout:
    """All that the flat views need of a sheet."""
    lines = blueprint.director_lines(sheet)
    try:
        fan = cut(sheet, n)
    except InputError:
        return Layout(sheet, lines, np.zeros((0, 2, 2)))
    ends = blueprint.segments(tuple(np.concatenate([x[:-1:2], x[-1:]]) for x in lines))
    shares = director.in_the_fan(sheet, fan, ends)
    return Layout(sheet, lines, shares, fan, proto_ridge_lines(sheet, n))


def on_the_sheet(layout: Layout, hole: float, shape: Solution | None) -> Reals:
    """The director's segments outside the `hole`, on a shape or on the flat disk, (k, 2, 3)."""
    if shape:
        return director.on_the_cone(shape, layout.on_cone, hole)
    ends = blueprint.segments(layout.director)
    return np.pad(ends[np.linalg.norm(ends, axis=2).min(1) > hole], [(0, 0), (0, 0), (0, 1)])


def printed(layout: Layout, sector: int | None) -> list[dict[str, Any]]:
    """The layers of the blueprint."""
    layers = [layer([outline_of(layout.sheet).rim(96)], fill=PAPER, stroke=INK)]
    ridges = layout.proto_ridges
    if ridges is not None:
        if sector is not None and sector < len(ridges):
            outline = np.concatenate([ridges[sector], ridges[(sector + 1) % len(ridges)][::-1]])
            layers.append(layer([outline], fill=PICKED, stroke=PICKED))
        layers.append(layer(ridges[:: _every(len(ridges))], stroke=RIDGE, width=0.5))
        layers.append(layer(ridges[:1], stroke=RIDGE, width=2.2))
    return [*layers, layer(layout.director, stroke=INK, width=0.6)]


def laid_flat(fan: Fan, sector: int | None) -> list[dict[str, Any]]:
    """The layers of the sectors laid flat. Each turn past the first lies over the one before."""
    angle = fan.sector_angle * np.arange(fan.n + 1)
    tips = np.resize(fan.lengths / fan.lengths.max(), fan.n + 1)[:, None]
    # Later turns are drawn shorter, so that every sector can be seen and picked.
    turn = _turn(fan, np.arange(fan.n))
    tips, apex = tips * np.stack([np.cos(angle), np.sin(angle)], 1), np.zeros((1, 2))
    layers = [layer([CIRCLE], stroke="#8888", width=0.6)] if fan.mu < 1 else []
    for lap in range(turn.max() + 1):
        sectors = np.flatnonzero(turn == lap)
        rim = _shrink(fan, lap) * tips[sectors[0] : sectors[-1] + 2]
        fill = (PAPER, sketch.UPPER_FACE, "#e08214", "#b35806")[min(lap, 3)]
        layers.append(layer([np.concatenate([apex, rim, apex])], fill=fill, stroke=INK))
        spokes = rim[:: _every(fan.n), None] * [[0], [1]]
        layers.append(layer(spokes, stroke=RIDGE, width=0.5))
        if sector is not None and sector in sectors:
            corners = _shrink(fan, lap) * tips[sector : sector + 2]
            layers.append(layer([np.concatenate([apex, corners])], fill=PICKED, stroke=PICKED))
    return layers


def printed_sector(layout: Layout, x: float, y: float) -> int | None:
    """The sector at a point of the `printed` drawing."""
    if layout.fan is None or not outline_of(layout.sheet, 0).contains(np.array([x, y])):
        return None
    return int(developed(layout.sheet, np.array([[x, y]]))[1][0] * layout.fan.n) % layout.fan.n


def developed_sector(layout: Layout, x: float, y: float) -> int | None:
    """The sector on top at a point of the `laid_flat` drawing."""
    if (fan := layout.fan) is None:
        return None
    angles = math.atan2(y, x) % (2 * math.pi) + 2 * math.pi * np.arange(math.ceil(fan.mu))[::-1]
    for sector in (angles / fan.sector_angle).astype(int):
        if sector < fan.n:
            longer = fan.lengths.take([sector, sector + 1], mode="wrap").max()
            reach = _shrink(fan, _turn(fan, sector)) * longer / fan.lengths.max()
            if math.hypot(x, y) <= reach:
                return int(sector)
    return None


def _turn(fan: Fan, sector: Any) -> Any:
    return np.asarray((sector + 0.5) * fan.mu / fan.n).astype(int)


def _shrink(fan: Fan, lap: int) -> float:
    return 1 - 0.2 * lap / max(1, math.ceil(fan.mu) - 3)


def _every(n: int) -> int:
    return 1 if n <= 96 else math.ceil(n / MOST_RIDGES)
