"""The outline of a film as a polygon, from any of the ways in which a user can give it."""

import re
from typing import Any, TypeAlias

import numpy as np
import scipy
import shapely

from ridge_explorer import checks, wording
from ridge_explorer.arrays import Flags, sides_of
from ridge_explorer.checks import InputError
from ridge_explorer.reading import drawings
from ridge_explorer.reading.questions import example

NAMES = ("ring", "disk", "mask")
MOST_POINTS = 200_000
SIZES = (0.01, 100.0)  # of an outline, in specimen radii
ALLOWED = (
    '"ring", "disk", "mask", a rectangle\'s (width, height) in mm, a shapely polygon, an Outline, '
    "or the path of an SVG or DXF file"
)

Outline: TypeAlias = str | shapely.Polygon


def drawn(outline: Any) -> drawings.Outline | None:
    """The drawing that `outline` is or names by its path; None for any other kind of outline."""
    if drawings.is_drawing(outline):
        return drawings.load_outline(outline)
    return outline if isinstance(outline, drawings.Outline) else None


def polygon_of(outline: Any) -> shapely.Polygon:
    """Any `ALLOWED` outline but one of the `NAMES`, as a valid polygon in mm."""
    if drawing := drawn(outline):
        outline = drawing.polygon_mm
    elif isinstance(outline, tuple | list) and len(outline) == 2:
        x, y = (checks.real("outline", side, 1e-5, 1e6, unit=" mm") / 2 for side in outline)
        outline = shapely.box(-x, -y, x, y)
    elif isinstance(outline, shapely.LineString) and outline.is_closed:
        outline = shapely.Polygon(outline)
    if not isinstance(outline, shapely.Geometry) or shapely.get_dimensions(outline) < 2:
        checks.refuse("outline", outline, ALLOWED)
    return _one_piece(shapely.force_2d(outline))


def checked(outline: Any, radius_mm: float) -> Outline:
    """Any `ALLOWED` outline as one of the `NAMES`, or as a polygon in mm that suits a radius."""
    if isinstance(outline, str) and outline in NAMES:
        return outline
    drawing = drawn(outline)
    polygon = polygon_of(drawing or outline)
    least, most = (size * radius_mm for size in SIZES)
    span = sides_of(polygon.bounds).max()
    if not (least <= span and np.abs(polygon.bounds).max() <= most):
        cause = (
            f"For a radius of {radius_mm:g} mm, the outline must be at least {least:g} mm across "
            f"and within {most:g} mm of the origin. Its bounds are "
            f"({', '.join(f'{x:.4g}' for x in polygon.bounds)}) mm."
        )
        if drawing and drawing.notes:
            source = drawing.notes[1].partition(" That makes")[0]
            raise example(f"{cause} {source} Is it in another unit?", "unit", "mm", drawing.preview)
        raise InputError(cause)
    return polygon


def from_text(text: str | None) -> str | tuple[float, float] | None:
    """An outline as it is typed: "20x4" is a rectangle, and any other text stands for itself."""
    number = r"\s*(\d+\.?\d*(?:e-?\d+)?|\.\d+)\s*"
    sides = re.fullmatch(f"{number}[x×]{number}", text or "", re.IGNORECASE)
    return (float(sides[1]), float(sides[2])) if sides else text


def _one_piece(geometry: shapely.Geometry) -> shapely.Polygon:
    name = wording.name("outline")
    if geometry.is_empty:
        raise InputError(f"The {name} is empty.")
    if (count := shapely.get_num_coordinates(geometry)) > MOST_POINTS:
        raise InputError(f"The {name} may have {MOST_POINTS:,} points; this one has {count:,}.")
    parts = [x for x in shapely.get_parts(geometry) if shapely.get_dimensions(x) == 2]
    for part in parts:
        if not part.is_valid:
            why, *place = re.split(r"[\[\]]", shapely.is_valid_reason(part))
            near = ", ".join(f"{float(x):.4g}" for x in "".join(place).split())
            fault = "crosses itself" if "intersection" in why else f"is not valid ({why.lower()})"
            raise InputError(f"The {name} {fault} near ({near}) mm.")
    whole = parts[0] if len(parts) == 1 else shapely.union_all(parts)
    if not isinstance(whole, shapely.Polygon):
        raise InputError(
            f"The {name} is in {len(whole.geoms)} pieces, and a film is one. Join them, or solve "
            "each by itself."
        )
    if not whole.boundary.is_simple:
        raise InputError(f"A hole of the {name} touches another edge. Leave some film between.")
    return shapely.orient_polygons(shapely.remove_repeated_points(whole))


def ring(hub: complex, core: float) -> shapely.Polygon:
    """The unit disk, less a hole of the radius `core` if that is not 0."""
    circle = np.exp(2j * np.pi * np.arange(1440) / 1440)
    rim, hole = (np.c_[z.real, z.imag] for z in (circle, hub + core * circle.conj()))
    return shapely.Polygon(rim, [hole] if core else [])


def of_mask(mask: Flags, first: complex, spacing: float) -> shapely.Polygon:
    """The smooth outline of a mask whose rows run along x from the place `first`.

    Specks and pinholes of a few samples are smoothed away. Raises InputError for several pieces.
    """
    from contourpy import contour_generator

    margin = 5
    level = scipy.ndimage.gaussian_filter(np.pad(mask.astype(float), margin), 1.0)
    lines = contour_generator(z=level, line_type="Separate").lines(0.5)
    rings = [(np.asarray(x)[:, ::-1] - margin) * spacing + (first.real, first.imag) for x in lines]
    area = shapely.build_area(shapely.MultiLineString(rings))
    return _one_piece(area.simplify(spacing / 4))
