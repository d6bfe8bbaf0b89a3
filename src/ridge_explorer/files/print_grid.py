"""The director and its mask as grids for a slicer: vector_slicer's theta_field.csv and shape.csv.

That program reads bare numbers, with one line for each x and one column for each y, in radians.
"""

import io
import math

import numpy as np
from numpy.typing import NDArray

from ridge_explorer import checks
from ridge_explorer.files.text_grid import WIDEST
from ridge_explorer.sheet.cutting import pattern
from ridge_explorer.solver.solution import Solution
from ridge_explorer.studies.specimen import Specimen

PITCHES = (1 / (WIDEST // 2 - 2), 1 / 16)  # in disk radii
PITCH = 0.01


def director(shape: Solution, specimen: Specimen, pitch_mm: float | None) -> bytes:
    """The angle from the x axis, from 0 to π. Off the disk it is that of the nearest rim."""
    sheet, points = pattern(shape.sheet), _lattice(specimen, pitch_mm)
    inside = points / np.maximum(1, np.linalg.norm(points, axis=-1, keepdims=True))
    angles = np.array([sheet._director(row) for row in inside])  # by rows, to spare memory
    return _text(np.nan_to_num(angles) % np.pi, "%.6f")


def mask(shape: Solution, specimen: Specimen, pitch_mm: float | None) -> bytes:
    """1 on the sheet, and 0 off it and in the specimen's core."""
    sheet, points = pattern(shape.sheet), _lattice(specimen, pitch_mm) @ [1, 1j]
    return _text((np.abs(points) <= 1) & (np.abs(points - sheet._hub) >= specimen._core), "%d")


def _lattice(specimen: Specimen, pitch_mm: float | None) -> NDArray[np.float64]:
    """The samples, in disk radii. None is on the defect, and the outermost are off the disk."""
    radius, pitch = specimen.radius_mm, PITCH
    if pitch_mm is not None:
        low, high = (radius * x for x in PITCHES)
        why = f" at radius_mm = {radius:g}"
        pitch = checks.real("pitch_mm", pitch_mm, low, high, unit=why) / radius
    half = math.ceil(1 / pitch - 1e-9) + 1
    side = (np.arange(-half, half) + 0.5) * pitch
    return np.stack(np.meshgrid(side, side, indexing="ij"), -1)


def _text(grid: NDArray[np.generic], number: str) -> bytes:
    out = io.BytesIO()
    np.savetxt(out, grid, number, ",")
    return out.getvalue()
