"""What an SVG or a DXF file shows, before it is decided which of it is film."""

from collections import Counter
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
import shapely

from ridge_explorer.arrays import Reals
from ridge_explorer.checks import InputError

Line = Reals  # (k, 2)

MOST_CURVES, MOST_POINTS = 20_000, 2_000_000
BROWSER, ILLUSTRATOR, OLD_INKSCAPE = 96, 72, 90  # pixels to the inch
PIXELS = {"px": 25.4 / BROWSER, "px90": 25.4 / OLD_INKSCAPE}  # in mm; Illustrator's is "pt"
SAMPLES = 64  # to a Bézier curve, and to a quarter of a circle


class Mark(NamedTuple):
    """One visible shape. Coordinates are in the drawing's own unit, with y upward."""

    curves: list[shapely.LineString]
    layers: tuple[str, ...]  # the names that choose it: its layer, or an SVG's groups and colours
    fill: shapely.Geometry | None = None  # the area that it paints
    erases: bool = False  # that paint is white, as the page is
    pen: float | None = 0.0  # the width of its stroke, if it has one; mostly 0 in a DXF
    pen_erases: bool = False  # the stroke is white
    dashed: bool = False
    unstyled: bool = False  # the file gives its geometry alone: no fill, or no width for its stroke


class Scale(NamedTuple):
    """The size in mm of a drawing's unit, with a note on where that is from.

    If the file does not settle it, `mm` is None, the note says why, and `units` are likely ones.
    """

    mm: float | None
    note: str
    units: tuple[str, ...] = ()


@dataclass
class Drawing:
    """The visible `marks` in the order in which they are painted, and a count of all else.

    Only an SVG has a `page`, and only a DXF's origin means something.
    """

    scale: Scale
    page: shapely.Polygon | None = None
    has_origin: bool = False
    marks: list[Mark] = field(default_factory=list)
    left_out: Counter[str] = field(default_factory=Counter)
    notes: list[str] = field(default_factory=list)
    _curves: int = 0
    _points: int = 0

    def count(self, curves: int, points: int = 0) -> None:
        """Refuse a drawing as soon as it is past a limit. Copies count, whether seen or not."""
        self._curves, self._points = self._curves + curves, self._points + points
        if self._curves > MOST_CURVES:
            raise InputError(f"It has more than {MOST_CURVES:,} curves.")
        if self._points > MOST_POINTS:
            raise InputError(f"Its curves have more than {MOST_POINTS:,} points.")


def as_curves(lines: list[Line]) -> list[shapely.LineString]:
    """Those of some polylines that have a length."""
    if not all(np.isfinite(line).all() for line in lines):
        raise InputError("A curve has a coordinate that is not a finite number.")
    return [shapely.LineString(x) for x in lines if len(x) > 1 and np.ptp(x, axis=0).any()]


def filled(lines: list[Line], even_odd: bool) -> shapely.Geometry:
    """The area that closed `lines` fill, by the even-odd rule or else by the nonzero rule."""
    rings = as_curves([np.r_[line, line[:1]] for line in lines if len(line) > 2])
    if len(rings) == 1 and rings[0].is_simple:
        return shapely.Polygon(rings[0])
    faces = shapely.get_parts(shapely.polygonize(shapely.get_parts(shapely.union_all(rings))))
    inner = shapely.point_on_surface(faces)
    windings = np.zeros(len(faces), int)
    for ring, face in shapely.STRtree(inner).query(np.array(rings, object)).T:
        arms = shapely.get_coordinates(rings[ring]) @ [1, 1j] - complex(*inner[face].coords[0])
        windings[face] += round(np.angle(arms[1:] * arms[:-1].conj()).sum() / (2 * np.pi))
    return areas_of(shapely.union_all(faces[(windings % 2 if even_odd else windings) != 0]))


def areas_of(geometry: shapely.Geometry) -> shapely.MultiPolygon:
    """The polygons of a geometry, without any lines and points that an overlay left."""
    parts = shapely.get_parts(shapely.get_parts(geometry))
    return shapely.MultiPolygon([x for x in parts if x.area > 0])


def lines_of(geometry: shapely.Geometry) -> list[shapely.LineString]:
    """The lines of a geometry, without any points."""
    return [x for x in shapely.get_parts(shapely.get_parts(geometry)) if x.length > 0]
