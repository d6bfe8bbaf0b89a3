"""The blueprint: the flat sheet before activation, as an SVG at true scale."""

import math
from collections.abc import Iterable
from dataclasses import replace
from xml.etree.ElementTree import Element, SubElement, tostring

import numpy as np

from ridge_explorer.arrays import Reals
from ridge_explorer.cone.results.solution import Solution
from ridge_explorer.drawing import sketch
from ridge_explorer.files.flat_sheet import alignment_marks
from ridge_explorer.film.blueprint import blueprint_of
from ridge_explorer.film.solution import FilmSolution
from ridge_explorer.sheet.patterns.blueprint import director_lines
from ridge_explorer.sheet.patterns.hedgehog import Hedgehog
from ridge_explorer.sheet.patterns.pattern import outline_of, pattern, proto_ridge_lines
from ridge_explorer.sheet.specimen import Specimen, core_of
from ridge_explorer.solving.shapes import caption

INKSCAPE = "http://www.inkscape.org/namespaces/inkscape"


def render(shape: Solution | FilmSolution, specimen: Specimen) -> bytes:
    """One unit is a millimetre, and the origin is the pattern's. Each layer is a group."""
    sheet, radius = pattern(shape.sheet), specimen.radius_mm
    bounds = shape.film.polygon_mm.bounds if isinstance(shape, FilmSolution) else None
    left, bottom, right, top = bounds or (-radius, -radius, radius, radius)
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

    def layer(name: str, colour: str, pen: float) -> Element:
        style = {"stroke": colour, "stroke-width": f"{pen * size:.4g}", "fill": "none"}
        editor = {"inkscape:groupmode": "layer", "inkscape:label": name}
        return SubElement(page, "g", {"id": name, **style, **editor})

    def draw(group: Element, lines: Iterable[Reals]) -> None:
        for line in lines:  # SVG's y runs down the page
            points = " ".join(f"{x:.6g},{-y:.6g}" for x, y in line * radius)
            SubElement(group, "polyline", points=points)

    if isinstance(shape, FilmSolution):
        drawn = blueprint_of(shape.film)
        draw(layer("director", sketch.DIRECTOR, 0.005), drawn.director)
        draw(layer("seams", sketch.BODY, 0.005), drawn.seams)
        draw(layer("outline", "#000000", 0.006), drawn.edges)
        words = f"t = {specimen.thickness_mm:g} mm, λ₁ = {sheet.lambda1:.6g}, ν = {sheet.nu:g}"
    else:
        core, ridges = core_of(specimen, sheet), proto_ridge_lines(sheet, shape.n)
        draw(layer("proto-ridges", sketch.TABLE, 0.002), ridges[1:])
        draw(layer("director", sketch.DIRECTOR, 0.005), director_lines(replace(sheet, core=core)))
        draw(layer("reference-proto-ridge", sketch.VALLEY, 0.008), ridges[:1])
        outline = layer("outline", "#000000", 0.006)
        for centre, own in outline_of(sheet, core).circles:
            x, y, r = (f"{radius * x + 0:.10g}" for x in (centre.real, 0 - centre.imag, own))
            SubElement(outline, "circle", cx=x, cy=y, r=r)
        words = f"R = {radius:g} mm, λ₁ = {sheet.lambda1:.6g}, μ = {sheet.mu:.6g}"

    corners = np.array([[left, bottom], [right, top]]) / radius
    draw(layer("alignment", "#000000", 0.003), alignment_marks(corners))
    notes, bar = layer("notes", "#000000", 0.012), 10 ** math.floor(math.log10(size))
    draw(
        notes,
        [np.array([[left, bottom - 0.12 * size], [left + bar, bottom - 0.12 * size]]) / radius],
    )
    font = {"font-size": f"{0.06 * size:.4g}", "font-family": "sans-serif", "stroke": "none"}
    words += f", α = {math.degrees(sheet.alpha):.4g}°" if isinstance(sheet, Hedgehog) else ""
    for text, at, level in ((f"{bar:g} mm", bar + 0.04 * size, 0.14), (words, 0, 0.26)):
        place = {"x": f"{left + at:.6g}", "y": f"{level * size - bottom:.6g}"}
        SubElement(notes, "text", font | place, fill="#000000").text = text
    return bytes(tostring(page, "utf-8", xml_declaration=True)) + b"\n"
