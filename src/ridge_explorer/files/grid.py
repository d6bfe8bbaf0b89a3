"""A director field from a grid of angles in a file: text as people save it, or NumPy's .npy."""

import io
import math
import os
import tokenize
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ridge_explorer.files import storage, text_grid
from ridge_explorer.files.storage import FilePath
from ridge_explorer.sheet.field import DirectorField
from ridge_explorer.sheet.grid import SIDES

LARGEST = 40_000_000  # bytes


def load_field(
    path: FilePath,
    lambda1: float,
    *,
    mask: FilePath | ArrayLike | None = None,
    unit: str | None = None,
    rows: str = "x",
    **options: Any,
) -> DirectorField:
    """The director field whose angles are in a CSV or .npy file.

    Args:
        path: the grid of angles.
        lambda1: the stretch along the director.
        mask: a file or an array that is positive on the sheet. With none, the disk fills the grid.
        unit: "radians" or "degrees". With None it is told from the angles, if it can be.
        rows: the coordinate that grows from row to row: "x", "y", or "-y" as in an image.
        options: the other arguments of `DirectorField`.
    """
    angles = _load(path)
    inside = _load(mask) if isinstance(mask, str | os.PathLike) else mask
    return to_field(angles, lambda1, mask=inside, unit=unit, rows=rows, **options)


def to_field(
    angles: NDArray[np.float64], lambda1: float, *, mask: ArrayLike | None = None, **options: Any
) -> DirectorField:
    """`DirectorField.from_grid`, for grids as fine as a printer's: those are thinned first."""
    every = math.ceil(max(angles.shape) / SIDES[1])
    if every > 1 and (mask is None or np.shape(mask) == angles.shape):
        angles = angles[::every, ::every]
        mask = None if mask is None else np.asarray(mask)[::every, ::every]
    return DirectorField.from_grid(angles, lambda1, mask=mask, **options)


def read_array(data: bytes) -> NDArray[np.float64]:
    """The grid of numbers in a file's bytes, with NaN where a cell is empty."""
    data = bytes(data)
    storage.check_size(data, LARGEST)
    return _npy(data) if data.startswith(np.lib.format.MAGIC_PREFIX) else text_grid.parse(data)


def _load(path: FilePath) -> NDArray[np.float64]:
    name = storage.as_path(path).name
    try:
        return read_array(storage.read(path, LARGEST))
    except ValueError as error:
        raise ValueError(f"{name}: {error}") from None


def _npy(data: bytes) -> NDArray[np.float64]:
    """The header is checked first, as `np.load` would allocate whatever size it claims."""
    file, npy = io.BytesIO(data), np.lib.format
    try:
        first = npy.read_magic(file) == (1, 0)
        shape, _, dtype = (npy.read_array_header_1_0 if first else npy.read_array_header_2_0)(file)
    except (ValueError, TypeError, SyntaxError, RecursionError, tokenize.TokenError):
        raise ValueError("The .npy file is damaged: its header cannot be read.") from None
    if (
        dtype.kind not in "biuf"
        or len(shape) != 2
        or not 0 < min(shape) <= max(shape) <= (text_grid.WIDEST)
    ):
        raise ValueError(
            f"The .npy file must hold real numbers in at most {text_grid.WIDEST} rows and "
            f"columns; got the type {dtype} and the shape {shape}."
        )
    if len(data) - file.tell() < math.prod(shape) * dtype.itemsize:
        raise ValueError("The .npy file is damaged: it ends before its last number.")
    return np.asarray(np.load(io.BytesIO(data), allow_pickle=False), float)
