"""The flat sheet as a DXF drawing to cut and align by."""

import io

import numpy as np
from ezdxf import units
from ezdxf.filemanagement import new

from ridge_explorer.files.marks import alignment_marks
from ridge_explorer.film.blueprint import named_lines
from ridge_explorer.film.definition import Film

RED, GREEN, BLUE, BLACK = 1, 3, 5, 7  # AutoCAD's numbers


def render(film: Film) -> bytes:
    """In mm. Only the layer CUT is switched on, so a cutter that takes what it sees takes that."""
    lines, drawing = named_lines(film), new("R2010", units=units.MM)
    edges, slits = lines.pop("outline"), lines.pop("slits", ())
    layers = {"CUT": (RED, [*edges, *slits]), "ALIGN": (BLACK, alignment_marks(np.vstack(edges)))}
    layers |= {k.upper(): (BLUE if "director" in k else GREEN, list(x)) for k, x in lines.items()}
    for name, (colour, own) in layers.items():
        layer = drawing.layers.add(name, color=colour)
        if name != "CUT":
            layer.off()
        for index, line in enumerate(own):
            closed = name == "CUT" and index < len(edges)
            points = (film.radius_mm * line[: len(line) - closed]).tolist()
            drawing.modelspace().add_lwpolyline(points, close=closed, dxfattribs={"layer": name})
    drawing.write(text := io.StringIO())
    return text.getvalue().encode()
