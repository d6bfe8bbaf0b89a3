"""The stretch and the modulus of one sample against its stimulus, from measured tables."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ridge_explorer import checks, wording
from ridge_explorer.arrays import Reals
from ridge_explorer.checks import InputError
from ridge_explorer.reading import cells, numbers, units
from ridge_explorer.reading.file import File, naming
from ridge_explorer.reading.materials import quantities, ramps, series
from ridge_explorer.reading.materials.columns import Column, Table, tables_of
from ridge_explorer.reading.materials.headings import words_of
from ridge_explorer.reading.materials.series import Candidate, ColumnName, Series
from ridge_explorer.reading.questions import Option, counted, listed, question

LARGEST = 5_000_000  # bytes
_BY = "by its heading, or its number from 1"
OPTIONS = (
    Option("sample", "Sample", "One of several: its name in a heading, a title, a column or a tab"),
    Option("ramp", "Ramp", "Which rows to use, where the stimulus goes up and down", ramps.RAMPS),
    Option("stimulus_column", "Stimulus column", f"The temperature or the light, {_BY}"),
    Option("stretch_column", "Stretch column", f"The stretch along the director, {_BY}"),
    Option("modulus_column", "Modulus column", f"Young's modulus, {_BY}"),
    Option("unit", "Unit", "Of the stimulus, such as °C, K or mW/cm²"),
    Option("stretch_as", "Stretch is", "What the stretch's column gives", quantities.STRETCH_FORMS),
    Option("stretch_unit", "Stretch unit", "Per cent, or fractions of 1", ("%", "1")),
    Option("length_mm", "First length, mm", "For a column that gives a change of length", float),
    Option("modulus_unit", "Modulus unit", "Such as MPa, kPa, N/mm2 or psi"),
    cells.SHEET,
    numbers.DECIMAL,
)


@dataclass(frozen=True)
class Choices:
    """The values of the `OPTIONS`."""

    sample: str | None = None
    ramp: str | None = None
    stimulus_column: ColumnName = None
    stretch_column: ColumnName = None
    modulus_column: ColumnName = None
    unit: str | None = None
    stretch_as: str | None = None
    stretch_unit: str | None = None
    length_mm: float | None = None
    modulus_unit: str | None = None
    sheet: str | None = None
    decimal: str | None = None

    def __post_init__(self) -> None:
        for option in OPTIONS:
            if (value := getattr(self, option.name)) is None:
                continue
            if isinstance(option.kind, tuple):
                checks.one_of(option.name, value, option.kind)
            elif option.kind is float:
                checks.real(option.name, value, 1e-6, 1e6)
            elif option.name.endswith("column") or option.name == "sample":
                checks.instance(option.name, value, str | int, "a name or a whole number")
            else:
                checks.instance(option.name, value, str, "text")


class Measured(NamedTuple):
    """Columns of equal length, with a rising stimulus. There may be no modulus."""

    stimulus: Reals
    unit: str
    lambda1: Reals
    modulus_mpa: Reals | None
    notes: tuple[str, ...]


def read(
    file: File, choices: Choices, modulus_file: File | None = None, with_modulus: bool = True
) -> Measured:
    """One sample's table. Its modulus is from the `modulus_file`, if there is one."""
    with naming(file.name):
        tables = _tables(file, choices.sheet)
        several_moduli = bool(modulus_file) or len(_columns(tables, "modulus")) > 1
        chosen = _stretch(tables, choices, several_moduli)
        stretch = _series(chosen, choices, "stretch")
        stretch = quantities.stretches(
            stretch, choices.stretch_as, choices.stretch_unit, choices.length_mm
        )
        stretch = ramps.one_curve(stretch, choices.ramp, "stretch")
    used = [stretch]
    if with_modulus:
        with naming((modulus_file or file).name):
            others = _tables(modulus_file, None) if modulus_file else tables
            if found := _modulus(others, chosen, choices, bool(modulus_file)):
                modulus = _series(found, choices, "modulus", stretch)
                modulus = quantities.moduli(modulus, choices.modulus_unit)
                used.append(_in_unit_of(stretch, ramps.one_curve(modulus, choices.ramp, "modulus")))
    notes = [f"The stimulus is {stretch.stimulus_column.name}."]
    notes += [f"The sample is {choices.sample!r}."] * (choices.sample is not None)
    hidden = sum(row.is_hidden and row.numbers > 0 for row in stretch.column.table.sheet.rows)
    notes += [f"Left out: {counted(hidden, 'hidden row')}."] * bool(hidden)
    notes += dict.fromkeys(note for x in used for note in x.notes)
    notes += [f"The modulus is from {modulus_file.name}."] if modulus_file and len(used) > 1 else []
    stimulus = _common_stimulus(used, notes)
    taken = [column for x in used for column in (x.column, x.stimulus_column)]
    rest = [x.name for table in tables for x in table.columns if x not in taken and x.heading.text]
    notes += [f"Left out: {listed([x[:60] for x in dict.fromkeys(rest)], most=5)}."] * bool(rest)
    lambda1, *moduli = (np.interp(stimulus, x.stimulus, x.values) for x in used)
    return Measured(stimulus, stretch.stimulus_unit, lambda1, [*moduli, None][0], tuple(notes))


def _tables(file: File, sheet: str | None) -> list[Table]:
    tables = [x for own in cells.sheets_of(file.data, sheet) for x in tables_of(own)]
    if not tables:
        raise InputError("It holds no table with two rows of numbers.")
    return tables


def _series(chosen: Candidate, choices: Choices, what: str, beside: Series | None = None) -> Series:
    """The user's unit is the stretch's. A modulus `beside` that keeps any unit of its own."""
    found = series.series_of(chosen, choices.stimulus_column, choices.decimal, what)
    has_own = beside and found.stimulus_unit and found.stimulus_column != beside.stimulus_column
    return quantities.with_stimulus_unit(found, None if has_own else choices.unit)


def _columns(tables: list[Table], quantity: str) -> list[Column]:
    columns = (x for table in tables for x in table.columns if x.heading.quantity == quantity)
    return [x for x in columns if x.heading.form != "loss" and not x.words().all()]


def _candidates(tables: list[Table], what: str, name: ColumnName) -> list[Candidate]:
    """Each sample's best column for a quantity: by the user's `name`, or else by its heading."""
    found = _columns(tables, what) if name is None else series.named(tables, f"{what}_column", name)
    return series.best_forms(series.candidates(found))


def _only_named(tables: list[Table], sample: str, kind: str) -> list[Candidate]:
    """Columns whose heading is the sample's name alone, with no unit or one of this `kind`."""
    fitting = [x for x in _columns(tables, "") if not x.heading.unit or x.heading.unit.kind == kind]
    return series.candidates([x for x in fitting if x.heading.label.lower() == sample.lower()])


def _stretch(tables: list[Table], choices: Choices, several_moduli: bool) -> Candidate:
    sample = str(choices.sample or "")
    found = _candidates(tables, "stretch", choices.stretch_column)
    if sample and not found:
        found = _only_named(tables, sample, "ratio")
    elif sample:
        offers = [("sample", x) for x in series.sample_names(found)]
        # One stretch with no name of its own goes with the modulus of any sample.
        lone = len(found) == 1 and not found[0].label and several_moduli
        if not (found := series.of_sample(found, sample) or found * lone):
            raise question(f"It has no stretch of a sample {sample!r}.", offers)
    if not found:
        cause = 'No heading is that of a stretch, such as "L/L0", "lambda1" or "Contraction (%)".'
        raise series.which_column(cause, "stretch_column", _columns(tables, ""))
    return _the_one(found, choices, "stretch", sample)


def _modulus(
    tables: list[Table], stretch: Candidate, choices: Choices, own_file: bool
) -> Candidate | None:
    """That of the stretch's sample, or one that is for every sample."""
    name, sample = choices.modulus_column, str(choices.sample or stretch.label)
    every = _candidates(tables, "modulus", name)
    if sample and own_file and not every:
        every = _only_named(tables, sample, "pressure")
    of_others = {x.table for x in _columns(tables, "stretch")} - {stretch.column.table}
    every = [x for x in every if own_file or x.column.table not in of_others]
    every = [
        x for x in every if x.group == stretch.group or x.column.table is not stretch.column.table
    ]
    beside = [x for x in every if x.column.table is stretch.column.table]
    found = (
        (series.of_sample(every, sample) if sample else [])
        or [x for x in beside if x.column.title == stretch.column.title and not x.label]
        or [x for x in every if not x.label]
    )
    if found or (every and (name is not None or not sample)):
        return _the_one(found or every, choices, "modulus", sample)
    unclear = [
        x for x in _columns(tables, "") if x.heading.unit and x.heading.unit.kind == "pressure"
    ]
    unclear = [x.column for x in every] + unclear or _columns(tables, "") * own_file
    if unclear or own_file:
        cause = f"No heading is that of Young's modulus{f' of {sample}' * bool(sample)}."
        cause += f" If it has none, use {wording.name('youngs_modulus_mpa')}."
        raise series.which_column(cause, "modulus_column", unclear)
    return None


def _the_one(found: list[Candidate], choices: Choices, what: str, sample: str) -> Candidate:
    """A heading with a word that is neither ours nor the sample's is used only if it is named."""
    chosen, *others = narrowed = series.of_ramp(found, choices.ramp)
    if others:
        raise series.which_sample(narrowed, what)
    known = set(words_of(sample).lower().split()).union(*series.RAMP_WORDS.values())
    unknown = [x for x in chosen.column.heading.label.split() if x.lower() not in known]
    heading = chosen.column.heading._replace(label=" ".join(unknown))
    if getattr(choices, f"{what}_column") is None and not heading.is_plain:
        cause = f"{chosen.column.name} may not be the {what}: {heading.label!r} is unknown."
        raise series.which_column(cause, f"{what}_column", [chosen.column])
    return chosen


def _in_unit_of(stretch: Series, modulus: Series) -> Series:
    old, new = modulus.stimulus_unit, stretch.stimulus_unit
    if {old, new} <= units.TEMPERATURES.keys():
        return modulus._replace(stimulus=units.converted_temperatures(modulus.stimulus, old, new))
    if old.lower() != new.lower():
        raise InputError(f"The modulus is against {old!r} and the stretch against {new!r}.")
    return modulus


def _common_stimulus(used: list[Series], notes: list[str]) -> Reals:
    """Every row of either table, over the range that both cover. Nothing is extrapolated."""
    low, high = max(x.stimulus[0] for x in used), min(x.stimulus[-1] for x in used)
    every = np.unique(np.concatenate([x.stimulus for x in used]))
    spans = [f"{x.stimulus[0]:g} to {x.stimulus[-1]:g} {used[0].stimulus_unit}" for x in used]
    told = f"The stretch runs from {' and the modulus from '.join(spans)}"
    if low >= high:
        raise InputError(f"{told}, so they have no range in common.")
    if (low, high) != (every[0], every[-1]):
        notes.append(f"{told}. The material has the range that both cover.")
    return np.asarray(every[(every >= low) & (every <= high)])
