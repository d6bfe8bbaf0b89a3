"""The columns of numbers in a sheet, each with its heading and the titles above it.

A sheet may hold several tables, side by side or one under another.
"""

import itertools
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from ridge_explorer.arrays import Flags, Reals
from ridge_explorer.checks import InputError
from ridge_explorer.reading import numbers, units
from ridge_explorer.reading.cells import Row, Sheet, leading_number
from ridge_explorer.reading.materials.headings import Heading, understood
from ridge_explorer.reading.units import Unit

MOST_COLUMNS, MOST_TABLES = 500, 500


@dataclass(eq=False)
class Table:
    """Rows of numbers under one line of headings."""

    sheet: Sheet
    rows: list[Row]
    columns: list["Column"] = field(default_factory=list)


class Column(NamedTuple):
    """One column of a table. Its `title` is what stands above its heading, if anything does."""

    table: Table
    position: int
    heading: Heading
    title: str

    @property
    def name(self) -> str:
        """For a message."""
        return repr(self.heading.text) if self.heading.text else f"column {self.position + 1}"

    def cells(self) -> list[str]:
        """One for each row, without any "± error". A dash is an empty cell."""
        cells = (row.at(self.position) for row in self.table.rows)
        return [re.sub(r" ?(±|\+/?-).*|^[-—]+$", "", cell) for cell in cells]

    def values(self, decimal: str | None) -> tuple[Reals, Unit | None]:
        """Its numbers, with NaN for words, and the unit that its heading or its cells give."""
        cells = self.cells()
        own = [_number(cell) for cell in cells]
        marks = {cell[len(x) :].strip() for cell, x in zip(cells, own, strict=True) if x}
        found = {units.unit_of(x) for x in marks if x} | {self.heading.unit}
        named = {(x.kind, x.scale, x.text * (x.kind == "temperature")): x for x in found if x}
        if len(named) > 1:
            both = " and ".join(sorted(x.text for x in named.values()))
            raise InputError(f"{self.name} is in several units: {both}. Use one.")
        # The other columns tell whether the comma in 1,500 is a decimal one.
        others = [x for row in self.table.rows[:200] for x in map(_number, row.cells) if x]
        values = numbers.values_of([*own, *others], decimal, self.table.sheet.separator)
        return values[: len(own)], next(iter(named.values()), None)

    def words(self) -> Flags:
        """For each row, whether its cell is neither a number nor empty."""
        return np.array([numbers.is_word(x) and not _number(x) for x in self.cells()])


def _number(cell: str) -> str:
    """A cell's number, if all that follows it is a unit."""
    number = leading_number(cell)
    return number if number == cell or units.unit_of(cell[len(number) :]) else ""


def tables_of(sheet: Sheet) -> list[Table]:
    """Those of a sheet, or of its transpose if the headings run down its first column."""
    rows = [x for x in sheet.rows if x.filled and not (x.is_hidden or (x.is_comment and x.numbers))]
    # TA Instruments lists the headings as Sig1, Sig2 and so on, above the line StartOfData.
    signals = [row.at(1) for row in rows[:300] if re.fullmatch(r"Sig\d+", row.at(0))]
    if signals and (start := next((k for k, x in enumerate(rows) if x.at(0) == "StartOfData"), 0)):
        rows = [Row(rows[start].line, signals), *rows[start + 1 :]]
    if (width := max((len(row.cells) for row in rows), default=0)) > 2 and len(rows) <= 50:
        numeric = [row for row in rows if row.numbers >= max(2, row.filled - 2)]
        sides = {understood(row.cells[0]).quantity for row in numeric}
        if "stimulus" in sides and sides & {"stretch", "modulus"}:
            wide = [row for row in rows if row.filled > 2]
            rows = [Row(k + 1, [row.at(k) for row in wide]) for k in range(width)]
    if (width := max((row.filled for row in rows), default=0)) > MOST_COLUMNS:
        raise InputError(f"A table may have {MOST_COLUMNS} columns; this one has {width:,}.")
    tables: list[Table] = []
    for above, body in _runs(rows):
        columns = _columns(table := Table(sheet, body), above)
        last = tables[-1].columns if tables else []
        known = [any(x.heading.quantity for x in own) for own in (last, columns)]
        repeated = [x.heading for x in last] == [x.heading for x in columns]
        new_page = repeated and not any(x.title for x in columns)
        if last and ((known[0] and not known[1]) or new_page):
            tables[-1].rows += body  # a remark among the rows, or the headings of a new page
        else:
            table.columns = columns
            tables.append(table)
        if len(tables) > MOST_TABLES:
            raise InputError(f"A sheet may hold {MOST_TABLES} tables; this one holds more.")
    return [table for table in tables if len(table.rows) > 1]


def _runs(rows: list[Row]) -> Iterator[tuple[list[Row], list[Row]]]:
    """Each run of rows with numbers, after the run of rows without."""
    above: list[Row] = []
    for has_numbers, run in itertools.groupby(rows, _has_numbers):
        if has_numbers:
            yield above, list(run)
        else:
            above = list(run)


def _has_numbers(row: Row) -> bool:
    """A line of units may have a 1 for a ratio."""
    found = [x for x in row.cells if _number(re.sub(" ?±.*", "", x))]
    are_units = set(found) == {"1"} and all(_is_unit(x) for x in row.cells if x)
    return bool(found) and not (are_units and row.words)


def _is_unit(cell: str) -> bool:
    return bool(units.unit_of(cell.strip("()[]")))


def _columns(table: Table, above: list[Row]) -> list[Column]:
    """The line with the most headings that we know is theirs. Lines under it go on with them."""
    above = above[-12:]
    used = sorted({k for row in table.rows for k, cell in enumerate(row.cells) if cell})

    def merit(index: int) -> tuple[int, int]:
        cells = [x for k in used if (x := above[index].at(k)) and not _is_unit(x)]
        return sum(bool(understood(x).quantity) for x in cells) * (len(cells) > 1), len(cells)

    main = max(reversed(range(len(above))), key=merit, default=0)
    columns = []
    for k in used:
        first, *rest = [row.at(k) for row in above[main:]] or [""]
        rest = [f"({x.strip('()[]')})" if _is_unit(x) else x for x in rest]
        # A title spans the columns to its right, as a merged cell does.
        spans = [next((x for x in row.cells[k::-1] if x), "") for row in above[:main]]
        heading = understood(" ".join(filter(None, [first, *rest])))
        columns.append(Column(table, k, heading, " ".join(spans[-2:]).strip()))
    return columns
