"""A grid, or a list of x, y and angle, among the cells of a text or of a workbook's sheet."""

import itertools
import re
import reprlib
from collections import Counter

from ridge_explorer.arrays import Reals
from ridge_explorer.checks import InputError
from ridge_explorer.reading import numbers, titles
from ridge_explorer.reading.cells import Row, Sheet
from ridge_explorer.reading.grids import labels, points
from ridge_explorer.reading.grids.table import SIDES, Table, is_even

_ANGLE_UNIT = re.compile(r"(?:[(\[]|\bin |\bunits?\W+)(deg|°|rad)(?:rees?|ians?)?(?![a-z])\D*$")


def parse(sheet: Sheet, variable: str | None = None, decimal: str | None = None) -> Table:
    """The numbers, without titles, comments or blank lines, and with what their labels say."""
    rows = [row for row in sheet.rows if any(row.cells) and not row.is_comment]
    middle = rows[len(rows) // 2] if rows else Row(0, [])
    first = next((k for k, row in enumerate(rows) if not _is_title(row, middle)), None)
    if first is None:
        raise InputError("The file holds no grid of numbers.")
    last = next(k for k in reversed(range(len(rows))) if not _is_title(rows[k], middle))
    above, body = rows[:first], rows[first : last + 1]
    width = Counter(len(row.cells) for row in body).most_common(1)[0][0]
    if len(body) > 1 and len(body[0].cells) == width - 1 and _counts(body[0]):
        body[0].cells.insert(0, "")  # as R writes it, with no cell above the rows' labels
    has_corner = 0 in body[0].words and (0 not in middle.words or not above)
    if has_corner and (labels.axis_named(body[0].cells[0]) or _has_labels(body[0])):
        corner, body[0].cells[0] = body[0].cells[0], ""
    else:
        corner = ""
    values, kept, names = _numbers(body, width, decimal, sheet.separator)
    headers = [row for row in above if row.filled >= 0.9 * values.shape[1]]
    header = [_heading(headers[:2], k) for k in kept] if headers else []
    before = list(itertools.takewhile(lambda row: row is not body[0], sheet.rows))
    lines = [" ".join(row.cells).strip() for row in before if row not in headers]
    if points.is_list(values):
        return _with_titles(points.from_columns(values, header, variable), lines)
    if max(values.shape) > SIDES[1] + 1:
        raise InputError(
            f"A grid has at most {SIDES[1]} rows and columns; this one has {values.shape[0]} "
            f"rows and {values.shape[1]} columns."
        )
    table = labels.labelled(values, bool(labels.axis_named(corner)))
    if corner and table.across is None:
        raise InputError(
            f"Line {body[0].line}, column 1: {reprlib.repr(corner)} is not a number. As a corner, "
            "it needs labels beside it and below it that are all numbers, and rise or fall."
        )
    if headers and not corner and len(headers[0].cells) >= width:
        corner = " ".join(headers[0].cells[: kept[0] + (table.down is not None)])
    table = _with_names(table, corner, names, header)
    # The unit of the labels may stand in the corner, or in each of them.
    own = [re.sub(r".*\d", "unit ", x) for x in (*names[-1:], *header[-1:])]
    table = _with_titles(table, [*lines, *(f"x y unit {x}" for x in (corner, *own) if x)])
    if any("°" in x or "deg" in x for x in middle.cells[1:]):
        table = table._replace(unit="degrees")
    after = itertools.takewhile(lambda row: row is not body[-1], reversed(sheet.rows))
    blanks = (
        sum(not any(x.cells) and len(x.cells) == width for x in own) for own in (before, after)
    )
    table = table._replace(margins=((next(blanks), next(blanks)), (kept[0], width - 1 - kept[-1])))
    skipped = [*headers, *(row for row in rows[last + 1 :] if row.filled >= values.shape[1])]
    if skipped and len(table.values) + 1 == table.values.shape[1]:
        note = f"Line {skipped[-1].line} has no numbers, so it is taken for a heading."
        return table._replace(notes=(note,))
    return table


def _heading(lines: list[Row], column: int) -> str:
    """A second line of headings may hold their units."""
    first, *rest = (row.at(column) for row in lines)
    units = [f"({x.strip('()[]')})" for x in rest if re.search("[a-z°μ]{2}|°", x)]
    return " ".join([first, *units])


def _with_titles(table: Table, lines: list[str]) -> Table:
    """The table with the units and the pitch that some lines of text give."""
    said = titles.lengths_in(lines)
    named = [found[1] for line in lines if (found := _ANGLE_UNIT.search(line.lower()[:300]))]
    return table._replace(
        unit=table.unit or ({"rad": "radians"}.get(named[-1], "degrees") if named else None),
        label_mm=table.label_mm or (said.sideways.scale if said.sideways else None),
        pitch_mm=said.pitch_mm[0] if said.pitch_mm and len(set(said.pitch_mm)) == 1 else None,
    )


def _has_labels(row: Row) -> bool:
    """True if all its cells but the first are coordinates."""
    return len(row.words) == 1 and labels.coordinates([x for x in row.cells[1:] if x]) is not None


def _counts(row: Row) -> bool:
    values = labels.coordinates(row.cells)
    return values is not None and is_even(values)


def _is_title(row: Row, typical: Row) -> bool:
    """A title, a header or a footer has words and a few numbers at most.

    A row of the grid that is spoilt is none: it is as wide as the others, or is all digits.
    """
    words = row.words
    if not words:
        return False
    errors = sum(word.startswith("#") for word in words.values())
    digits = [re.findall(r"\d+", x) for x in words.values() if not re.search(r"[^\W\de]", x)]
    misspelt = sum(map(len, digits))
    wide = typical.filled > points.MOST_COLUMNS
    if wide and (errors > 1 or misspelt > typical.filled / 2 > 6):
        return False
    if wide and row.filled >= 0.9 * typical.filled and row.numbers > 1:
        return False
    if not wide and row.numbers and words.keys() <= typical.words.keys():
        return False
    return row.numbers <= max(len(words), 3 * (0 in words))


def _numbers(
    rows: list[Row], width: int, decimal: str | None, separator: str
) -> tuple[Reals, list[int], list[str]]:
    """The array, the columns that it is from, and the words that label its rows, if any do."""
    used = max(k + 1 for row in rows[:: len(rows) // 50 + 1] for k, x in enumerate(row.cells) if x)
    for row in rows:
        if any(row.cells[width:]) or len(row.cells) < min(used, width):
            raise InputError(
                f"Line {row.line} has {len(row.cells)} cells, but most lines have {width}."
            )
        row.cells.extend([""] * (width - len(row.cells)))
    columns: dict[int, tuple[str, ...]] = {}
    names: list[str] = []
    for column, cells in enumerate(zip(*(row.cells for row in rows), strict=False)):
        words = numbers.words_among(cells)
        if len(words) > 0.8 * len(rows):
            names = names or list(cells)
        elif words:
            raise _not_a_number(rows[words[0]].line, column, cells[words[0]])
        else:
            columns[column] = cells
    filled = [column for column, cells in columns.items() if any(cells)]
    if not filled:
        raise InputError("The file holds no grid of numbers.")
    kept = [column for column in columns if filled[0] <= column <= filled[-1]]
    values = numbers.values_of([x for k in kept for x in columns[k]], decimal, separator)
    return values.reshape(len(kept), -1).T, kept, names


def _not_a_number(line: int, column: int, word: str) -> InputError:
    return InputError(
        f"Line {line}, column {column + 1}: {reprlib.repr(word)} is not a number. Write numbers "
        "as in -1.25 or -1,25, and leave a cell empty where it has none."
    )


def _with_names(table: Table, corner: str, names: list[str], header: list[str]) -> Table:
    """The table with the axis and the coordinates that the words round it give."""
    names, header = names[-len(table.values) :], header[-table.values.shape[1] :]
    of_columns = labels.axis_named(header[-1]) if header else None
    axis = labels.axis_named(names[-1] if names else "") or labels.axis_named(corner)
    return table._replace(
        axis=axis or {"x": "y", "y": "x"}.get(of_columns or ""),
        down=labels.coordinates(names) if table.down is None else table.down,
        across=labels.coordinates(header) if table.across is None else table.across,
    )
