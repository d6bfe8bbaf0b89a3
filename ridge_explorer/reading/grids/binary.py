"""Grids in NumPy's, MATLAB's and TIFF files. Sizes are checked before anything is unpacked."""

import functools
import importlib.util
import io
import math
import zipfile
from collections.abc import Callable
from typing import IO, Any, NamedTuple

import numpy as np
import scipy

from ridge_explorer import checks
from ridge_explorer.arrays import Reals
from ridge_explorer.checks import InputError
from ridge_explorer.reading.file import parsing
from ridge_explorer.reading.grids import labels, points
from ridge_explorer.reading.grids.table import SIDES, Table
from ridge_explorer.reading.questions import question

MOST_CELLS = 4 * SIDES[1] ** 2  # the largest grid, with four colours
DAMAGED = "The {} file is damaged"
EXTRA = "Install it with `python -m pip install {}`, or with Ridge Explorer's `grids` extra."


class Stored(NamedTuple):
    """An array that has not been unpacked yet."""

    shape: tuple[int, ...]
    read: Callable[[], Any]


def parse(data: bytes, variable: str | None, is_mask: bool) -> Table | None:
    """The grid of a binary file, or None if the file is of no such kind."""
    opened = _opened(data)
    return opened and _table(opened[1], functools.partial(_numbers, opened[0]), variable, is_mask)


def arrays_of(data: bytes) -> dict[str, Reals] | None:
    """The first few arrays of such a file as they are, by their names in lower case."""
    if not (opened := _opened(data)):
        return None
    kind, arrays = opened
    named = {name.lower(): stored for name, stored in arrays.items()}
    wanted = list("xyz") if set("xyz") <= named.keys() else list(named)[:3]
    return {name: _numbers(kind, named[name]) for name in wanted}


def _opened(data: bytes) -> tuple[str, dict[str, Stored]] | None:
    """The kind of the file, and its arrays by name."""
    kinds = {
        "NumPy": (data.startswith(np.lib.format.MAGIC_PREFIX), _npy),
        ".npz": (data.startswith(b"PK\3\4") and b".npy" in data[:300], _npz),
        "TIFF": (data[:4] in (b"II*\0", b"MM\0*", b"II+\0", b"MM\0+"), _tiff),
        "MATLAB": (data.startswith(b"MATLAB") and data[126:128] in (b"IM", b"MI"), _mat),
    }
    for kind, (matches, listing) in kinds.items():
        if matches:
            with parsing(kind, DAMAGED):
                return kind, listing(data)
    return None


def _numbers(kind: str, stored: Stored) -> Reals:
    if math.prod(stored.shape) > MOST_CELLS:
        raise InputError(
            f"A grid has at most {SIDES[1]} rows and columns; got the shape {stored.shape}."
        )
    with parsing(kind, DAMAGED):
        array = np.asarray(stored.read())
    if array.dtype.kind not in "biuf":
        raise InputError(f"The file must hold real numbers; got the type {array.dtype}.")
    return array.squeeze().astype(float)


def _table(
    arrays: dict[str, Stored], read: Callable[[Stored], Reals], variable: str | None, is_mask: bool
) -> Table:
    """The one grid among the arrays, with any that are named x, y and mask."""
    known = {name.lower(): stored for name, stored in arrays.items()}
    x, y, mask = (known.get(name) for name in ("x", "y", "mask"))
    sizes = {name: stored for name, stored in arrays.items() if math.prod(stored.shape) >= 100}
    names = [name for name in sizes if name.lower() not in ("x", "y", "mask")] or list(arrays)
    likely = names if len(names) == 1 else [k for k in names if points.ANGLE.search(k.lower())]
    if is_mask and mask:
        likely = [name for name in arrays if name.lower() == "mask"]
    if variable is not None:
        likely = [checks.one_of("variable", variable, arrays)]
    if not arrays:
        raise InputError("The file holds no array of numbers.")
    if len(likely) != 1:
        raise question("Which array is the grid?", [("variable", name) for name in names])
    values = read(arrays[likely[0]])
    if x and y and math.prod(x.shape) == math.prod(y.shape) == values.size:
        if mask and math.prod(mask.shape) == values.size and not is_mask:
            values = np.where(read(mask).reshape(values.shape) > 0, values, np.nan)
        return points.from_points(read(x).ravel(), read(y).ravel(), values.ravel())
    if values.ndim != 2:
        raise InputError(f"The file must hold a grid of one number to a cell; got {values.shape}.")
    if points.is_list(values):
        return points.from_columns(values, [], None)
    table = _with_axes(values, read(x), read(y)) if x and y else labels.labelled(values)
    return table._replace(mask=read(mask) if mask and not is_mask else None)


def _with_axes(values: Reals, x: Reals, y: Reals) -> Table:
    """Vectors of coordinates. In a square grid, nothing tells which of them is the rows'."""
    if x.ndim != 1 or y.ndim != 1 or not (labels.is_monotonic(x) and labels.is_monotonic(y)):
        return Table(values)
    rows_x, rows_y = values.shape == (len(x), len(y)), values.shape == (len(y), len(x))
    if rows_y and (not rows_x or y[-1] < y[0]):
        return Table(values, None if rows_x else "y", y, x)
    return Table(values, None if rows_y else "x", x, y) if rows_x else Table(values)


def _stored(opened: Callable[[], IO[bytes]]) -> Stored:
    file, npy = opened(), np.lib.format
    first = npy.read_magic(file) == (1, 0)
    shape, _, dtype = (npy.read_array_header_1_0 if first else npy.read_array_header_2_0)(file)
    if dtype.kind not in "biuf":  # it is not unpacked, as it may be pickled or huge
        return Stored(shape, lambda: np.empty(0, dtype))
    return Stored(shape, lambda: npy.read_array(opened(), allow_pickle=False))


def _npy(data: bytes) -> dict[str, Stored]:
    return {"array": _stored(lambda: io.BytesIO(data))}


def _npz(data: bytes) -> dict[str, Stored]:
    archive = zipfile.ZipFile(io.BytesIO(data))
    names = [name for name in archive.namelist() if name.endswith(".npy")]
    return {x.removesuffix(".npy"): _stored(functools.partial(archive.open, x)) for x in names}


def _tiff(data: bytes) -> dict[str, Stored]:
    import tifffile

    series = tifffile.TiffFile(io.BytesIO(data)).series[0]
    shape, compression = series.shape, series.keyframe.compression
    if compression not in tifffile.TIFF.DECOMPRESSORS or (
        series.keyframe.predictor not in tifffile.TIFF.UNPREDICTORS
    ):
        raise ImportError(
            f"This TIFF's compression needs imagecodecs. {EXTRA.format('imagecodecs')}"
        )

    def read() -> Any:
        image = series.asarray().squeeze()
        if image.ndim == 3 and series.axes.endswith("S") and image.shape[2] >= 3:
            if np.ptp(image[..., :3], axis=2).any():
                raise InputError("The TIFF is in colour. Export the angles themselves, as numbers.")
            return image[..., 0]
        if image.ndim != 2:
            raise InputError(f"The TIFF is a stack of the shape {shape}. Save one image of angles.")
        return image

    return {"image": Stored(shape, read)}


def _mat(data: bytes) -> dict[str, Stored]:

    if data.startswith(b"MATLAB 7.3"):
        return _hdf5(data)

    def read(name: str) -> Any:
        return scipy.io.loadmat(io.BytesIO(data), variable_names=[name])[name]

    return {
        name: Stored(shape, functools.partial(read, name))
        for name, shape, kind in scipy.io.whosmat(io.BytesIO(data))
        if kind not in ("char", "cell", "struct", "sparse", "object", "function", "opaque")
    }


def _hdf5(data: bytes) -> dict[str, Stored]:
    """MATLAB's -v7.3, which stores each array transposed."""
    if importlib.util.find_spec("h5py") is None:
        raise ImportError(f"A .mat file of version 7.3 needs h5py. {EXTRA.format('h5py')}")
    import h5py

    file, arrays = h5py.File(io.BytesIO(data)), {}
    for name in file:
        # A link or an external store would name a file on this machine.
        item = file[name] if isinstance(file.get(name, getlink=True), h5py.HardLink) else None
        if isinstance(item, h5py.Dataset) and not (item.external or item.is_virtual):
            arrays[name] = Stored(item.shape[::-1], functools.partial(np.transpose, item))
    return {name: x for name, x in arrays.items() if file[name].dtype.kind in "biuf"}
