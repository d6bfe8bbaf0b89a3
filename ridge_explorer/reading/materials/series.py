"""Choosing the columns of one sample: a stretch or a modulus, with the stimulus beside it."""

import unicodedata
from typing import NamedTuple

import numpy as np

from ridge_explorer import wording
from ridge_explorer.arrays import Reals
from ridge_explorer.checks import InputError
from ridge_explorer.reading import units
from ridge_explorer.reading.cells import Row
from ridge_explorer.reading.materials.columns import Column, Table
from ridge_explorer.reading.materials.headings import words_of
from ridge_explorer.reading.notes import Doubt
from ridge_explorer.reading.questions import Question, listed, question
from ridge_explorer.reading.units import Unit

# Of several columns for one sample, the one that says most directly what we want.
PREFERRED = (
    *("ratio", "contraction", "strain", "elongation", "inverse", "length"),  # of a stretch
    *("young", "storage", "shear"),  # of a modulus
)
RAMP_WORDS = {"heating": {"heating", "heat", "up"}, "cooling": {"cooling", "cool", "down"}}
ColumnName = str | int | None


class Candidate(NamedTuple):
    """A column, or those of its rows that another column puts in one `group`."""

    column: Column
    group: str = ""

    @property
    def label(self) -> str:
        """What its own heading or rows call it."""
        return f"{self.column.heading.label} {self.group}".strip()

    @property
    def place(self) -> str:
        """What its surroundings call it."""
        return f"{self.column.table.sheet.name} {self.column.title}".strip()


class Series(NamedTuple):
    """Values against a stimulus, in the order of the file."""

    column: Column
    stimulus_column: Column
    stimulus: Reals
    values: Reals
    stimulus_unit: str
    unit: Unit | None
    notes: tuple[str, ...] = ()


def candidates(columns: list[Column]) -> list[Candidate]:
    """Each column once for each sample that its rows belong to."""
    return [Candidate(x, group) for x in columns for group in dict.fromkeys(_groups(x.table))]


def _groups(table: Table) -> list[str]:
    """For each row, its sample's name. One that stands on a sample's first row alone goes on."""
    names = [[""] * len(table.rows)]
    for column in table.columns:
        if column.heading.quantity == "group":
            cells = column.cells()
            for k in range(1, len(cells)):
                cells[k] = cells[k] or cells[k - 1]
            names += [cells] * (len(set(cells)) <= len(cells) / 2)  # else it counts the rows
    return [" ".join(row).strip() for row in zip(*names, strict=True)]


def named(tables: list[Table], argument: str, name: str | int) -> list[Column]:
    """The columns that have a heading, with or without its unit, or a number from 1."""
    columns, wanted = [x for table in tables for x in table.columns], _key(str(name))
    longest = max(len(table.rows) for table in tables)  # a few lines of settings are no table
    found = (
        [x for x in columns if _key(x.heading.text) == wanted]
        or [x for x in columns if _key(units.split(x.heading.text)[0]) == wanted]
        or [x for x in columns if str(x.position + 1) == wanted and len(x.table.rows) > longest / 3]
    )
    if not found:
        raise which_column(f"It has no column {name!r}.", argument, columns)
    return found


def _key(text: str) -> str:
    return "".join(unicodedata.normalize("NFKC", text.replace("²", "^2")).lower().split())


def which_column(cause: str, argument: str, columns: list[Column]) -> Question:
    """The question that offers these columns, by heading where that is short and unique."""
    texts = [x.heading.text for x in columns if x.table is columns[0].table]
    names = [
        text if 0 < len(text := x.heading.text) <= 60 and texts.count(text) < 2 else x.position + 1
        for x in columns
        if not x.words().all()
    ]
    return question(cause, [(argument, name) for name in dict.fromkeys(names)])


def of_sample(found: list[Candidate], sample: str) -> list[Candidate]:
    """Those that a name means: by their whole names, or else by the words of their labels."""
    wanted = _words(sample) or {sample.lower()}
    named = zip(found, sample_names(found), strict=True)
    return (
        [x for x, name in named if _key(name) == _key(sample)]
        or [x for x in found if wanted <= _words(x.label)]
        or [x for x in found if wanted <= _words(f"{x.label} {x.place}")]
    )


def _words(text: str) -> set[str]:
    return set(words_of(text).lower().split())


def of_ramp(found: list[Candidate], ramp: str | None) -> list[Candidate]:
    """Those that are on this ramp, if any are."""
    return [x for x in found if ramp and _ramp_of(x) == ramp] or found


def _ramp_of(candidate: Candidate) -> str:
    """By its label, or else by the way in which its table's stimulus goes."""
    words, table = _words(f"{candidate.label} {candidate.place}"), candidate.column.table
    if said := [ramp for ramp, own in RAMP_WORDS.items() if own & words]:
        return said[0]
    stimuli = [x.values(None)[0] for x in table.columns if x.heading.quantity == "stimulus"]
    mine = [x[np.isfinite(x) & (np.array(_groups(table)) == candidate.group)] for x in stimuli]
    if len(mine) != 1 or len(mine[0]) < 2:
        return ""
    return "heating" if mine[0][-1] > mine[0][0] else "cooling"


def sample_names(found: list[Candidate]) -> list[str]:
    """A name for each, from what sets it apart."""
    in_tables = len({x.column.table for x in found}) > 1
    for names in (
        [x.label for x in found],
        [x.column.table.sheet.name for x in found],
        [f"{x.place[-40:]} {x.label}".strip() for x in found],
    ):
        if all(names) and len(set(names)) == len(names):
            return names
    lines = [f"line {x.column.table.rows[0].line} " * in_tables for x in found]
    return [
        f"{x.column.table.sheet.name} {line}column {x.column.position + 1} {x.group}".strip()
        for x, line in zip(found, lines, strict=True)
    ]


def best_forms(found: list[Candidate]) -> list[Candidate]:
    """For each sample, its most direct column. A plain heading goes before one with more words."""

    def rank(x: Candidate) -> int:
        form, unit = x.column.heading.form, x.column.heading.unit
        is_change = unit and unit.kind == "length" and form != "length"  # it lacks the first length
        return PREFERRED.index(form) if form in PREFERRED and not is_change else len(PREFERRED)

    def place(x: Candidate) -> tuple[object, ...]:
        return x.column.table, x.column.title, x.group

    bare = {place(x) for x in found if not x.column.heading.label}
    found = [x for x in found if place(x) not in bare or x.column.heading.is_plain]
    best: dict[object, int] = {}
    for x in found:
        best[place(x), x.label] = min(rank(x), best.get((place(x), x.label), rank(x)))
    return [x for x in found if rank(x) == best[place(x), x.label]]


def series_of(
    chosen: Candidate, stimulus_name: ColumnName, decimal: str | None, what: str
) -> Series:
    """The rows that have both numbers. `what` is the quantity's name in a message."""
    column, table = chosen.column, chosen.column.table
    beside = _stimulus_beside(column, stimulus_name, decimal)
    (stimulus, own_unit), (values, unit) = beside.values(decimal), column.values(decimal)
    mine = np.array(_groups(table)) == chosen.group
    whole = mine & np.isfinite(stimulus) & np.isfinite(values)
    if whole.sum() < 2:
        raise InputError(
            f"{column.name} must have numbers beside {beside.name} in two rows or more."
        )
    last = np.flatnonzero(whole)[-1]
    _check_widths(table, [table.rows[k] for k in np.flatnonzero(whole)])
    # A word under the last row is a footer's, such as "mean".
    above = np.arange(len(mine)) <= last
    for faulty, own, name in (
        (column.words() & np.isfinite(stimulus), column, what),
        (beside.words() & np.isfinite(values) & above, beside, "stimulus"),
    ):
        if (faulty & mine).any():
            row = table.rows[(faulty & mine).argmax()]
            raise InputError(
                f"Line {row.line} has no number for the {name}: {row.at(own.position)[:40]!r}."
            )
    halves = np.flatnonzero(mine & (np.isfinite(stimulus) != np.isfinite(values)))
    lines = listed([str(table.rows[k].line) for k in halves], most=5)
    notes = [Doubt(f"Of the {what}, rows that lack a number are left out: line {lines}.")]
    text = own_unit.text if own_unit else units.in_brackets(beside.heading.text)[:16]
    return Series(
        column, beside, stimulus[whole], values[whole], text, unit, tuple(notes[: len(halves)])
    )


def _check_widths(table: Table, rows: list[Row]) -> None:
    """A stray decimal comma, or a gap among spaces, puts numbers under the wrong headings."""
    width = max((x.position + 1 for x in table.columns if x.heading.text), default=0)
    separator, alike = table.sheet.separator, len({len(row.cells) for row in rows}) == 1
    for row in rows if width and not alike else ():
        if (separator == "," and row.numbers > width) or (separator == " " and row.filled < width):
            raise InputError(f"Line {row.line} has {row.filled} cells under {width} headings.")


def _stimulus_beside(column: Column, name: ColumnName, decimal: str | None) -> Column:
    """The one that leads the column's group. Tables side by side each have their own."""
    columns = column.table.columns
    found = [x for x in columns if x.heading.quantity == "stimulus" and x is not column]
    if name is not None:
        found = named([column.table], "stimulus_column", name)
    found = [x for x in found if len(set(x.cells()) - {""}) > 1] or found
    if not found:
        others = [x for x in columns if x is not column]
        cause = 'No heading is that of a stimulus, such as "Temperature (°C)" or "Light (mW/cm²)".'
        raise which_column(cause, "stimulus_column", others)
    measured = [x.position for x in columns if x.heading.quantity in ("stretch", "modulus")]
    way = -1 if min([*measured, column.position]) < found[0].position else 1
    before = [x for x in found if way * x.position < way * column.position]
    before.sort(key=lambda x: way * x.position)
    nearest = before[-1] if before else found[0]
    start = max((way * k for k in measured if way * k < way * nearest.position), default=-np.inf)
    end = max(way * k for k in [*measured, column.position])
    leading = [x for x in before if way * x.position > start] or [nearest]
    rivals = leading + [
        x for x in found if way * x.position > end and x.heading.form != nearest.heading.form
    ]
    if any(not _agree(x, nearest, decimal) for x in rivals):
        cause = f"{listed([x.name for x in rivals])} could each be the stimulus."
        raise which_column(cause, "stimulus_column", rivals)
    return leading[0]


def _agree(first: Column, second: Column, decimal: str | None) -> bool:
    """True for one column, or for one temperature in two units."""
    if first is second:
        return True
    (a, old), (b, new) = first.values(decimal), second.values(decimal)
    if not (old and new and old.kind == new.kind == "temperature"):
        return False
    converted = units.converted_temperatures(a, old.text, new.text)
    return bool(np.allclose(converted, b, atol=0.6, equal_nan=True))


def which_sample(found: list[Candidate], what: str) -> Question:
    """The question for several columns of one quantity."""
    if sorted(map(_ramp_of, found[:3])) == ["cooling", "heating"]:
        cause = f"It has the {what} on heating and on cooling."
        return question(cause, [("ramp", x) for x in RAMP_WORDS])
    if what != "stretch" and len({x.column.position for x in found}) == len(found):
        cause = f"{listed([x.column.name for x in found])} could each be the {what}."
        return which_column(cause, f"{what}_column", [x.column for x in found])
    return question(
        f"It has the {what} of {len(found)} samples. If they are not samples, use "
        f"{wording.name(f'{what}_column')}.",
        [("sample", name) for name in sample_names(found)],
    )
