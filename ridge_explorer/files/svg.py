"""The blueprint: the flat sheet before activation, as an SVG at true scale."""

import math
from collections.abc import Iterable
from xml.etree.ElementTree import Element, SubElement, tostring

import numpy as np

from ridge_explorer.arrays import Reals
from ridge_explorer.drawing import sketch
from ridge_explorer.files.marks import alignment_marks
from ridge_explorer.sheet.patterns.hedgehog import Hedgehog
from ridge_explorer.sheet.patterns.pattern import pattern
from ridge_explorer.sheet.specimen import Specimen
from ridge_explorer.solving.shapes import Shape, caption, flat_sheet_of

INKSCAPE = "http://www.inkscape.org/namespaces/inkscape"
PENS = {  # each layer's colour, and its width as a share of the sheet's radius
    "proto-ridges": (sketch.TABLE, 0.002),
    "reference-proto-ridge": (sketch.VALLEY, 0.008),
    "director": (sketch.DIRECTOR, 0.005),
    "seams": (sketch.BODY, 0.005),
    "outline": ("#000000", 0.006),
    "alignment": ("#000000", 0.003),
    "notes": ("#000000", 0.012),
}


def render(shape: Shape, specimen: Specimen) -> bytes:
    """One unit is a millimetre, and the origin is the pattern's. Each layer is a group."""
    flat, radius = flat_sheet_of(shape, specimen), specimen.radius_mm
    left, bottom, right, top = (radius * x for x in flat.bounds)
    size = max(right - left, top - bottom) / 2
    width, height = 2.2 * size, top - bottom + 0.45 * size
    page = Element(
        "svg",
        {"xmlns": "http://www.w3.org/2000/svg", "xmlns:inkscape": INKSCAPE},
        width=f"{width:.10g}mm",
        height=f"{height:.10g}mm",
        viewBox=f"{left - 0.1 * size:.10g} {-top - 0.1 * size:.10g} {width:.10g} {height:.10g}",
    )
    SubElement(page, "title").text = f"Blueprint at true scale: {caption(shape)}"

    def layer(name: str, lines: Iterable[Reals]) -> Element:
        colour, pen = PENS[name]
        style = {"stroke": colour, "stroke-width": f"{pen * size:.4g}", "fill": "none"}
        editor = {"inkscape:groupmode": "layer", "inkscape:label": name}
        group = SubElement(page, "g", {"id": name, **style, **editor})
        for line in lines:  # SVG's y runs down the page
            points = " ".join(f"{x:.6g},{-y:.6g}" for x, y in line * radius)
            SubElement(group, "polyline", points=points)
        return group

    groups = {name: layer(name, lines) for name, lines in flat.lines().items()}
    for centre, own in flat.circles:
        x, y, r = (f"{radius * x + 0:.10g}" for x in (centre.real, 0 - centre.imag, own))
        SubElement(groups["outline"], "circle", cx=x, cy=y, r=r)
    layer("alignment", alignment_marks(np.reshape(flat.bounds, (2, 2))))
    bar, under = 10 ** math.floor(math.log10(size)), bottom - 0.12 * size
    notes = layer("notes", [np.array([[left, under], [left + bar, under]]) / radius])
    sheet, words = pattern(shape.sheet), flat.label
    font = {"font-size": f"{0.06 * size:.4g}", "font-family": "sans-serif", "stroke": "none"}
    words += f", α = {math.degrees(sheet.alpha):.4g}°" if isinstance(sheet, Hedgehog) else ""
    for text, at, level in ((f"{bar:g} mm", bar + 0.04 * size, 0.14), (words, 0, 0.26)):
        place = {"x": f"{left + at:.6g}", "y": f"{level * size - bottom:.6g}"}
        SubElement(notes, "text", font | place, fill="#000000").text = text
    return bytes(tostring(page, "utf-8", xml_declaration=True)) + b"\n"
