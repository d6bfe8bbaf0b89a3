"""The outline of a film, in mm, from an SVG or a DXF drawing."""

import os
import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import PurePath
from typing import Any

import numpy as np
import shapely

from ridge_explorer import checks, wording
from ridge_explorer.arrays import sides_of
from ridge_explorer.checks import InputError
from ridge_explorer.reading import notes, previews, units
from ridge_explorer.reading.drawings.marks import PIXELS, Drawing, Mark, areas_of
from ridge_explorer.reading.drawings.parts import EDGES, Cutting, cutouts
from ridge_explorer.reading.file import File, naming, parsing
from ridge_explorer.reading.questions import Option, counted, listed, question
from ridge_explorer.storage import FilePath

Pieces = list[shapely.Polygon]

SUFFIXES = (".svg", ".dxf")
LARGEST = 20_000_000  # bytes
USUAL_SIZES = (0.5, 1000.0)  # mm; a drawing outside these may well be in another unit
OVERHANG = 2e-3  # of its area; a film that is past the page by less was drawn up to its edge
NO_CUT = re.compile(r"(?i)(?<![a-z])(engrav|etch|scor|raster|mark|fold|crease|bend|note|constr)")
OPTIONS = (
    Option("unit", "Unit", "Of the drawing's coordinates: mm, cm, m, um, in, mil, pt, px or px90"),
    Option("width_mm", "Width, mm", "The film's true width along x, in place of a unit", float),
    Option("layer", "Layer", "Read only this layer, or in an SVG this group or colour"),
    Option("part", "Part", "One part of several, counted from 1 for the largest", int),
    Option("edges", "Edges", "The film is what is painted, or what all curves cut out", EDGES),
    Option("slit_mm", "Slits, mm", "The width to cut open curves with; 0 leaves them out", float),
    Option("crop", "Crop", "Whether to cut the film off at the edge of an SVG's page", bool),
    Option("keep_origin", "Keep origin", "Keep the file's origin, or move it to the middle", bool),
)


@dataclass(frozen=True, repr=False)
class Outline:
    """What `load_outline` returns. `Film` takes one, and a notebook shows it with its notes.

    Attributes:
        polygon_mm: the film. Its origin is the centroid of its outer edge, unless a DXF has its
            own inside that edge.
        notes: its size, area and holes; where its unit is from; and what was left out.
        origin_mm: where that origin is in a DXF's own coordinates, unless it was chosen.
    """

    polygon_mm: shapely.Polygon
    notes: tuple[str, ...] = field(default=(), compare=False)
    origin_mm: tuple[float, float] = (0.0, 0.0)

    @property
    def preview(self) -> str:
        """A small picture, as SVG."""
        return previews.drawing([self.polygon_mm])

    def __repr__(self) -> str:
        return f"<Outline {' '.join(self.notes)}>"

    def _repr_html_(self) -> str:
        return notes.as_html(self.notes, self.preview)


def is_drawing(path: object) -> bool:
    """True for a path with the suffix of a drawing."""
    return isinstance(path, str | os.PathLike) and PurePath(path).suffix.lower() in SUFFIXES


def load_outline(
    path: FilePath | File,
    *,
    unit: str | None = None,
    width_mm: float | None = None,
    layer: str | Iterable[str] | None = None,
    part: int | None = None,
    edges: str | None = None,
    slit_mm: float | None = None,
    crop: bool | None = None,
    keep_origin: bool | None = None,
) -> Outline:
    """The outline that an SVG or a DXF file shows, at its true size.

    Where the file does not settle something, an `InputError` names the argument that does.

    Args:
        path: the drawing.
        unit: of its coordinates, in place of the file's own: a length such as "mm", "in" or "pt"
            (Illustrator's pixel), "px" (1/96 inch) or "px90" (old Inkscape's).
        width_mm: the film's true width along x, in place of a unit.
        layer: the layer to read, or several. In an SVG, a group's name or a colour will do.
        part: which of several parts is the film, from 1 for the largest. What the holes cut out
            is counted after them.
        edges: "paint" if the film is what a viewer shows as painted, or "curves" if every curve is
            a cut, so that one inside another is a hole.
        slit_mm: open curves are cut as slits of this width. With 0 they are left out.
        crop: whether a film that runs off an SVG's page ends there, as it does in a browser.
        keep_origin: True to keep the file's coordinates, and False to centre the film.

    >>> import pathlib, tempfile
    >>> path = pathlib.Path((folder := tempfile.TemporaryDirectory()).name, "strip.svg")
    >>> _ = path.write_text('<svg><rect width="50" height="10"/></svg>')
    >>> load_outline(path, width_mm=20).notes[0]
    'strip.svg: 20 × 4 mm, 80 mm², no hole.'
    """
    try:
        file = File.at(path, LARGEST)
    except OSError as error:
        name = (path if isinstance(path, File) else PurePath(path)).name
        raise InputError(f"{name} cannot be read: {error.strerror}.") from None
    checks.not_both(unit=unit, width_mm=width_mm)
    width = None if width_mm is None else checks.real("width_mm", width_mm, 1e-5, 1e6)
    slit = None if slit_mm is None else checks.real("slit_mm", slit_mm, 0, 1e4)
    edges = None if edges is None else checks.one_of("edges", edges, EDGES)
    crop = None if crop is None else checks.flag("crop", crop)
    with naming(file.name):
        drawing = _drawing(file)
        marks, told = _on_the_page(drawing, _of_layers(drawing, layer), crop), [*drawing.notes]
        layers = _layers_to_offer(marks)
        told += _layer_notes(marks, layers) if layer is None and edges is None else []
        mm, source = _unit(drawing, marks, unit, width)
        for _ in range(2 if width else 1):  # a slit's width needs the scale, which needs the film
            cutting = Cutting(marks, mm, layers)
            with parsing("an outline"):
                parts = _cropped(cutting.parts(edges, slit), drawing, crop)
            polygon = _chosen(parts, part, layers, cutting.notes)
            mm = width / (polygon.bounds[2] - polygon.bounds[0]) if width else mm
    outer = shapely.Polygon(polygon.exterior)
    has_origin = drawing.has_origin and shapely.contains_xy(outer, 0, 0)
    has_origin = has_origin if keep_origin is None else checks.flag("keep_origin", keep_origin)
    origin = (0, 0) if has_origin else outer.centroid.coords[0]
    polygon = shapely.transform(polygon, lambda points: np.round((points - origin) * mm, 10))
    told = [f"{file.name}: {described(polygon)}", source, *told, *cutting.notes]
    if has_origin and np.abs(outer.centroid.coords).max() > 1e-6 * outer.length:
        told.append("Its own origin is kept.")
    if drawing.left_out:
        told.append(f"Left out: {listed([counted(k, x) for x, k in drawing.left_out.items()])}.")
    size = sides_of(polygon.bounds).max()
    if not (unit or width or USUAL_SIZES[0] <= size <= USUAL_SIZES[1]):
        told[1] = notes.Doubt(
            f"{source} That makes {file.name} {size:.5g} mm across. If that is wrong, give "
            f"{wording.name('unit')} or {wording.name('width_mm')}."
        )
    x, y = np.multiply(origin, mm * (drawing.has_origin and keep_origin is None)).tolist()
    notes.warn_of(told)
    return Outline(polygon, tuple(told), (x, y))


def read(file: File, **options: Any) -> Outline:
    """`load_outline` with no warnings, for a caller that shows the notes itself."""
    with notes.unwarned():
        return load_outline(file, **options)


def described(polygon: shapely.Polygon) -> str:
    """The size, area and holes of an outline in mm."""
    width, height = sides_of(polygon.bounds)
    holes = counted(len(polygon.interiors), "hole") if polygon.interiors else "no hole"
    sizes = (wording.number(x, 4) for x in (width, height, polygon.area))
    return "{} × {} mm, {} mm², {}.".format(*sizes, holes)


def _drawing(file: File) -> Drawing:
    if file.suffix not in SUFFIXES:
        raise InputError("It is not an SVG or DXF file.")
    with parsing(f"an outline in {file.suffix[1:].upper()}"):
        if file.suffix == ".svg":
            from ridge_explorer.reading.drawings.svg import read as parse  # each is slow to import
        else:
            from ridge_explorer.reading.drawings.dxf import read as parse
        drawing = parse(file.data)
    if not drawing.marks:
        only = listed([counted(k, x) for x, k in drawing.left_out.items()])
        raise InputError(
            f"It shows no curves{f', and has only {only}' * bool(only)}. Turn any text or picture "
            "into paths."
        )
    return drawing


def _of_layers(drawing: Drawing, layer: str | Iterable[str] | None) -> list[Mark]:
    if layer is None:
        return drawing.marks
    from ridge_explorer.reading.drawings import svg_style  # slow to import

    known = {name.lower(): name for mark in drawing.marks for name in mark.layers}
    chosen = set()
    for name in [layer] if isinstance(layer, str) else checks.several("layer", layer, 1000):
        colour = svg_style.colour(str(name))
        key = str(name).lower() if str(name).lower() in known or not colour else colour.name
        if key not in known:
            offers = [("layer", x) for x in known.values()]
            raise question(f"Nothing shows on a layer {name!r}.", offers)
        chosen.add(known[key])
    drawing.notes.append(f"Only {listed([repr(x) for x in sorted(chosen)])} is read.")
    wanted = {name.lower() for name in chosen}
    return [x for x in drawing.marks if wanted & {name.lower() for name in x.layers}]


def _layers_to_offer(marks: list[Mark]) -> list[str]:
    """Those that would leave something out, with names before colours."""
    names = dict.fromkeys(name for mark in marks for name in mark.layers)
    offered = [x for x in list(names)[:200] if not all(x in mark.layers for mark in marks)]
    return sorted(offered, key=lambda name: name.startswith("#"))


def _layer_notes(marks: list[Mark], names: list[str]) -> list[str]:
    """Which layers are read together. One whose name says that it is not cut is asked about."""
    others = [x for x in names if not NO_CUT.search(x) and not x.startswith("#")]
    if uncut := [repr(x) for x in names if NO_CUT.search(x)]:
        raise question(
            f"By its name, {listed(uncut)} may not be for cutting.",
            [*(("layer", x) for x in others or names), ("edges", "curves")],
            previews.drawing([], [curve for mark in marks for curve in mark.curves]),
        )
    shown = [repr(x) for x in others or names]
    return [f"It is read from the layers or colours {listed(shown)}."] if len(shown) > 1 else []


def _on_the_page(drawing: Drawing, marks: list[Mark], crop: bool | None) -> list[Mark]:
    if drawing.page is None or crop is False:
        return marks
    page = drawing.page.buffer(1e-3 * drawing.page.length)
    shown = [x for x in marks if page.intersects(x.fill or shapely.MultiLineString(x.curves))]
    if not shown:
        raise question("All of it is off its page, so a browser shows nothing.", [("crop", False)])
    if len(shown) < len(marks):
        drawing.notes.append(f"Left out: {counted(len(marks) - len(shown), 'shape')} off the page.")
    return shown


def _unit(
    drawing: Drawing, marks: list[Mark], unit: str | None, width_mm: float | None
) -> tuple[float, str]:
    """The drawing's unit in mm, and a note on where that is from."""
    curves = [curve for mark in marks for curve in mark.curves]
    width, height = np.ptp(shapely.get_coordinates(curves), axis=0)
    if width_mm:
        return width_mm / (width or height), f"It is scaled to a width of {width_mm:g} mm, as told."
    if unit is not None:
        return _mm_of(unit), f"Its coordinates are in {unit}, as told."
    if drawing.scale.mm is None:
        sizes = listed([f"{width * _mm_of(x):.4g} mm ({x})" for x in drawing.scale.units], "or")
        raise question(
            f"{drawing.scale.note} By its unit, it is {sizes} wide. If none of "
            f"those is right, use {wording.name('width_mm')}.",
            [("unit", name) for name in drawing.scale.units],
            previews.drawing([], curves),
        )
    return drawing.scale.mm, drawing.scale.note


def _mm_of(unit: str) -> float:
    return PIXELS.get(str(unit).lower()) or units.length("unit", unit).scale


def _cropped(parts: Pieces, drawing: Drawing, crop: bool | None) -> Pieces:
    whole = shapely.MultiPolygon(parts)
    if drawing.page is None or crop is False or (whole - drawing.page).area < OVERHANG * whole.area:
        return parts
    if crop is None:
        raise question(
            "It runs off its page. A browser cuts it off there, and an editor shows it whole.",
            [("crop", True), ("crop", False)],
            previews.drawing([whole], [drawing.page]),
        )
    pieces = [x for piece in parts for x in areas_of(piece & drawing.page).geoms]
    if not pieces:
        raise InputError("None of the film is on its page.")
    return sorted(pieces, key=lambda x: -x.area)


def _chosen(parts: Pieces, part: int | None, layers: list[str], told: list[str]) -> shapely.Polygon:
    if part is None and len(parts) == 1:
        return parts[0]
    choices = [*parts, *cutouts(parts)]
    if part is None:
        sizes = [f"{k} has {x.area / parts[0].area:.0%}" for k, x in enumerate(choices, 1)][1:]
        within = f" From {len(parts) + 1} on they are what holes cut out, such as a part in a frame"
        offers = [("part", k + 1) for k in range(min(len(choices), 8))]
        raise question(
            f"It is in {len(parts)} pieces, and a film is one. Of the area of part 1, "
            f"{listed(sizes, most=5)}.{f'{within}.' * (len(choices) > len(parts))}",
            [*offers, *(("layer", x) for x in layers)],
            previews.drawing(choices, numbered=True),
        )
    number = checks.whole("part", part, 1, len(choices))
    told.append(f"It is part {number} of {len(choices)}, with what holes cut out counted.")
    return choices[number - 1]
