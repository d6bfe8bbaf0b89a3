"""The points of a scan among the cells of a table: a list of points, or a map of heights."""

import itertools
import re
from typing import NamedTuple

import numpy as np

from ridge_explorer import checks
from ridge_explorer.arrays import Reals
from ridge_explorer.checks import InputError
from ridge_explorer.reading import numbers, titles, units
from ridge_explorer.reading.cells import Row, Sheet
from ridge_explorer.reading.grids import labels
from ridge_explorer.reading.grids.table import Table
from ridge_explorer.reading.questions import example, listed
from ridge_explorer.reading.units import Unit

_PLACE = r"(?:points?|pos|position|coord(?:inate)?s?|vertex|location|axis|value|data|stage)"
_AXES = {
    "x": rf"(?:{_PLACE}\W?)?x(?:\W?{_PLACE})?|{_PLACE}\W?0",
    "y": rf"(?:{_PLACE}\W?)?y(?:\W?{_PLACE})?|{_PLACE}\W?1",
    "z": rf"(?:{_PLACE}\W?)?z(?:\W?(?:{_PLACE}|height))?|{_PLACE}\W?2|height(?: z)?"
    r"|elevation|h|(?:total )?profile",
    "along": r"distance|lateral|length|position|s|r|radius",
}


class Points(NamedTuple):
    """Two or three columns of coordinates, with each one's unit if it is given."""

    values: Reals
    units: list[Unit | None]
    notes: list[str]


class Block(NamedTuple):
    """The rows of numbers in a sheet, the heading of each column, and the other lines above."""

    rows: list[Row]
    headings: list[str]
    titles: list[str]
    separator: str

    @property
    def numeric(self) -> list[int]:
        """The columns that hold numbers."""
        some = self.rows[:: len(self.rows) // 200 + 1]
        width = max(len(row.cells) for row in some)
        return [k for k in range(width) if any(numbers.is_number(row.at(k)) for row in some)]

    def values(self, columns: list[int], decimal: str | None) -> Reals:
        """Those of some columns, (rows, columns)."""
        cells = [row.at(k) for row in self.rows for k in columns]
        if words := numbers.words_among(cells):
            line, word = self.rows[words[0] // len(columns)].line, cells[words[0]][:40]
            raise InputError(f"Line {line} has {word!r} in the place of a coordinate.")
        return numbers.values_of(cells, decimal, self.separator).reshape(-1, len(columns))


def block_of(sheet: Sheet) -> Block:
    """The numbers, without the titles above them and the footers below."""
    rows = [row for row in sheet.rows if any(row.cells) and not row.is_comment]
    some = rows[len(rows) // 2 :: len(rows) // 40 + 1]
    usual = int(np.median([row.numbers for row in some] or [0]))
    words = int(np.median([len(row.words) for row in some] or [0]))
    least = min(usual, 3)

    def is_data(row: Row) -> bool:
        """A height map's first row may be nearly empty, and its corner may be a word."""
        if usual > 9:
            return len(row.cells) > 9 and row.numbers > len(row.words)
        spoilt = all(re.search(r"\d|^#", word) for word in row.words.values())
        if row.numbers and spoilt and row.filled == usual + words:
            return True
        return row.numbers >= least and len(row.words) <= words + (row.numbers == usual > 2)

    first = next((k for k, row in enumerate(rows) if is_data(row)), None)
    if first is None or usual < 2:
        raise InputError("No line has the numbers of a point: x, y and z, or two for a profile.")
    last = next(k for k in reversed(range(len(rows))) if is_data(rows[k]))
    above = list(itertools.takewhile(lambda row: row is not rows[first], sheet.rows))[-200:]
    above = [row for row in above if any(row.cells)]
    named = [k for k, row in enumerate(above) if len(row.words) >= least and not row.numbers]
    main = max(reversed(named), key=lambda k: _merit(above[k]), default=None)
    lines = [] if main is None else [above[main]]
    if main is not None and main + 1 < len(above) and main + 1 in named:
        lines.append(above[main + 1])
    width = max((len(row.cells) for row in lines), default=0)
    headings = [
        " ".join(_bracketed(row.at(k), row is not lines[0]) for row in lines).strip()
        for k in range(width)
    ]
    known = any(axis_of(x) for x in headings)
    rest = [" ".join(row.cells) for row in above if not (known and row in lines)]
    return Block(rows[first : last + 1], headings, rest, sheet.separator)


def _merit(row: Row) -> tuple[int, bool]:
    only_units = all(units.unit_of(x) for x in row.cells[:3])
    return sum(bool(axis_of(x)) for x in row.cells[:20]), not only_units


def _bracketed(cell: str, is_unit: bool) -> str:
    return f"({cell.strip('()[]')})" if cell and is_unit else cell


def axis_of(heading: str) -> str:
    """Which of the `_AXES` a heading names, or ""."""
    name = re.sub(r"[(\[].*", "", units.split(heading[:100])[0]).lower().replace("_", " ").strip()
    return next((axis for axis, pattern in _AXES.items() if re.fullmatch(pattern, name)), "")


def chosen_columns(block: Block, columns: object) -> list[int] | None:
    """Those of x, y and z or of a profile. None if it has to be a height map, or is unclear."""
    if columns is not None:
        return [_column(block, x) for x in checks.several("columns", columns, 3, least=2)]
    axes = [axis_of(x) for x in block.headings]
    repeated = {axis for axis in ("x", "y", "z") if axes.count(axis) > 1}
    if twice := [x for x in block.headings if axis_of(x) in repeated]:
        cause = f"{listed([repr(x) for x in twice])} name the same coordinate."
        raise example(cause, "columns", _example(block))
    for names in (("x", "y", "z"), ("x", "z"), ("y", "z"), ("along", "z")):
        if all(name in axes for name in names) and (len(names) == 3 or len(block.numeric) == 2):
            return [axes.index(name) for name in names]
    numeric = block.numeric
    headed = sum(bool(x) for x in block.headings) >= len(numeric)
    if len(numeric) == 2:  # unless it is a raster that lacks its heights
        places = [row.at(numeric[0]) for row in block.rows]
        return numeric if len(set(places)) > len(places) / 2 else None
    if len(numeric) == 3 and not (headed and any(axes)):
        return numeric
    if len(numeric) in (6, 9) and not headed and _are_normals_or_colours(block, numeric[3:]):
        return numeric[:3]
    return None


def _are_normals_or_colours(block: Block, columns: list[int]) -> bool:
    values = np.nan_to_num(block._replace(rows=block.rows[:200]).values(columns, None))
    return all(
        np.allclose(np.linalg.norm(x, axis=1), 1, atol=0.02)
        or (x.min() >= 0 and (x.max() <= 1 or (x.max() <= 255 and (x == x.round()).all())))
        for x in np.split(values, len(columns) // 3, 1)
    )


def _column(block: Block, name: object) -> int:
    wanted = str(name).strip().lower()
    for k in block.numeric:
        heading = block.headings[k].lower() if k < len(block.headings) else ""
        if wanted in (heading, units.split(heading)[0]) and heading:
            return k
    if wanted.isdigit() and int(wanted) - 1 in block.numeric:
        return int(wanted) - 1
    known = [repr(x) for x in block.headings if x] or [str(k + 1) for k in block.numeric]
    raise InputError(f"It has no column {name!r} of numbers. It has {listed(known, most=12)}.")


def _example(block: Block) -> tuple[str | int, ...]:
    names = dict(enumerate(block.headings))
    return tuple(names.get(k) or k + 1 for k in block.numeric[:3])


def which_columns(block: Block) -> InputError:
    """The question for a table that is no plain list of points."""
    cause = f"It has {len(block.numeric)} columns, and no headings say which are x, y and z."
    return example(cause, "columns", _example(block))


def listed_points(
    block: Block, columns: list[int], decimal: str | None, given: tuple[Unit | None, Unit | None]
) -> Points:
    """A heading's unit holds over a title's. It must be known, unless one is `given`."""
    said = titles.lengths_in(block.titles)
    found: list[Unit | None] = []
    headings = [block.headings[k] if k < len(block.headings) else "" for k in columns]
    for k, heading in enumerate(headings):
        is_height = k == len(headings) - 1
        unit, written = units.split(heading)[1], units.in_brackets(heading)
        if unit and unit.kind == "length":
            found.append(unit)
        elif (unit or written) and written != "-" and not given[is_height]:
            cause = f"The unit {written or (unit and unit.text)!r} of {heading!r} is no length."
            raise example(cause, "height_unit" if is_height else "unit", "um")
        else:
            found.append(said.upward if is_height else said.sideways)
    names = [repr(x) if x else str(k + 1) for x, k in zip(headings, columns, strict=True)]
    meaning = "x, y and z" if len(columns) == 3 else "The distance and the height"
    note = f"{meaning} are the columns {listed(names)}."
    return Points(block.values(columns, decimal), found, [note])


def height_map(block: Block, decimal: str | None) -> Table:
    """The heights, with the coordinates that label their rows and columns, if any do."""
    first, rows = block.rows[0], block.rows
    corner = first.cells[0] if 0 in first.words else ""
    rows = [first._replace(cells=["", *first.cells[1:]]), *rows[1:]] if corner else rows
    numeric = block.numeric
    values = block._replace(rows=rows).values(list(range(numeric[0], numeric[-1] + 1)), decimal)
    table = labels.labelled(values, bool(corner))
    if table.down is None or table.across is None:  # a steep edge can look like one line of labels
        table = Table(values)
    lines = [*block.titles, *[f"x y unit {corner}"] * bool(corner)]
    return table._replace(axis=labels.axis_named(corner), titles=tuple(lines))
