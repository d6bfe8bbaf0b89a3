"""What each tool makes of a stroke on the flat sheet.

A gesture takes the settings from before the stroke and all its points so far, so the film can
follow a drag with no step piled on another.
"""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import shapely

from ridge_explorer.app.bench import edits, fixtures
from ridge_explorer.app.bench.edits import Changes
from ridge_explorer.app.state import stimuli
from ridge_explorer.app.state.settings import Settings
from ridge_explorer.app.state.stimuli import Spot
from ridge_explorer.arrays import Plane, sides_of
from ridge_explorer.checks import InputError
from ridge_explorer.film import layered
from ridge_explorer.sheet.directors.combed import MOST_STROKES, Combed
from ridge_explorer.sheet.layer import Layer
from ridge_explorer.sheet.materials.response import is_active
from ridge_explorer.sheet.patterns.hedgehog import Hedgehog
from ridge_explorer.sheet.patterns.of_layer import director_on
from ridge_explorer.space import places
from ridge_explorer.space.rig import Clamp, Force, Load

# Each is a share of the sheet's size.
REACH = 0.05  # within which a press takes hold of something, and under which a drag is a click
BRUSH, HINGE, SPOT = 0.13, 0.08, 0.15
STIFFNESS = 0.1  # of the director under the comb, which keeps a scribble's dabs small


class Stroke(NamedTuple):
    """The `path` of the pointer as x + iy in mm, on the sheet of the `settings`, in a `layer`."""

    settings: Settings
    layer: int
    path: Plane

    @property
    def outline(self) -> shapely.Polygon:
        """The sheet, in mm."""
        return edits.outline_mm(self.settings)

    @property
    def size(self) -> float:
        """The sheet's longer side."""
        return float(sides_of(self.outline.bounds).max())

    @property
    def ends(self) -> tuple[complex, complex]:
        """The first and the last point, rounded as one would type them."""
        places = 2 - math.floor(math.log10(self.size))
        first, last = np.round(self.path[[0, -1]], places).tolist()
        return first, last

    @property
    def is_click(self) -> bool:
        """True if it ends about where it began."""
        return bool(abs(self.path[-1] - self.path[0]) < REACH * self.size)

    def is_on_sheet(self, point: complex) -> bool:
        """True within the outer edge, since a defect may sit in a hole."""
        return bool(
            shapely.contains_xy(shapely.Polygon(self.outline.exterior), point.real, point.imag)
        )


def marks_of(layer: Layer) -> Combed:
    """A spiral is an even director with a defect of charge 1, which can then be dragged."""
    marks = layer.director if isinstance(layer.director, Combed) else Combed(layer.director)
    if isinstance(marks.base, Hedgehog):
        return replace(marks, base=marks.base.alpha, defects=((0, 0, 1), *marks.defects))
    return marks


def director_at(director: object, outline_mm: shapely.Polygon, points: Plane) -> Plane:
    """A layer's unit director at points in mm."""
    radius = layered.radius_of(outline_mm)
    region = shapely.transform(outline_mm, lambda x: x / radius)
    return director_on(director, region, radius).at(points / radius)[0]


def comb(stroke: Stroke) -> Changes:
    """Dabs along the path, each of which turns the director under it to the path's direction."""
    marks, radius = marks_of(_oriented(stroke)), float(f"{BRUSH * stroke.size:.2g}")
    lengths = np.append(0, np.cumsum(np.abs(np.diff(stroke.path))))
    if lengths[-1] < radius / 2:
        return {}
    stops = np.arange(radius / 4, lengths[-1] - radius / 4 + 1e-9, 0.7 * radius)
    behind, middles, ahead = (
        np.interp(stops + x, lengths, stroke.path) for x in radius / 4 * np.arange(-1, 2)
    )
    if len(marks.strokes) + len(stops) > MOST_STROKES:
        raise InputError(f"A layer has at most {MOST_STROKES} dabs. Undo some, or empty “Combed”.")
    ways = np.nan_to_num(
        np.angle(((ahead - behind) / director_at(marks, stroke.outline, middles)) ** 2)
    )
    # Neighbouring dabs overlap, so their turns are found together.
    overlaps = np.exp(-((np.abs(middles[:, None] - middles) / radius) ** 2))
    turns = np.linalg.solve(overlaps + STIFFNESS * np.eye(len(stops)), np.unwrap(ways) / 2)
    dabs = np.c_[middles.real, middles.imag, np.full(len(stops), radius), turns.clip(-3, 3)].round(
        3
    )
    combed = replace(marks, strokes=(*marks.strokes, *dabs.tolist()))
    return edits.with_layer(stroke.settings, stroke.layer, director=combed)


def defect(charge: float) -> Callable[[Stroke], Changes]:
    """Drop one of this charge, or drag the one that is pressed. Off the sheet it is gone."""

    def gesture(stroke: Stroke) -> Changes:
        marks, (first, last) = marks_of(_oriented(stroke)), stroke.ends
        distances = [abs(complex(x, y) - first) for x, y, _ in marks.defects]
        is_held = min(distances, default=math.inf) < REACH * stroke.size
        index = int(np.argmin(distances)) if is_held else len(distances)
        if is_held:
            last += complex(*marks.defects[index][:2]) - first
        moved = (
            round(last.real, 9),
            round(last.imag, 9),
            marks.defects[index][2] if is_held else charge,
        )
        defects = edits.replaced(marks.defects, index, *[moved] * stroke.is_on_sheet(last))
        return edits.with_layer(
            stroke.settings, stroke.layer, director=replace(marks, defects=defects)
        )

    return gesture


def hinge(stroke: Stroke) -> Changes:
    """A band of active material on top, with its director across the band."""
    if stroke.is_click:
        return {}
    (first, last), layers = _straightened(stroke), edits.layers_of(stroke.settings)
    thickness = sum(x.thickness_mm for x in layers if x.region is None) or layers[0].thickness_mm
    width = float(f"{np.clip(10 * thickness, HINGE * stroke.size, 2 * HINGE * stroke.size):.2g}")
    band = _line(first, last).buffer(width / 2, cap_style="flat")
    across = math.remainder(np.angle(last - first) + math.pi / 2, math.pi)
    return _on_top(stroke, Layer(edits.active_material(layers), thickness, across, region=band))


def patch(stroke: Stroke) -> Changes:
    """A rectangle on top: passive on an active sheet, and active on a passive one."""
    if not (box := _box(stroke)):
        return {}
    layers = edits.layers_of(stroke.settings)
    whole = [x for x in layers if x.region is None] or [layers[0]]
    material = edits.BACKING if is_active(whole[-1].material) else edits.active_material(layers)
    return _on_top(stroke, Layer(material, whole[-1].thickness_mm, region=box))


def slit(stroke: Stroke) -> Changes:
    """A straight cut."""
    if stroke.is_click or not (line := _line(*_straightened(stroke))).intersects(stroke.outline):
        return {}
    return {"slits": (*stroke.settings.slits, line)}


def clamp(stroke: Stroke) -> Changes:
    """A click clamps the nearest side, and a drag a rectangle. A drawn clamp can be dragged."""
    if moved := _dragged(stroke, Clamp):
        return moved
    box, press = _box(stroke), shapely.Point(stroke.ends[0].real, stroke.ends[0].imag)
    side = min(places.SIDES, key=lambda x: places.on_film(x, stroke.outline, None).distance(press))
    own = fixtures.fixtures_of(stroke.settings)
    if (box is None and not stroke.is_click) or (new := Clamp(box or side)) in own:
        return {}
    return fixtures.with_fixtures(stroke.settings, (*own, new))


def weight(stroke: Stroke) -> Changes:
    """Hang a small mass at a point, or drag the load that is pressed."""
    if moved := _dragged(stroke, Load):
        return moved
    last = stroke.ends[1]
    if not shapely.intersects_xy(stroke.outline, last.real, last.imag):
        return {}
    new = Force.from_grams((last.real, last.imag), fixtures.gentle_grams(stroke.settings))
    return {"loads": (*stroke.settings.loads, new)}


def light(stroke: Stroke) -> Changes:
    """Put the spot under the pointer. A film that is at rest is warmed, so that it answers."""
    now, layers, last = stroke.settings, edits.layers_of(stroke.settings), stroke.ends[1]
    if not (span := stimuli.span_of(stimuli.active_materials(layers))):
        raise InputError("Every layer is passive, so light does nothing. Add an active one.")
    radius = (
        now.exposure.radius_mm
        if isinstance(now.exposure, Spot)
        else float(f"{SPOT * stroke.size:.2g}")
    )
    changes = edits.with_layers(now, layers) | {"exposure": Spot(last.real, last.imag, radius)}
    return changes | ({"stimulus": sum(span) / 2} if now.layers and now.stimulus == span[0] else {})


class Tool(NamedTuple):
    """A gesture, and what to do with it."""

    gesture: Callable[[Stroke], Changes]
    hint: str


TOOLS = {
    "Comb": Tool(comb, "Drag to comb the director along your stroke."),
    "+½": Tool(defect(0.5), "Click to drop a defect of charge +½, or drag any defect."),
    "−½": Tool(defect(-0.5), "Click to drop a defect of charge −½, or drag any defect."),
    "+1": Tool(defect(1), "Click to drop a defect of charge +1, or drag any defect."),
    "Light": Tool(light, "Drag a spot of light or heat over the sheet."),
    "Hinge": Tool(hinge, "Drag a line, along which the sheet is to fold."),
    "Patch": Tool(patch, "Drag a rectangle, to lay a second material on it."),
    "Slit": Tool(slit, "Drag a line to cut the sheet."),
    "Clamp": Tool(clamp, "Click a side or drag a rectangle to clamp it."),
    "Mass": Tool(weight, "Click to hang a mass, or drag one."),
}


def _oriented(stroke: Stroke) -> Layer:
    layer = edits.layers_of(stroke.settings)[stroke.layer]
    if not stimuli.active_materials((layer,)):
        raise InputError(
            f"Layer {stroke.layer + 1} is passive, so it has no director. Choose another."
        )
    return layer


def _straightened(stroke: Stroke) -> tuple[complex, complex]:
    """Its ends, level or upright if they nearly are."""
    first, last = stroke.ends
    way = last - first
    is_level, is_upright = abs(way.imag) < 0.1 * abs(way), abs(way.real) < 0.1 * abs(way)
    return first, complex(
        first.real if is_upright else last.real, first.imag if is_level else last.imag
    )


def _line(first: complex, last: complex) -> shapely.LineString:
    return shapely.LineString([(first.real, first.imag), (last.real, last.imag)])


def _box(stroke: Stroke) -> shapely.Polygon | None:
    """None while it is too thin to be meant, or off the sheet."""
    box = _line(*stroke.ends).envelope
    is_wide = sides_of(box.bounds).min() > REACH / 2 * stroke.size
    return box if is_wide and box.intersection(stroke.outline).area else None


def _on_top(stroke: Stroke, layer: Layer) -> Changes:
    if not layer.region.intersection(stroke.outline).area:
        return {}
    return edits.with_layers(stroke.settings, (*edits.layers_of(stroke.settings), layer))


def _dragged(stroke: Stroke, kind: object) -> Changes:
    """The changes that move the fixture of this kind under the press, if there is one."""
    own, (first, last) = fixtures.fixtures_of(stroke.settings), stroke.ends
    press, way = shapely.Point(first.real, first.imag), last - first
    for index, fixture in enumerate(own):
        place = fixture.place if isinstance(fixture, kind) else None  # type: ignore[arg-type]
        if isinstance(place, shapely.Geometry) and place.distance(press) < REACH * stroke.size:
            there = shapely.transform(
                place, lambda x: (x + np.array([way.real, way.imag])).round(9)
            )
            kept = [replace(fixture, place=there)] * there.intersects(stroke.outline)
            return fixtures.with_fixtures(stroke.settings, edits.replaced(own, index, *kept))
    return {}
