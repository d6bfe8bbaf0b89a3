"""The layers drawn as a stack, seen from the side."""

import html
import math

import numpy as np
import shapely

from ridge_explorer.sheet.layer import Layer
from ridge_explorer.sheet.materials.response import is_active

WIDTH, STACK, LEAST_ROW, TOTAL = 380, 170, 15, 54  # pixels; the stack's width, and heights


def drawn(layers: tuple[Layer, ...], outline_mm: shapely.Polygon, chosen: int) -> str:
    """An SVG. A layer's bar is as high as it is thick, and lies where its region does along x."""
    left, _, right, _ = outline_mm.bounds
    thickness = sum(layer.thickness_mm for layer in layers)
    top, parts = 1.0, []
    for index, layer in reversed(list(enumerate(layers))):
        height = max(LEAST_ROW, TOTAL * layer.thickness_mm / thickness)
        look = "rx-active" if is_active(layer.material) else "rx-passive"
        look += " rx-chosen" * (index == chosen)
        for area in shapely.get_parts(outline_mm if layer.region is None else layer.region):
            ends = np.clip((np.array(area.bounds[::2]) - left) / (right - left), 0, 1)
            x, width = 1 + STACK * ends[0], STACK * (ends[1] - ends[0])
            parts.append(
                f'<rect class="{look}" x="{x:.1f}" y="{top:.1f}" width="{width:.1f}" '
                f'height="{height - 1:.1f}"/>'
            )
        words = html.escape(f"{index + 1}. {described(layer)}")
        parts.append(f'<text x="{STACK + 10}" y="{top + height / 2 + 3.5:.1f}">{words}</text>')
        top += height
    box = f'viewBox="0 0 {WIDTH} {top + 1:.0f}" role="img" aria-label="The layers from the side"'
    return f"<svg {box}>{''.join(parts)}</svg>"


def described(layer: Layer) -> str:
    """Its material and thickness, and any twist or tilt."""
    twist = f", twist {math.degrees(layer.twist):.3g}°" * bool(layer.twist)
    tilt = ", tilted" * any(layer.tilt)
    return f"{layer.material.name[:22]}, {layer.thickness_mm:g} mm{twist}{tilt}"
