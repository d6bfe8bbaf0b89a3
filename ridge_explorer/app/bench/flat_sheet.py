"""The flat sheet as SVG, with all that has been put on it. Its units are mm, and y is up."""

import math
from collections.abc import Iterable

import numpy as np
import shapely

from ridge_explorer import wording
from ridge_explorer.app.bench import edits, fixtures, gestures
from ridge_explorer.app.state.settings import Settings
from ridge_explorer.app.state.stimuli import Spot
from ridge_explorer.arrays import Reals, sides_of
from ridge_explorer.checks import InputError
from ridge_explorer.sheet.layer import Layer
from ridge_explorer.sheet.materials.material import is_passive
from ridge_explorer.space import places
from ridge_explorer.space.rig import Clamp, Force, Pin

MARGIN = 0.08  # of the sheet's size
FLATTEST = 0.55  # the picture's height over its width, which leaves room to draw beside a strip
TICKS = 19  # of the director, along the sheet
CHARGES = {0.5: "+½", -0.5: "−½"}


def frame(settings: Settings) -> list[float]:
    """The left, the bottom, the width and the height of the picture."""
    bounds = edits.outline_mm(settings).bounds
    sides = sides_of(bounds) + 2 * MARGIN * sides_of(bounds).max()
    sides = np.maximum(sides, FLATTEST * sides[::-1])
    return [*(np.reshape(bounds, (2, 2)).mean(0) - sides / 2).tolist(), *sides.tolist()]


def drawn(settings: Settings, chosen: int) -> str:
    """With the director of the `chosen` layer. Settings that make no film are drawn too."""
    outline, layers = edits.outline_mm(settings), edits.layers_of(settings)
    size = float(sides_of(outline.bounds).max())
    parts = [_path("sheet", outline, size)]
    for layer in (x for x in layers if x.region is not None):
        look = "passive" if is_passive(layer.material) else "active"
        parts.append(_path(look, layer.region.intersection(outline), size))
    if settings.layers and isinstance(spot := settings.exposure, Spot):
        at = f'cx="{spot.x_mm}" cy="{-spot.y_mm}"'
        parts += [
            f'<circle class="rx-spot" {at} r="{spot.radius_mm * x}"/>' for x in (1.3, 0.9, 0.5)
        ]
    if not is_passive(layers[chosen].material):
        parts += _director(layers[chosen], outline, size)
    parts += [_path("slit", line.intersection(outline), size) for line in settings.slits]
    parts += _fixtures(settings, outline, size)
    return "".join([*parts, _scale(frame(settings), size)])


def _director(layer: Layer, outline: shapely.Polygon, size: float) -> list[str]:
    area = outline if layer.region is None else layer.region.intersection(outline)
    step = min(size / TICKS, max(2 * area.area / (area.length or 1) / 2.2, size / 50))
    x, y = (
        (low + high) / 2
        + step * (np.arange(count := math.ceil((high - low) / step)) - (count - 1) / 2)
        for low, high in np.reshape(outline.bounds, (2, 2)).T
    )
    points = (x[:, None] + 1j * y).ravel()
    points = points[shapely.contains_xy(area, points.real, points.imag)]
    try:
        arms = 0.4 * step * gestures.director_at(layer.director, outline, points)
    except InputError:
        return []
    ends = np.stack([points - arms, points + arms], 1)[np.isfinite(arms)]
    parts = [f'<path class="rx-ticks" d="{_lines(np.stack([ends.real, ends.imag], -1), size)}"/>']
    for left, up, charge in gestures.marks_of(layer).defects:
        name = CHARGES.get(charge, f"{charge:+g}".replace("-", "−"))
        parts.append(_badge("defect", left, up, name, size))
    return parts


def _fixtures(settings: Settings, outline: shapely.Polygon, size: float) -> list[str]:
    named = {"rim": Clamp("rim"), "hub": Clamp("hub")}.get(str(settings.mount))
    hub, parts = next(iter(outline.interiors), None), []
    for fixture in (*fixtures.fixtures_of(settings), *filter(None, [named])):
        try:
            place = places.on_film(fixture.place or outline, outline, hub)
        except InputError:
            continue
        look = (
            "clamp" if isinstance(fixture, Clamp) else "pin" if isinstance(fixture, Pin) else "load"
        )
        if place.length:
            parts.append(_path(look + " rx-area" * bool(place.area), place, size))
        if isinstance(fixture, Force) or not place.length:
            middle = (
                place.interpolate(0.5, normalized=True)
                if place.geom_type == "LineString"
                else place.centroid
            )
            parts.append(_badge(look, middle.x, middle.y, "F" * isinstance(fixture, Force), size))
    return parts


def _badge(look: str, x: float, y: float, text: str, size: float) -> str:
    return (
        f'<g class="rx-badge rx-{look}" '
        f'transform="translate({x:.5g} {-y:.5g}) scale({size / 260:.4g})">'
        f'<circle r="10"/><text y="3.8">{text}</text></g>'
    )


def _scale(frame: list[float], size: float) -> str:
    """A bar of a round length in the lower left corner, and the axes' names."""
    left, bottom, width, height = frame
    length, unit = float(f"{size / 5:.0e}"), max(width, height) / 260
    words = wording.quantity(length * 1e-3, "m")
    return (
        f'<g class="rx-scale" transform="translate({left:.5g} {-bottom:.5g}) scale({unit:.4g})">'
        f'<path d="M3 -4h{length / unit:.1f}"/>'
        f'<text x="{length / unit + 7:.1f}" y="-1">{words}</text>'
        f'<text x="{width / unit - 2:.1f}" y="-1" text-anchor="end">x → y ↑</text></g>'
    )


def _path(look: str, shape: shapely.Geometry, size: float) -> str:
    parts = shapely.get_parts(shapely.get_parts(shape.simplify(size / 1000)))
    lines = [x for part in parts for x in (shapely.get_rings(part) if part.area else [part])]
    return f'<path class="rx-{look}" d="{_lines(map(shapely.get_coordinates, lines), size)}"/>'


def _lines(lines: Iterable[Reals], size: float) -> str:
    places = 3 - math.floor(math.log10(size))
    rounded = ((line * [1, -1]).round(places).tolist() for line in lines if len(line))
    return "".join("M" + " ".join(f"{x:g},{y:g}" for x, y in line) for line in rounded)
