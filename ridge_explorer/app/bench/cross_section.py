"""The layers drawn as a stack, seen from the side."""

import html
import math

import numpy as np
import shapely

from ridge_explorer.sheet.layer import Layer
from ridge_explorer.sheet.materials.response import is_active

WIDTH, STACK, LINE, TOTAL = 380, 170, 15, 54  # pixels: two widths, a line of text, and the stack


def drawn(layers: tuple[Layer, ...], outline_mm: shapely.Polygon, chosen: int) -> str:
    """An SVG. A layer's bar is as high as it is thick, and lies where its region does along x."""
    areas = [outline_mm if x.region is None else x.region & outline_mm for x in layers]
    tops: list[float] = []
    for layer, area in zip(layers, areas, strict=True):
        under = [top for top, other in zip(tops, areas, strict=False) if (area & other).area]
        tops.append(max(under, default=0) + layer.thickness_mm)
    (left, _, right, _), height = outline_mm.bounds, max(TOTAL, LINE * len(layers))
    scale, parts = (height - 2) / max(tops), []
    for index, layer in enumerate(layers):
        top = height - 1 - scale * tops[index]
        look = "rx-active" if is_active(layer.material) else "rx-passive"
        look += " rx-chosen" * (index == chosen and len(layers) > 1)
        for part in shapely.get_parts(areas[index]) if areas[index].area else ():
            first, last = STACK * (np.array(part.bounds[::2]) - left) / (right - left)
            parts.append(
                f'<rect class="{look}" x="{1 + first:.1f}" y="{top:.1f}" '
                f'width="{last - first:.1f}" height="{max(2, scale * layer.thickness_mm):.1f}"/>'
            )
        words, y = html.escape(described(layer)), height * (1 - (index + 0.5) / len(layers)) + 4
        parts.append(f'<text x="{STACK + 10}" y="{y:.1f}">{index + 1}. {words}</text>')
    box = f'viewBox="0 0 {WIDTH} {height}" role="img" aria-label="The layers from the side"'
    return f"<svg {box}>{''.join(parts)}</svg>"


def described(layer: Layer) -> str:
    """Its material and thickness, and any twist or tilt."""
    twist = f", twist {math.degrees(layer.twist):.3g}°" * bool(layer.twist)
    tilt = ", tilted" * any(layer.tilt)
    return f"{layer.material.name[:22]}, {layer.thickness_mm:g} mm{twist}{tilt}"
