"""The flat sheet as a DXF drawing to cut and align by."""

import io

import numpy as np
from ezdxf import units
from ezdxf.filemanagement import new

from ridge_explorer.cone.results.solution import Solution
from ridge_explorer.files.flat_sheet import alignment_marks, film_of
from ridge_explorer.film.blueprint import blueprint_of
from ridge_explorer.film.solution import FilmSolution
from ridge_explorer.sheet.specimen import Specimen

RED, GREEN, BLUE, BLACK = 1, 3, 5, 7  # AutoCAD's numbers


def render(shape: Solution | FilmSolution, specimen: Specimen) -> bytes:
    """In mm. Only the layer CUT is switched on, so a cutter that takes what it sees takes that."""
    film, drawing = film_of(shape, specimen), new("R2010", units=units.MM)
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
