"""The director and its mask as grids, and the folder of both that Vector Slicer runs.

That program reads bare numbers, with one line for each x and one column for each y, in radians.
"""

import io
import math
import zipfile

import numpy as np
from numpy.typing import NDArray

from ridge_explorer import checks, wording
from ridge_explorer.arrays import Reals
from ridge_explorer.checks import InputError
from ridge_explorer.drawing.film_surface import layered_film
from ridge_explorer.files.subject import sheet_of
from ridge_explorer.film.blueprint import flat_sheet, oriented_layers
from ridge_explorer.film.definition import Film
from ridge_explorer.sheet.specimen import Specimen
from ridge_explorer.solving.shapes import FlatSheet, Shape

PITCHES = (1 / 1022, 1 / 16)  # in disk radii; a finer grid would be too large to open again
PITCH = 0.01
SLICER_FILES = ("theta_field.csv", "shape.csv", "config.txt")
LINE_WIDTH = 9  # in samples; that program's own default


def folder(
    subject: Shape | Film, specimen: Specimen, pitch_mm: float | None, layers: range
) -> bytes:
    """`SLICER_FILES` as a zip archive."""
    config = f"PrintRadius {LINE_WIDTH / 2}\nInitialSeedingMethod Splay\nSeedSpacing {LINE_WIDTH}\n"
    grids = director(subject, specimen, pitch_mm, layers), mask(subject, specimen, pitch_mm, layers)
    out = io.BytesIO()
    with zipfile.ZipFile(out, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in zip(SLICER_FILES, (*grids, config.encode()), strict=True):
            archive.writestr(name, data)
    return out.getvalue()


def director(
    subject: Shape | Film, specimen: Specimen, pitch_mm: float | None, layers: range
) -> bytes:
    """The angle from the x axis, from 0 to π. Off a cone's disk it is that of the nearest rim."""
    flat = _sheet(subject, specimen, layers)
    angles = [flat.director_at(row) for row in _lattice(flat, specimen, pitch_mm)]
    return _text(np.nan_to_num(angles) % np.pi, "%.6f")


def mask(subject: Shape | Film, specimen: Specimen, pitch_mm: float | None, layers: range) -> bytes:
    """1 on the sheet, and 0 off it and in the specimen's core."""
    flat = _sheet(subject, specimen, layers)
    return _text(np.array([flat.contains(row) for row in _lattice(flat, specimen, pitch_mm)]), "%d")


def _sheet(subject: Shape | Film, specimen: Specimen, layers: range) -> FlatSheet:
    """Of a film's `layers` it is the one that has a director, which a grid must be able to hold."""
    if not (film := layered_film(subject)):
        return sheet_of(subject, specimen)
    oriented = [index for index in layers if index in oriented_layers(film)]
    if len(found := oriented or layers) > 1:
        raise InputError(
            f"A grid holds one layer, and this film has the layers {list(found)}. Choose one with "
            f"{wording.name('layers')}, or use the format 'gcode' or 'paths-svg' for all."
        )
    if oriented and ((layer := film.layers[found[0]]).twist or any(layer.tilt)):
        raise InputError(
            f"A grid holds one angle in the plane, and layers[{found[0]}] has a "
            + (
                "tilt."
                if any(layer.tilt)
                else "twist. The formats 'gcode' and 'paths-svg' follow it."
            )
        )
    return flat_sheet(film, found[0])


def _lattice(flat: FlatSheet, specimen: Specimen, pitch_mm: float | None) -> Reals:
    """The samples, in disk radii. None is on the defect, and the outermost are off the sheet."""
    left, bottom, right, top = flat.bounds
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
