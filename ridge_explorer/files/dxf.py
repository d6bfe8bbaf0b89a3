"""The flat sheet as a DXF drawing to cut and align by."""

import io
from dataclasses import replace

import numpy as np
from ezdxf import units
from ezdxf.filemanagement import new

from ridge_explorer.files.marks import alignment_marks
from ridge_explorer.film.blueprint import blueprint_of
from ridge_explorer.film.definition import THICKNESS_RANGE, Film
from ridge_explorer.film.solution import FilmSolution
from ridge_explorer.sheet.patterns.pattern import pattern
from ridge_explorer.sheet.specimen import Specimen
from ridge_explorer.solving.shapes import Shape

RED, GREEN, BLUE, BLACK = 1, 3, 5, 7  # AutoCAD's numbers


def render(shape: Shape, specimen: Specimen) -> bytes:
    """In mm. Only the layer CUT is switched on, so a cutter that takes what it sees takes that."""
    film, drawing = _film_of(shape, specimen), new("R2010", units=units.MM)
    drawn, radius = blueprint_of(film), specimen.radius_mm
    layers = {
        "CUT": (RED, drawn.edges),
        "ALIGN": (BLACK, alignment_marks(np.concatenate(drawn.edges))),
        "DIRECTOR": (BLUE, drawn.director),
        "SEAMS": (GREEN, drawn.seams),
    }
    for name, (colour, lines) in layers.items():
        layer, closed = drawing.layers.add(name, color=colour), name == "CUT"
        if not closed:
            layer.off()
        for line in lines:
            points = (radius * line[: len(line) - closed]).tolist()
            drawing.modelspace().add_lwpolyline(points, close=closed, dxfattribs={"layer": name})
    drawing.write(text := io.StringIO())
    return text.getvalue().encode()


def _film_of(shape: Shape, specimen: Specimen) -> Film:
    """A film's own, or one with the pattern and the outline of a cone."""
    if isinstance(shape, FilmSolution):
        return shape.film
    thickness = np.clip(specimen.thickness_mm / specimen.radius_mm, *THICKNESS_RANGE)
    specimen = replace(specimen, thickness_mm=thickness * specimen.radius_mm)
    return Film(pattern(shape.sheet), specimen, outline="ring")
