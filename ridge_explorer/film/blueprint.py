"""A film as it is drawn flat: its edges and slits, and each layer's region, director and seams."""

import functools
import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import shapely

from ridge_explorer.arrays import Reals
from ridge_explorer.film import layered
from ridge_explorer.film.definition import Film, region_of, stack_of
from ridge_explorer.film.mesh.layout import radius_of, seams_on
from ridge_explorer.film.mesh.triangles import as_complex
from ridge_explorer.sheet.layer import Layer
from ridge_explorer.sheet.materials.response import is_active
from ridge_explorer.sheet.patterns.blueprint import SPACING
from ridge_explorer.sheet.patterns.extension import Extension
from ridge_explorer.sheet.patterns.streamlines import evenly, streamlines
from ridge_explorer.solving.shapes import FlatSheet

Lines = tuple[Reals, ...]  # polylines, each (k, 2), in units of the film's radius
KERF = 1e-6  # radii; the width that a slit is given, so that lines end on it
LINES_ACROSS = 3  # at least, on a narrow strip


class Blueprint(NamedTuple):
    """The lines of a film and of one of its layers.

    Attributes:
        edges: of the film. The first is the outer one.
        slits: the cuts in it.
        region: the edges of the layer, if it does not cover the film.
        director: at the layer's lower face. There are none if it makes no difference.
        upper_director: at its upper face, if it is twisted.
        seams: across which its director jumps.
    """

    edges: Lines
    slits: Lines
    region: Lines
    director: Lines
    upper_director: Lines
    seams: Lines


def blueprint_of(film: Film, layer: int | None = None) -> Blueprint:
    """The lines of one `layer`, or of the uppermost active one. No stimulus changes them."""
    index = layered.uppermost_active(film.layers) if layer is None else layer
    stack, region, twist = stack_of(film), region_of(film), film.layers[index].twist
    area, is_shown = stack.area_of(index), index in oriented_layers(film)
    seams = seams_on(stack.directors[index], region) if is_shown else []
    return Blueprint(
        _polylines(region.boundary),
        _polylines(_slits(film)),
        () if stack.covers[index].all() else _polylines(area.boundary),
        _director_lines(film, index, area, 0.0) if is_shown else (),
        _director_lines(film, index, area, twist) if is_shown and twist else (),
        _polylines(shapely.intersection([shapely.LineString(x) for x in seams], area)),
    )


def face_lines(film: Film, *, upper: bool) -> Lines:
    """The director that is seen from one side: in each zone, that of the nearest layer with one."""
    stack, layers = stack_of(film), oriented_layers(film)
    unseen, lines = list(stack.zones), list[Reals]()
    for index in layers[::-1] if upper else layers:
        if areas := [zone.area for zone in unseen if zone.covers[index]]:
            area = areas[0] if len(areas) == 1 else shapely.union_all(areas)
            lines += _director_lines(film, index, area, upper * film.layers[index].twist)
        unseen = [zone for zone in unseen if not zone.covers[index]]
    return tuple(lines)


def oriented_layers(film: Film) -> list[int]:
    """Those whose director makes a difference. A pattern's always counts, even at λ₁ = 1."""
    if not isinstance(film.pattern, tuple):
        return [0]
    return [index for index, layer in enumerate(film.layers) if _is_oriented(layer)]


def slit_open(film: Film, area: shapely.Geometry) -> shapely.Geometry:
    """A part of a film, in radii, with the slits as hairline gaps."""
    return area.difference(_slits(film).buffer(KERF / 2, quad_segs=1)) if film.slits else area


def named_lines(film: Film) -> dict[str, Sequence[Reals]]:
    """All the lines of a drawing, under the names of its layers."""
    drawn = blueprint_of(film)
    named: dict[str, Sequence[Reals]] = {"director": drawn.director, "seams": drawn.seams}
    if isinstance(film.pattern, tuple):
        named = {
            f"layer-{index}-{name.replace('_', '-')}": lines
            for index in range(len(film.layers))
            for name, lines in blueprint_of(film, index)._asdict().items()
            if lines and name not in ("edges", "slits")
        }
    return named | {"outline": drawn.edges} | ({"slits": drawn.slits} if drawn.slits else {})


def flat_sheet(film: Film, layer: int | None = None) -> FlatSheet:
    """The film before it is activated, with the director of a `layer` as for `blueprint_of`.

    If one is named, the sheet is only where that layer is.
    """
    stack, region, own = stack_of(film), region_of(film), film.pattern
    director = stack.directors[layered.uppermost_active(film.layers) if layer is None else layer]
    area = region if layer is None else stack.area_of(layer)
    if isinstance(own, tuple):
        label = "\n".join(layered.described(own))
    else:
        label = f"t = {film.specimen.thickness_mm:g} mm, λ₁ = {own.lambda1:.6g}, ν = {own.nu:g}"
    return FlatSheet(
        bounds=region.bounds,
        area_mm2=film.area_mm2,
        label=label,
        contains=lambda points: shapely.contains_xy(area, *points.T),
        director_at=lambda points: np.angle(director.at(points @ np.array([1, 1j]))[0]),
        lines=lambda: named_lines(film),
    )


def _is_oriented(layer: Layer) -> bool:
    material = layer.material
    swells_evenly = np.all(np.equal(material.nu, -1))
    return bool(material.modulus_along_mpa or (is_active(material) and not swells_evenly))


def _slits(film: Film) -> shapely.Geometry:
    lines = shapely.transform(shapely.MultiLineString(film.slits), lambda x: x / film.radius_mm)
    return lines.intersection(region_of(film))


def _polylines(geometry: shapely.Geometry) -> Lines:
    parts = shapely.get_parts(geometry) if np.size(geometry) else ()
    return tuple(np.array(x.coords) for x in parts if x.length)


def _director_lines(film: Film, layer: int, area: shapely.Geometry, turn: float) -> Lines:
    usual, width = SPACING * radius_of(region_of(film)), 2 * area.area / area.length
    spacing = max(usual / 10, min(usual, width / LINES_ACROSS))
    turn = round(math.remainder(turn, math.pi), 12)
    return _traced(stack_of(film).directors[layer], slit_open(film, area), spacing, turn)


@functools.lru_cache(maxsize=16)
def _traced(director: Extension, area: shapely.Geometry, spacing: float, turn: float) -> Lines:
    lines = (evenly(as_complex(x), spacing / 4) for x in streamlines(director, area, spacing, turn))
    return tuple(np.stack([line.real, line.imag], 1) for line in lines)
