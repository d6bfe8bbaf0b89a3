"""A raster in a saved file. It is compressed, since a picture has millions of samples."""

import base64
import zlib
from collections.abc import Iterable
from typing import Any

import numpy as np

from ridge_explorer.checks import InputError
from ridge_explorer.files.saved.entry import HUGE, Entry
from ridge_explorer.sheet.raster import MOST_SIDE, Raster

MOST_SAMPLES = 24_000_000  # in a file: the largest picture, or some 280 spots


def check_count(rasters: Iterable[Raster], others: int = 0) -> None:
    """Refuse distinct rasters if, with some `others`, they have more samples than a file holds."""
    if (count := others + sum(x.values.size for x in rasters)) > MOST_SAMPLES:
        raise InputError(
            f"A file holds at most {MOST_SAMPLES:,} samples of stimuli and directors, and this "
            f"sweep has {count:,}. Save it in parts."
        )


def write(raster: Raster) -> dict[str, Any]:
    """The entry for a raster."""
    rows, columns = raster.values.shape
    packed = zlib.compress(raster.values.astype("<f8").tobytes())
    return {"rows": rows, "columns": columns, "values": base64.b64encode(packed).decode()}


def size_of(entry: Entry) -> tuple[int, int]:
    """The rows and the columns that an entry claims, which are known before it is unpacked."""
    return entry["rows"].whole(1, MOST_SIDE), entry["columns"].whole(1, MOST_SIDE)


def read(entry: Entry) -> Raster:
    """The raster that an entry describes."""
    rows, columns = size_of(entry)
    allowed, text = f"{rows} × {columns} finite numbers, packed", entry["values"].value
    try:
        data = zlib.decompressobj().decompress(base64.b64decode(text), 8 * rows * columns + 8)
        values = np.frombuffer(data, "<f8").reshape(rows, columns).astype(float)
    except (TypeError, ValueError, zlib.error):
        entry["values"].refuse(allowed)
    if not (np.abs(values) <= HUGE).all():
        entry["values"].refuse(allowed)
    return Raster(values)
