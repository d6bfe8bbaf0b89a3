"""`load_field`: a director field from a file of angles."""

import os
from typing import Any

from numpy.typing import ArrayLike

from ridge_explorer.reading.file import File, naming
from ridge_explorer.reading.grids import LARGEST, read_table
from ridge_explorer.sheet.grids import grid_reading
from ridge_explorer.sheet.patterns.field import DirectorField, field_of_grid, warn_of
from ridge_explorer.storage import FilePath


def load_field(
    path: FilePath,
    lambda1: float,
    *,
    mask: FilePath | ArrayLike | None = None,
    unit: str | None = None,
    rows: str | None = None,
    **options: Any,
) -> DirectorField:
    """The director field whose angles are in a file. Any `notes` on it come as a warning too.

    Args:
        path: a grid of angles or a list of x, y and angle: text, a workbook, TIFF, .mat, .npy or
            .npz.
        lambda1: the stretch along the director.
        mask: a file or an array that is positive on the sheet. With none, the disk fills the grid.
        unit: as for `DirectorField.from_grid`. With None it is told from the angles, if it can be.
        rows: the coordinate that grows from row to row: "x", "y", or "-y" as in an image. With
            None it is what the file's labels say, or else "x".
        options: any of those below, and the other arguments of `DirectorField`.

    Keyword Args:
        length_unit: of the labels, such as "mm". It gives the grid its true size on a film.
        pitch_mm: the distance between samples, which does the same for a grid with no labels.
        variable: the name of the angles' array, column or sheet, in a file that has several.
        decimal: "point" or "comma", where the numbers do not tell.

    >>> import numpy, pathlib, tempfile
    >>> path = pathlib.Path((folder := tempfile.TemporaryDirectory()).name, "angles.npy")
    >>> numpy.save(path, numpy.full((20, 20), 30.0))
    >>> load_field(path, lambda1=0.7, unit="degrees", rows="x").mu
    1.0
    """
    inside = File.at(mask, LARGEST) if isinstance(mask, str | os.PathLike) else mask
    file = File.at(path, LARGEST)
    field = read_field(file, lambda1, mask=inside, unit=unit, rows=rows, **options)
    warn_of(field)
    return field


def read_field(
    file: File,
    lambda1: float,
    *,
    mask: File | ArrayLike | None = None,
    unit: str | None = None,
    rows: str | None = None,
    length_unit: str | None = None,
    pitch_mm: float | None = None,
    variable: str | None = None,
    decimal: str | None = None,
    **options: Any,
) -> DirectorField:
    """`load_field` for bytes, with no warnings, for a caller that shows the notes itself."""
    angles = read_table(file, variable, decimal)
    inside = read_table(mask, None, decimal, is_mask=True) if isinstance(mask, File) else mask
    with naming(file.name):
        grid = grid_reading.read(angles, inside, unit, rows, length_unit, pitch_mm)
    return field_of_grid(grid, lambda1, **options)
