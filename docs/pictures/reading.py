"""Draws reading.svg: the previews of four kinds of file, side by side."""

from pathlib import Path

import numpy as np
import shapely
import trimesh

import ridge_explorer as rx
from ridge_explorer.sheet.grids import grid_notes
from ridge_explorer.sheet.patterns.pattern import grid_of

x, y = np.meshgrid(np.linspace(-1.5, 1.5, 48), np.linspace(-1, 1, 32), indexing="ij")
plate = shapely.box(-8, -4, 8, 4).buffer(2) - shapely.Point(4, 0).buffer(2)
field = rx.DirectorField.from_grid(np.arctan2(y, x) + 1, 0.85, rows="x")
previews = (
    rx.Outline(plate).preview,
    rx.load_material("korpas2021").preview,
    grid_notes.preview(grid_of(field)),
    rx.MeshBody(trimesh.creation.annulus(1.5, 3.2, 2.4, sections=6)).preview,
)
row = "".join(f'<g transform="translate({210 * k + 5} 5)">{x}</g>' for k, x in enumerate(previews))
Path(__file__).with_suffix(".svg").write_text(
    '<svg xmlns="http://www.w3.org/2000/svg" width="840" height="140" color="#222" '
    f'font-family="sans-serif"><rect width="840" height="140" fill="#fff"/>{row}</svg>\n'
)
