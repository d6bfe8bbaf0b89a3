"""The blueprint: the flat sheet before activation, as an SVG at true scale."""

import math
import re
import textwrap
from collections.abc import Iterable
from xml.etree.ElementTree import Element, SubElement, tostring

import numpy as np

from ridge_explorer.arrays import Reals
from ridge_explorer.drawing import sketch
from ridge_explorer.drawing.film_surface import layered_film
from ridge_explorer.files.marks import alignment_marks
from ridge_explorer.files.subject import sheet_of
from ridge_explorer.film.definition import Film
from ridge_explorer.sheet.patterns.hedgehog import Hedgehog
from ridge_explorer.sheet.patterns.pattern import pattern
from ridge_explorer.sheet.specimen import Specimen
from ridge_explorer.solving.shapes import Shape, caption

INKSCAPE = "http://www.inkscape.org/namespaces/inkscape"
PENS = {  # each layer's colour, and its width as a share of the sheet's radius
    "proto-ridges": (sketch.TABLE, 0.002),
    "reference-proto-ridge": (sketch.VALLEY, 0.008),
    "director": (sketch.DIRECTOR, 0.005),
    "upper-director": (sketch.VALLEY, 0.003),
    "region": (sketch.LOWER_FACE, 0.006),
    "slits": ("#000000", 0.006),
    "seams": (sketch.BODY, 0.005),
    "outline": ("#000000", 0.006),
    "alignment": ("#000000", 0.003),
    "notes": ("#000000", 0.012),
}


def render(subject: Shape | Film, specimen: Specimen) -> bytes:
    """One unit is a millimetre, and the origin is the pattern's. Each layer is a group."""
    flat, radius = sheet_of(subject, specimen), specimen.radius_mm
    left, bottom, right, top = (radius * x for x in flat.bounds)
    size, words = max(right - left, top - bottom) / 2, flat.label
    sheet = subject.pattern if isinstance(subject, Film) else pattern(subject.sheet)
    if isinstance(sheet, Hedgehog) and not layered_film(subject):
        words += f", α = {math.degrees(sheet.alpha):.4g}°"
    rows = [x for line in words.splitlines() for x in textwrap.wrap(line, 64)]
    low = np.array([left - 0.1 * size, bottom - (0.27 + 0.08 * len(rows)) * size])
    title = "Blueprint at true scale" + (
        "" if isinstance(subject, Film) else f": {caption(subject)}"
    )
    drawing = page(np.array([low, [low[0] + 2.2 * size, top + 0.1 * size]]), title)

    def add(name: str, lines: Iterable[Reals]) -> Element:
        colour, pen = PENS[re.sub(r"^layer-\d+-", "", name)]
        return layer(drawing, name, (radius * line for line in lines), colour, pen * size)

    groups = {name: add(name, lines) for name, lines in flat.lines().items()}
    for centre, own in flat.circles:
        x, y, r = (f"{radius * x + 0:.10g}" for x in (centre.real, 0 - centre.imag, own))
        SubElement(groups["outline"], "circle", cx=x, cy=y, r=r)
    add("alignment", alignment_marks(np.reshape(flat.bounds, (2, 2))))
    bar, under = 10 ** math.floor(math.log10(size)), bottom - 0.12 * size
    notes = add("notes", [np.array([[left, under], [left + bar, under]]) / radius])
    font = {"font-size": f"{0.06 * size:.4g}", "font-family": "sans-serif", "stroke": "none"}
    texts = [(row, 0, 0.26 + 0.08 * index) for index, row in enumerate(rows)]
    for text, at, level in ((f"{bar:g} mm", bar + 0.04 * size, 0.14), *texts):
        place = {"x": f"{left + at:.6g}", "y": f"{level * size - bottom:.6g}"}
        printable = "".join(filter(str.isprintable, text))  # XML has no control characters
        SubElement(notes, "text", font | place, fill="#000000").text = printable
    return as_bytes(drawing)


def page(box: Reals, title: str) -> Element:
    """An empty drawing between two corners, (2, 2), in mm."""
    (left, bottom), (right, top) = box
    width, height = right - left, top - bottom
    drawing = Element(
        "svg",
        {"xmlns": "http://www.w3.org/2000/svg", "xmlns:inkscape": INKSCAPE},
        width=f"{width:.10g}mm",
        height=f"{height:.10g}mm",
        viewBox=f"{left:.10g} {-top:.10g} {width:.10g} {height:.10g}",
    )
    SubElement(drawing, "title").text = title
    return drawing


def layer(drawing: Element, name: str, lines: Iterable[Reals], colour: str, pen: float) -> Element:
    """Add a group of polylines, which are in mm like the `pen`."""
    style = {"stroke": colour, "stroke-width": f"{pen:.4g}", "fill": "none"}
    editor = {"inkscape:groupmode": "layer", "inkscape:label": name}
    group = SubElement(drawing, "g", {"id": name, **style, **editor})
    for line in lines:  # SVG's y runs down the page
        SubElement(group, "polyline", points=" ".join(f"{x:.6g},{-y:.6g}" for x, y in line))
    return group


def as_bytes(drawing: Element) -> bytes:
    """The file."""
    return bytes(tostring(drawing, "utf-8", xml_declaration=True)) + b"\n"
