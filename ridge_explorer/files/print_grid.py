"""The director and its mask as grids, and the folder of both that Vector Slicer runs.

That program reads bare numbers, with one line for each x and one column for each y, in radians.
"""

import io
import math
import zipfile

import numpy as np
import shapely
from numpy.typing import NDArray

from ridge_explorer import checks
from ridge_explorer.arrays import Reals
from ridge_explorer.film.definition import region_of
from ridge_explorer.film.mesh.layout import layout_of
from ridge_explorer.film.solution import FilmSolution
from ridge_explorer.sheet.patterns.pattern import director_at, outline_of, pattern
from ridge_explorer.sheet.specimen import Specimen, core_of
from ridge_explorer.solving.shapes import Shape

PITCHES = (1 / 1022, 1 / 16)  # in disk radii; a finer grid would be too large to open again
PITCH = 0.01
SLICER_FILES = ("theta_field.csv", "shape.csv", "config.txt")
LINE_WIDTH = 9  # in samples; that program's own default


def folder(shape: Shape, specimen: Specimen, pitch_mm: float | None) -> bytes:
    """`SLICER_FILES` as a zip archive."""
    config = f"PrintRadius {LINE_WIDTH / 2}\nInitialSeedingMethod Splay\nSeedSpacing {LINE_WIDTH}\n"
    grids = director(shape, specimen, pitch_mm), mask(shape, specimen, pitch_mm)
    out = io.BytesIO()
    with zipfile.ZipFile(out, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in zip(SLICER_FILES, (*grids, config.encode()), strict=True):
            archive.writestr(name, data)
    return out.getvalue()


def director(shape: Shape, specimen: Specimen, pitch_mm: float | None) -> bytes:
    """The angle from the x axis, from 0 to π. Off a cone's disk it is that of the nearest rim."""
    sheet, points = pattern(shape.sheet), _lattice(shape, specimen, pitch_mm)
    # By rows, to spare memory.
    if isinstance(shape, FilmSolution):
        field = layout_of(shape.film).director
        angles = np.array([np.angle(field.at(row @ [1, 1j])[0]) for row in points])
    else:
        angles = np.array([director_at(sheet, row) for row in outline_of(sheet).within_rim(points)])
    return _text(np.nan_to_num(angles) % np.pi, "%.6f")


def mask(shape: Shape, specimen: Specimen, pitch_mm: float | None) -> bytes:
    """1 on the sheet, and 0 off it and in the specimen's core."""
    points = _lattice(shape, specimen, pitch_mm)
    if isinstance(shape, FilmSolution):
        return _text(
            shapely.contains_xy(region_of(shape.film), points[..., 0], points[..., 1]), "%d"
        )
    return _text(outline_of(shape.sheet, core_of(specimen, shape.sheet)).contains(points), "%d")


def _lattice(shape: Shape, specimen: Specimen, pitch_mm: float | None) -> Reals:
    """The samples, in disk radii. None is on the defect, and the outermost are off the sheet."""
    bounds = region_of(shape.film).bounds if isinstance(shape, FilmSolution) else (-1, -1, 1, 1)
    left, bottom, right, top = bounds
    size = max(right - left, top - bottom) / 2
    radius, pitch = specimen.radius_mm, PITCH * size
    if pitch_mm is not None:
        low, high = (radius * size * x for x in PITCHES)
        why = f" for a radius of {radius * size:g} mm"
        pitch = checks.real("pitch_mm", pitch_mm, low, high, unit=why) / radius
    x, y = (
        (np.arange(math.floor(a / pitch + 1e-9) - 1, math.ceil(b / pitch - 1e-9) + 1) + 0.5) * pitch
        for a, b in ((left, right), (bottom, top))
    )
    return np.stack(np.meshgrid(x, y, indexing="ij"), -1)


def _text(grid: NDArray[np.generic], number: str) -> bytes:
    out = io.BytesIO()
    np.savetxt(out, grid, number, ",")
    return out.getvalue()
