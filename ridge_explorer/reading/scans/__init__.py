"""The measured points of a film in mm, from a cloud, a mesh, a table or a map of heights."""

import io
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ridge_explorer import checks, wording
from ridge_explorer.arrays import Reals
from ridge_explorer.checks import InputError
from ridge_explorer.reading import cells, meshes, notes, numbers, previews, titles, units
from ridge_explorer.reading.file import File, naming, parsing, plain_lines
from ridge_explorer.reading.grids import binary
from ridge_explorer.reading.grids.table import Table, are_counts
from ridge_explorer.reading.questions import Option, counted, example, question
from ridge_explorer.reading.scans import tables
from ridge_explorer.reading.scans.tables import Points
from ridge_explorer.storage import FilePath

LARGEST = meshes.LARGEST
MOST_POINTS = 5_000_000
NARROWEST_MAP = 6  # columns
FLOOR_BAND, FLOOR_SHARE = 0.02, 0.15  # so many points, so near the lowest, are the table's
MILLIMETRE = units.Unit("mm", "length")
OPTIONS = (
    Option("unit", "Unit", "Of its coordinates, such as mm, um, m or in"),
    Option("height_unit", "Height's unit", "Of its heights, if that is another"),
    Option(
        "columns", "Columns", "The headings or numbers of x, y and z; two for a profile", str, 3
    ),
    Option("pitch_mm", "Pitch, mm", "The distance between the samples of a height map", float),
    Option("floor_mm", "Floor, mm", "Points that are no higher are the table, and left out", float),
    cells.SHEET,
    numbers.DECIMAL,
)


@dataclass(frozen=True, eq=False, repr=False)
class Scan:
    """What `load_scan` returns. `fit` takes one, and a notebook shows it with its notes.

    Attributes:
        points_mm: (k, 3); or for a line profile (k, 2), the distance along it and the height.
        notes: its size, its columns and units, and what was left out.
    """

    points_mm: Reals
    notes: tuple[str, ...] = ()

    @property
    def preview(self) -> str:
        """A small picture, as SVG."""
        if self.points_mm.shape[1] == 3:
            return previews.cloud(self.points_mm)
        distance, height = self.points_mm.T
        return previews.curves(distance, "mm", {"height, mm": height})

    def __repr__(self) -> str:
        return f"<Scan {' '.join(self.notes)}>"

    def _repr_html_(self) -> str:
        return notes.as_html(self.notes, self.preview)


def load_scan(
    path: FilePath | File,
    *,
    unit: str | None = None,
    height_unit: str | None = None,
    columns: Sequence[str | int] | None = None,
    pitch_mm: float | None = None,
    floor_mm: float | None = None,
    sheet: str | None = None,
    decimal: str | None = None,
) -> Scan:
    """The points of a scanned film, or of a line profile across it.

    Where the file does not settle something, an `InputError` names the argument that does.

    Args:
        path: a PLY, PCD or PTS cloud; an STL, OBJ or glTF mesh; a table in text or in a workbook;
            or a map of heights in a table, a TIFF, .npy or .mat.
        unit: of its coordinates, in place of the file's own. With neither, it is mm.
        height_unit: of its heights, if that is another.
        columns: the headings, or the numbers from 1, of x, y and z; or two for a profile.
        pitch_mm: the distance between the samples of a height map.
        floor_mm: points that are no higher than this are the table's, and are left out.
        sheet: the one sheet of a workbook to read.
        decimal: "point" or "comma", where the numbers do not tell.

    >>> import pathlib, tempfile
    >>> path = pathlib.Path((folder := tempfile.TemporaryDirectory()).name, "profile.npy")
    >>> np.save(path, [[0, 0], [1000, 500], [2000, 0]])
    >>> load_scan(path, unit="um").points_mm.tolist()
    [[0.0, 0.0], [1.0, 0.5], [2.0, 0.0]]
    """
    file = File.at(path, LARGEST)
    given = None if unit is None else units.length("unit", unit)
    upward = given if height_unit is None else units.length("height_unit", height_unit)
    pitch = None if pitch_mm is None else checks.real("pitch_mm", pitch_mm, 1e-7, 1e4)
    floor = None if floor_mm is None else checks.real("floor_mm", floor_mm, -1e9, 1e9)
    with naming(file.name):
        found = _cloud(file, path) or _table(file, columns, pitch, sheet, decimal, (given, upward))
        is_map = isinstance(found, Table)
        values, stated, told = _of_map(found, pitch, given) if isinstance(found, Table) else found
        own = [x or (None if is_map else next(filter(None, stated), None)) for x in stated]
        own = [x if is_map else given or x for x in own[:-1]] + [upward or own[-1]]
        told.append(_units_in_words(own))
        points = values * [(x or MILLIMETRE).scale for x in own]
        kept = np.isfinite(points).all(1) & ~_is_mark_for_none(values[:, -1])
        told += [f"Left out: {counted((~kept).sum(), 'point')} with no value."] * (not kept.all())
        points = _above_the_floor(points[kept], floor, is_map, told)
        if not 2 <= len(points) <= MOST_POINTS:
            raise InputError(
                f"A scan has 2 to {MOST_POINTS:,} points; this one has {len(points):,}."
            )
    kind = "a line profile of " * (points.shape[1] == 2) + counted(len(points), "point")
    return Scan(points, (f"{file.name}: {kind} over {meshes.sides_in_words(points)}.", *told))


read = load_scan  # every reader of uploads goes by this name


def _is_mark_for_none(heights: Reals) -> Any:
    """Where an instrument has written one far value, such as −9999, for "no value"."""
    levels = np.unique(heights[np.isfinite(heights)])
    far = [
        end
        for end, rest in ((levels[:1], levels[1:]), (levels[-1:], levels[:-1]))
        if len(rest) > 10 and np.abs(rest - end).min() > 10 * np.ptp(rest)
    ]
    return np.isin(heights, far)


def _units_in_words(own: list[units.Unit | None]) -> str:
    sideways, upward = (f"in {x.text}" if x else "taken to be in mm" for x in (own[0], own[-1]))
    if sideways != upward:
        return f"Its heights are {upward}, and its places {sideways}."
    return f"It is {upward}." if own[-1] else f"It names no unit, and is {upward}."


def _cloud(file: File, path: FilePath | File) -> Points | None:
    """The points of a file that is no table, or None."""
    points: Any
    if file.suffix == ".pcd":
        from pypcd4.pypcd4 import PointCloud  # slow to import

        data = plain_lines(file.data) if b"DATA ascii" in file.data[:2000] else file.data
        with parsing("a PCD cloud"):
            points = PointCloud.from_fileobj(io.BufferedReader(io.BytesIO(data)))
            points = points.numpy(("x", "y", "z"))
    elif file.suffix in meshes.SUFFIXES:
        points, triangles = meshes.parse(file, path)
        points = np.unique(points, axis=0) if len(triangles) else points
    else:
        return None
    in_mm = MILLIMETRE if file.suffix in (".glb", ".gltf") else None
    return Points(np.asarray(points, float).reshape(-1, 3), [in_mm] * 3, [])


def _table(
    file: File,
    columns: Any,
    pitch: float | None,
    sheet: str | None,
    decimal: str | None,
    given: tuple[units.Unit | None, units.Unit | None],
) -> Points | Table:
    """A list of points, or a map of heights."""
    if (arrays := binary.arrays_of(file.data)) is not None:
        if "z" in arrays and {"x", "y"} <= arrays.keys():
            x, y, z = (arrays[axis] for axis in "xyz")
            if x.size != z.size:  # vectors, as for MATLAB's surf
                x, y = np.meshgrid(x, y, indexing="xy" if z.shape == (y.size, x.size) else "ij")
            if not x.size == y.size == z.size:
                raise InputError(f"Its x and y do not fit its z, of the shape {z.shape}.")
            return Points(np.c_[x.ravel(), y.ravel(), z.ravel()], [None] * 3, [])
        if len(arrays) != 1:
            raise InputError(
                f"It must hold one array, or three named x, y and z; it has {list(arrays)[:9]}."
            )
        (array,) = arrays.values()
        if array.ndim != 2:
            raise InputError(
                f"It must hold points or a map of heights; got the shape {array.shape}."
            )
        is_list = array.shape[1] in (2, 3)
        return Points(array, [None] * array.shape[1], []) if is_list else Table(array)
    block = tables.block_of(cells.sheet_of(file.data, sheet))
    if file.suffix == ".pts" and columns is None:  # a count, and then x, y, z and more
        block = block._replace(rows=[row for row in block.rows if row.filled > 1])
        columns = (1, 2, 3)
    if pitch is None and (chosen := tables.chosen_columns(block, columns)):
        return tables.listed_points(block, chosen, decimal, given)
    count, named = len(block.numeric), any(map(tables.axis_of, block.headings[1:]))
    if pitch is None and (named or count < NARROWEST_MAP or len(block.rows) > 20 * count):
        raise tables.which_columns(block)
    return tables.height_map(block, decimal)


def _of_map(table: Table, pitch: float | None, given: units.Unit | None) -> Points:
    """As in an image, x runs along the rows and y up them, unless labels say otherwise."""
    said, (rows, columns) = titles.lengths_in(table.titles), table.values.shape
    shared_out = said.extent_mm and (said.extent_mm[0] / columns, said.extent_mm[1] / rows)
    pitches = (pitch, pitch) if pitch else said.pitch_mm or shared_out
    labels = [x for x in (table.across, table.down) if x is not None]
    sideways = given or said.sideways
    x: Any
    y: Any
    if not pitch and len(labels) == 2 and (said.sideways or not all(map(are_counts, labels))):
        (x, y), sideways = labels, sideways or said.upward
    elif pitches:
        x, y, sideways = pitches[0] * np.arange(columns), -pitches[1] * np.arange(rows), MILLIMETRE
    else:
        raise example(
            f"It has {rows} rows and {columns} columns, as a map of heights has, but does not say "
            f"how far apart they are. If it is a list of points, use {wording.name('columns')}.",
            "pitch_mm",
            0.1,
        )
    places = np.meshgrid(x, y)[:: -1 if table.axis == "x" else 1]
    values = np.stack([*places, table.values], -1).reshape(-1, 3)
    upward = said.upward or (None if pitches else sideways)
    note = f"It is a map of {rows} × {columns} heights."
    return Points(values, [sideways, sideways, upward], [note])


def _above_the_floor(points: Reals, floor: float | None, is_map: bool, told: list[str]) -> Reals:
    heights = points[:, -1]
    if floor is not None:
        told.append(f"Left out: {counted((heights <= floor).sum(), 'point')} up to {floor:g} mm.")
        return np.asarray(points[heights > floor])
    if is_map and len(heights) > 100:
        low, high = np.percentile(heights, [5, 99.5])
        band = FLOOR_BAND * (high - low)
        if (share := np.mean(np.abs(heights - low) <= band)) > FLOOR_SHARE and band:
            floors = low + 2 * band, heights.min() - 1 - high + low
            raise question(
                f"{share:.0%} of its points lie level at {low:.3g} mm, as the table round a film "
                "does. A floor above them leaves them out, and one below keeps all.",
                [("floor_mm", float(f"{x:.3g}")) for x in floors],
                previews.cloud(points),
            )
    return points
