"""The blueprint: the flat disk before activation, as an SVG at true scale."""

import math
from collections.abc import Iterable
from dataclasses import replace
from xml.etree.ElementTree import Element, SubElement, tostring

import numpy as np
from numpy.typing import NDArray

from ridge_explorer.cone.solution import Solution
from ridge_explorer.drawing import sketch
from ridge_explorer.sheet.blueprint import director_lines
from ridge_explorer.sheet.field import DirectorField
from ridge_explorer.sheet.patterns import outline_of, pattern, proto_ridge_lines
from ridge_explorer.sheet.specimen import Specimen, core_of
from ridge_explorer.solving.shapes import caption

INKSCAPE = "http://www.inkscape.org/namespaces/inkscape"


def render(shape: Solution, specimen: Specimen) -> bytes:
    """One unit is a millimetre, and the origin is the disk's centre. Each layer is a group."""
    sheet, radius = pattern(shape.sheet), specimen.radius_mm
    core = core_of(specimen, sheet)
    left, width, height = -1.1 * radius, 2.2 * radius, 2.45 * radius
    page = Element(
        "svg",
        {"xmlns": "http://www.w3.org/2000/svg", "xmlns:inkscape": INKSCAPE},
        width=f"{width:.10g}mm",
        height=f"{height:.10g}mm",
        viewBox=f"{left:.10g} {left:.10g} {width:.10g} {height:.10g}",
    )
    SubElement(page, "title").text = f"Blueprint at true scale: {caption(shape)}"

    def layer(name: str, colour: str, pen: float) -> Element:
        style = {"stroke": colour, "stroke-width": f"{pen * radius:.4g}", "fill": "none"}
        editor = {"inkscape:groupmode": "layer", "inkscape:label": name}
        return SubElement(page, "g", {"id": name, **style, **editor})

    def draw(group: Element, lines: Iterable[NDArray[np.float64]]) -> None:
        for line in lines:  # SVG's y runs down the page
            points = " ".join(f"{x:.6g},{-y:.6g}" for x, y in line * radius)
            SubElement(group, "polyline", points=points)

    ridges = proto_ridge_lines(sheet, shape.n)
    draw(layer("proto-ridges", sketch.TABLE, 0.002), ridges[1:])
    draw(
        layer("director", sketch.DIRECTOR, 0.005),
        director_lines(replace(sheet, core=core)),
    )
    draw(layer("reference-proto-ridge", sketch.VALLEY, 0.008), ridges[:1])
    outline = layer("outline", "#000000", 0.006)
    for centre, size in outline_of(sheet, core).circles:
        x, y, r = (f"{radius * value + 0:.10g}" for value in (centre.real, 0 - centre.imag, size))
        SubElement(outline, "circle", cx=x, cy=y, r=r)

    notes, bar = layer("notes", "#000000", 0.012), 10 ** math.floor(math.log10(radius))
    draw(notes, [np.array([[-1, -1.12], [-1 + bar / radius, -1.12]])])
    font = {"font-size": f"{0.06 * radius:.4g}", "font-family": "sans-serif", "stroke": "none"}
    words = f"R = {radius:g} mm, λ₁ = {sheet.lambda1:.6g}, μ = {sheet.mu:.6g}"
    words += "" if isinstance(sheet, DirectorField) else f", α = {math.degrees(sheet.alpha):.4g}°"
    for text, at, level in ((f"{bar:g} mm", bar - 0.96 * radius, 1.14), (words, -radius, 1.26)):
        place = {"x": f"{at:.6g}", "y": f"{level * radius:.6g}"}
        SubElement(notes, "text", font | place, fill="#000000").text = text
    return bytes(tostring(page, "utf-8", xml_declaration=True)) + b"\n"
