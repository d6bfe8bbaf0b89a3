"""Slits of no width in an outline, as in kirigami."""

import functools
from typing import Any

import numpy as np
import shapely

from ridge_explorer import checks
from ridge_explorer.arrays import sides_of
from ridge_explorer.checks import InputError
from ridge_explorer.sheet.regions import MOST_POINTS

HAIRLINE = 1e-4  # of the outline's size; a gap that is narrower is a slit
ALLOWED = "shapely lines in mm, or lists of points (x, y)"

Slits = tuple[shapely.LineString, ...]


def taken_out(outline: Any) -> tuple[Any, list[shapely.LineString]]:
    """An outline without the slits that are drawn into it, and those slits.

    They may be lines in a collection, edges that run there and back, or hairline gaps.
    """
    if (
        not isinstance(outline, shapely.Geometry)
        or not 0 < outline.length < np.inf
        or shapely.get_dimensions(outline) < 2
    ):
        return outline, []
    return _taken_out(outline)


@functools.lru_cache(maxsize=4)
def _taken_out(outline: shapely.Geometry) -> tuple[Any, list[shapely.LineString]]:
    if shapely.get_num_coordinates(outline) > MOST_POINTS:
        return outline, []
    mended = outline if outline.is_valid else shapely.make_valid(outline)
    parts = shapely.get_parts(shapely.get_parts(shapely.force_2d(mended)))
    lines, areas = (list(parts[shapely.get_dimensions(parts) == k]) for k in (1, 2))
    if len(areas) != 1 or not (outline.is_valid or lines):
        return outline, []
    width = HAIRLINE * sides_of(outline.bounds).max()
    closed = areas[0].buffer(width / 2, join_style="mitre").buffer(-width / 2, join_style="mitre")
    banks = areas[0].boundary.difference(closed.boundary.buffer(width))
    if banks.length < 100 * width:
        return (areas[0], lines) if lines else (outline, [])
    # Both banks of a gap fall on one line, once their corners are merged.
    banks = shapely.get_parts(shapely.line_merge(banks))
    corners = shapely.get_coordinates(banks)
    tree = shapely.STRtree(points := shapely.points(corners))
    near, other = tree.query(points, "dwithin", 2 * width)
    merged = np.stack([np.bincount(near, x) / np.bincount(near) for x in corners[other].T], 1)
    middles = shapely.union_all(shapely.set_coordinates(banks, merged))
    middles = shapely.get_parts(shapely.line_merge(middles))
    return closed.simplify(width), [*lines, *middles]


def checked(given: Any, outline_mm: shapely.Polygon) -> Slits:
    """Any `ALLOWED` slits. Each must be on the film, and together they must leave it whole."""
    lines = []
    for item in [given] if isinstance(given, shapely.Geometry) else _items(given):
        try:
            drawn = item if isinstance(item, shapely.Geometry) else shapely.LineString(item)
        except (TypeError, ValueError, shapely.errors.ShapelyError):
            checks.refuse("slits", item, ALLOWED)
        if shapely.get_dimensions(drawn) != 1 or not drawn.is_valid:
            checks.refuse("slits", item, ALLOWED)
        lines += shapely.get_parts(shapely.force_2d(drawn)).tolist()
    if not lines:
        return ()
    width = HAIRLINE * sides_of(outline_mm.bounds).max()
    inner = outline_mm.buffer(-width)
    for line in lines:
        if not line.intersects(inner):
            checks.refuse("slits", line.coords[:], "on the film")
    cut = outline_mm.difference(shapely.MultiLineString(lines).buffer(2 * width, quad_segs=2))
    if (count := (shapely.area(shapely.get_parts(cut)) > 100 * width**2).sum()) > 1:
        raise InputError(f"The slits cut the film into {count} pieces, and a film is one.")
    return tuple(lines)


def _items(given: Any) -> list[Any]:
    return checks.several("slits", given, 10_000, least=0)
