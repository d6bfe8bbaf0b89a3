"""Pictures of a flat film: its layers with their regions and directors, and its stimulus."""

import math
import textwrap
from collections.abc import Sequence
from typing import Any

import numpy as np
import shapely

from ridge_explorer import checks
from ridge_explorer.arrays import Reals
from ridge_explorer.drawing import sketch
from ridge_explorer.drawing.colouring import RISING
from ridge_explorer.drawing.figures import annotations, canvas
from ridge_explorer.drawing.figures.canvas import Axes, Figure
from ridge_explorer.film import layered
from ridge_explorer.film.blueprint import blueprint_of
from ridge_explorer.film.definition import (
    Film,
    has_layers,
    places_of,
    region_of,
    stack_of,
    stimulus_range,
    supports_of,
)
from ridge_explorer.sheet.raster import Raster
from ridge_explorer.space.rig import Clamp, Force, Pin, Pressure

WIDTH = 3.8  # inches, of a panel
TINT = 0.3  # the opacity of a layer's colour
INKS = (sketch.DIRECTOR, sketch.VALLEY, "#1b7837", "#762a83")  # of layers that share a panel
# Of each kind of place: its name in the key, its colour, its line and its marker.
PLACES = {
    Clamp: ("clamp", sketch.SUPPORT, "-", "s"),
    Pin: ("pin", sketch.SUPPORT, (0, (0.01, 1.8)), "o"),
    Force: ("load", sketch.LOAD, "-", "D"),
    Pressure: ("pressure", sketch.LOAD, "", ""),
}


def blueprint(film: Film, layer: int | None, ax: Axes | None) -> Figure:
    """A panel for each layer and one for a stimulus that varies, or all of them in a given `ax`."""
    count = len(film.layers)
    layers = range(count) if layer is None else [checks.whole("layer", layer, 0, count - 1)]
    is_lit = isinstance(film.stimulus, Raster) and layer is None
    if ax is not None or not has_layers(film):
        figure, ax = canvas.panel(ax, 4.0, WIDTH)
        _panel(ax, film, layers, is_lit)
        return figure
    contents = [[index] for index in layers] + [[]] * is_lit
    left, bottom, right, top = region_of(film).bounds
    aspect = (top - bottom) / (right - left)
    across = 1 if aspect < 0.4 and len(contents) < 7 else min(3, len(contents))
    width, down = WIDTH * (1.5 if across == 1 and aspect < 0.4 else 1), -(-len(contents) // across)
    figure = canvas.blank(width * across, down * (min(0.9 * width * aspect, 4.5) + 1.1))
    told = layered.described(film.layers)
    for place, shown in enumerate(contents, 1):
        ax = figure.add_subplot(down, across, place)
        _panel(ax, film, shown, not shown)
        title = textwrap.fill(told[shown[0]][:-1], round(13 * width)) if shown else "the stimulus"
        ax.set_title(title, fontsize=9, parse_math=False)
    return figure


def _panel(ax: Axes, film: Film, layers: Sequence[int], is_lit: bool) -> None:
    """Some layers in one drawing, over their own colours or that of the stimulus."""
    stack, region = stack_of(film), region_of(film)
    outline = _patch(ax, region, fc="none", ec=canvas.INK, lw=0.8, zorder=3)
    if is_lit:
        _stimulus(ax, film).set_clip_path(outline)
    colours, inked = sketch.layer_colours(film), 0
    for index in layers:
        drawn, name = blueprint_of(film, index), f"layers[{index}] " * (len(layers) > 1)
        if not is_lit:
            _patch(ax, stack.area_of(index), fc=colours[index], alpha=TINT, lw=0)
        ink, inked = INKS[inked % len(INKS)], inked + bool(drawn.director)
        face = ", lower face" * bool(drawn.upper_director)
        _lines(ax, drawn.region, "", colors=ink, lw=0.8)
        _lines(ax, drawn.director, f"{name}director{face}", colors=ink, lw=0.5)
        _lines(ax, drawn.upper_director, f"{name}upper face", colors=ink, lw=0.5, ls=(0, (4, 3)))
        _lines(ax, drawn.seams, f"{name}seams", colors=sketch.BODY, lw=1.2)
    _lines(ax, blueprint_of(film).slits, "slits", colors=canvas.INK, lw=1.6, zorder=3)
    _rig(ax, film)
    canvas.picture(ax)
    if has_layers(film):
        annotations.scale_bar(ax, film.radius_mm, under=True)
    if ax.get_legend_handles_labels()[0]:
        place = {"loc": "upper right", "bbox_to_anchor": (1, 0)} if has_layers(film) else {}
        canvas.key_under(ax, ncols=1 if len(layers) > 1 else 2 if place else 3, **place)


def _rig(ax: Axes, film: Film) -> None:
    """Where it is held and loaded. The key has each kind once."""
    named = set()
    for item, place in zip((*supports_of(film), *film.loads), places_of(film), strict=True):
        name, colour, dashes, marker = PLACES[type(item)]
        if isinstance(item, Pressure):  # its edge is that of supports, and the director must show
            _patch(ax, place, fc=colour, alpha=0.12, lw=0, label="" if name in named else name)
            named.add(name)
            continue
        if place.area:
            _patch(ax, place, fc=colour, alpha=0.35, lw=0, zorder=4)
        look = {"ls": dashes, "lw": 1.5 if place.area and dashes == "-" else 3.5}
        look = look if place.length else {"ls": "", "marker": marker, "markersize": 5}
        look |= {"color": colour, "dash_capstyle": "round", "zorder": 4, "clip_on": False}
        for part in shapely.get_parts(place.boundary if place.area else place):
            ax.plot(*np.array(part.coords).T, label="" if name in named else name, **look)  # type: ignore[arg-type]
            named.add(name)


def _stimulus(ax: Axes, film: Film) -> Any:
    """The picture of one that varies, with its bar. Its outermost samples lie on the film's box."""
    from matplotlib import colors

    values, (left, bottom, right, top) = np.asarray(film.stimulus), region_of(film).bounds
    y, x = np.array([top - bottom, right - left]) / np.maximum(1, np.subtract(values.shape, 1)) / 2
    image = ax.imshow(
        values,
        colors.LinearSegmentedColormap.from_list("", RISING),
        colors.Normalize(*stimulus_range(film) or ()),
        extent=(left - x, right + x, bottom - y, top + y),
        origin="upper",
        interpolation="bilinear",
    )
    margin = 0.01 * math.hypot(right - left, top - bottom)
    ax.set(xlim=(left - margin, right + margin), ylim=(bottom - margin, top + margin))
    ax.figure.colorbar(image, ax=ax, shrink=0.8, label=canvas.stimulus_label(film))
    return image


def _patch(ax: Axes, area: shapely.Geometry, **look: Any) -> Any:
    from matplotlib import patches, path

    rings = shapely.get_rings(shapely.get_parts(shapely.orient_polygons(area)))
    outline = path.Path.make_compound_path(*(path.Path(x.coords, closed=True) for x in rings))
    return ax.add_patch(patches.PathPatch(outline, **look))


def _lines(ax: Axes, lines: Sequence[Reals], label: str, **look: Any) -> None:
    from matplotlib.collections import LineCollection

    if lines:
        ax.add_collection(LineCollection(lines, label=label, **look))
