"""The director and its mask as grids, and the folder of both that Vector Slicer runs.

That program reads bare numbers, with one line for each x and one column for each y, in radians.
"""

import io
import math
import zipfile

import numpy as np
from numpy.typing import NDArray

from ridge_explorer import checks
from ridge_explorer.cone.solution import Solution
from ridge_explorer.sheet.patterns import director_at, outline_of, pattern
from ridge_explorer.sheet.specimen import Specimen, core_of

PITCHES = (1 / 1022, 1 / 16)  # in disk radii; a finer grid would be too large to open again
PITCH = 0.01
SLICER_FILES = ("theta_field.csv", "shape.csv", "config.txt")
LINE_WIDTH = 9  # in samples; that program's own default


def folder(shape: Solution, specimen: Specimen, pitch_mm: float | None) -> bytes:
    """`SLICER_FILES` as a zip archive."""
    config = f"PrintRadius {LINE_WIDTH / 2}\nInitialSeedingMethod Splay\nSeedSpacing {LINE_WIDTH}\n"
    grids = director(shape, specimen, pitch_mm), mask(shape, specimen, pitch_mm)
    out = io.BytesIO()
    with zipfile.ZipFile(out, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in zip(SLICER_FILES, (*grids, config.encode()), strict=True):
            archive.writestr(name, data)
    return out.getvalue()


def director(shape: Solution, specimen: Specimen, pitch_mm: float | None) -> bytes:
    """The angle from the x axis, from 0 to π. Off the disk it is that of the nearest rim."""
    sheet, points = pattern(shape.sheet), _lattice(specimen, pitch_mm)
    inside = outline_of(sheet).within_rim(points)
    angles = np.array([director_at(sheet, row) for row in inside])  # by rows, to spare memory
    return _text(np.nan_to_num(angles) % np.pi, "%.6f")


def mask(shape: Solution, specimen: Specimen, pitch_mm: float | None) -> bytes:
    """1 on the sheet, and 0 off it and in the specimen's core."""
    outline = outline_of(shape.sheet, core_of(specimen, shape.sheet))
    return _text(outline.contains(_lattice(specimen, pitch_mm)), "%d")


def _lattice(specimen: Specimen, pitch_mm: float | None) -> NDArray[np.float64]:
    """The samples, in disk radii. None is on the defect, and the outermost are off the disk."""
    radius, pitch = specimen.radius_mm, PITCH
    if pitch_mm is not None:
        low, high = (radius * x for x in PITCHES)
        why = f" for a radius of {radius:g} mm"
        pitch = checks.real("pitch_mm", pitch_mm, low, high, unit=why) / radius
    half = math.ceil(1 / pitch - 1e-9) + 1
    side = (np.arange(-half, half) + 0.5) * pitch
    return np.stack(np.meshgrid(side, side, indexing="ij"), -1)


def _text(grid: NDArray[np.generic], number: str) -> bytes:
    out = io.BytesIO()
    np.savetxt(out, grid, number, ",")
    return out.getvalue()
