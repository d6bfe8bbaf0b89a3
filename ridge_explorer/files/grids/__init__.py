"""A director field from a file of angles: text as people save it, TIFF, MATLAB or NumPy."""

import os
from typing import Any

from numpy.typing import ArrayLike

from ridge_explorer import storage
from ridge_explorer.checks import InputError
from ridge_explorer.files.grids import binary, text
from ridge_explorer.sheet.field import DirectorField, field_of_grid, warn_of
from ridge_explorer.sheet.grid_reading import Table
from ridge_explorer.storage import FilePath

LARGEST = 40_000_000  # bytes
SLICER_GRID = "theta_field.csv"  # Vector Slicer fixes its layout and its unit


def load_field(
    path: FilePath,
    lambda1: float,
    *,
    mask: FilePath | ArrayLike | None = None,
    unit: str | None = None,
    rows: str | None = None,
    variable: str | None = None,
    **options: Any,
) -> DirectorField:
    """The director field whose angles are in a file. Any `notes` on it come as a warning too.

    Args:
        path: a grid of angles or a list of x, y and angle: text, TIFF, .mat, .npy or .npz.
        lambda1: the stretch along the director.
        mask: a file or an array that is positive on the sheet. With none, the disk fills the grid.
        unit: as for `DirectorField.from_grid`. With None it is told from the angles, if it can be.
        rows: the coordinate that grows from row to row: "x", "y", or "-y" as in an image. With
            None it is what the file's labels say, or else "x".
        variable: the name of the angles' array or column, in a file that has several.
        options: the other arguments of `DirectorField`.
    """
    field = read_field(path, lambda1, mask=mask, unit=unit, rows=rows, variable=variable, **options)
    warn_of(field)
    return field


def read_field(
    path: FilePath,
    lambda1: float,
    *,
    mask: FilePath | ArrayLike | None = None,
    variable: str | None = None,
    **options: Any,
) -> DirectorField:
    """`load_field`, for a caller that shows the notes itself."""
    angles = _load(path, variable)
    inside = _load(mask, None, is_mask=True) if isinstance(mask, str | os.PathLike) else mask
    return field_of_grid(angles, lambda1, mask=inside, **options)


def read_table(
    data: bytes, name: str = "", variable: str | None = None, *, is_mask: bool = False
) -> Table:
    """The grid in a file's bytes, with NaN where a cell is empty. An error names the file."""
    try:
        storage.check_size(len(data), LARGEST)
        table = binary.parse(data, variable, is_mask) or text.parse(data, variable)
    except InputError as error:
        raise InputError(f"{name}: {error}" if name else str(error)) from None
    if name.lower() == SLICER_GRID and table.rows is None:
        table = table._replace(axis="x")
    return table._replace(source=table.source._replace(name=name))


def _load(path: FilePath, variable: str | None, *, is_mask: bool = False) -> Table:
    name = storage.as_path(path).name
    try:
        data = storage.read(path, LARGEST)
    except InputError as error:
        raise InputError(f"{name}: {error}") from None
    return read_table(data, name, variable, is_mask=is_mask)
