"""From a column in its own terms to λ₁, or to Young's modulus in MPa."""

import re

import numpy as np

from ridge_explorer import wording
from ridge_explorer.arrays import Reals
from ridge_explorer.reading import units
from ridge_explorer.reading.materials.series import Series
from ridge_explorer.reading.notes import Doubt
from ridge_explorer.reading.questions import example, question

STRETCH_FORMS = ("ratio", "contraction", "strain", "length", "inverse")
STRETCHES = (0.1, 10.0)
MEANINGS = {
    "ratio": "L/L₀",
    "contraction": "a contraction, so λ₁ is 1 less it",
    "strain": "a strain with its sign, so λ₁ is 1 plus it",
    "inverse": "L₀/L",
    "length": "a length, so λ₁ is it over that at the lowest stimulus",
}
AT_REST = 0.15  # L/L₀ starts within this of 1, unless L₀ is not the flat film's length
HOTTEST_START = 200  # a table with no unit that starts above this could be in kelvins


def with_stimulus_unit(series: Series, unit: str | None) -> Series:
    """A temperature with no unit is in °C, unless its values look like kelvins."""
    own = series.stimulus_unit if unit is None else unit
    known = units.unit_of(own)
    own = known.text if known and known.kind == "temperature" else own
    if own or series.stimulus_column.heading.form != "temperature":
        return series._replace(stimulus_unit=own)
    name = series.stimulus_column.name
    if (lowest := series.stimulus.min()) > HOTTEST_START:
        cause = f"{name} has no unit, and starts at {lowest:g}."
        raise question(cause, [("unit", "K"), ("unit", "°C")])
    note = f"{name} has no unit, and is taken to be in °C."
    return series._replace(stimulus_unit="°C", notes=(*series.notes, note))


def stretches(
    series: Series, form: str | None, unit: str | None, length_mm: float | None
) -> Series:
    """The series as λ₁. A `form` and a `unit` hold over what its heading says.

    A change of length is a share of the first length, `length_mm`.
    """
    name, heading, told = series.column.name, series.column.heading, form is not None
    own = series.unit if unit is None else units.given("stretch_unit", unit, "ratio", '"%" or "1"')
    is_length = bool(own and own.kind == "length")
    form = form or (heading.form if heading.quantity == "stretch" else "")
    form = form or ("length" if is_length else "ratio")
    values = series.values * (own.scale if own and own.kind in ("ratio", "length") else 1)
    if is_length and form != "length":
        if length_mm is None:
            raise example(f"{name} is a change of length, with no first length.", "length_mm", 10)
        values = values / length_mm
    first = values[series.stimulus.argmin()]
    if unit is None and not is_length and form != "length":
        _check_percent(series, values, form)
    if doubt := _doubt_of(form, values, first, told, heading.quantity == "stretch"):
        offers = [("stretch_as", x) for x in doubt[1] if not (is_length and x == "ratio")]
        raise question(f"{_span(series)}, {doubt[0]}.", offers)
    match form := form.replace("elongation", "strain"):
        case "contraction":
            values = 1 - values
        case "strain":
            values = 1 + values
        case "length":
            values = values / first
        case "inverse":
            values = 1 / values
    in_percent = ", in per cent" * bool(own and own.kind == "ratio" and own.scale == 0.01)
    notes = [f"The stretch is {name}, as {MEANINGS[form]}{in_percent}."]
    if (start := values[series.stimulus.argmin()]) > 1 + AT_REST and form == "ratio":
        rescaled = wording.choice("stretch_as", "length")
        flat = f"A film is flat where the stretch is 1, and this starts at {start:.4g}."
        notes.append(Doubt(f"{flat} If it is flat there, give {rescaled}."))
    return series._replace(values=values, notes=(*notes, *series.notes))


def _span(series: Series) -> str:
    return f"{series.column.name} runs from {series.values.min():g} to {series.values.max():g}"


def _check_percent(series: Series, values: Reals, form: str) -> None:
    """Per cent may lack their sign, and a spreadsheet may keep a cell that shows 30% as 0.3."""
    largest = STRETCHES[1] if form in ("ratio", "inverse") else 1.0
    peak = np.abs(values).max()
    if (0 < peak < 0.01 and series.unit.scale == 0.01) if series.unit else peak > largest:
        cause = f"{_span(series)}. Is that in per cent, or a fraction of 1?"
        raise question(cause, [("stretch_unit", "%"), ("stretch_unit", "1")])


def _doubt_of(
    form: str, values: Reals, first: float, told: bool, understood: bool
) -> tuple[str, tuple[str, ...]] | None:
    """Why some values may not be of this form, and the forms that they could be of."""
    changes, peak = ("contraction", "strain"), values[np.abs(values).argmax()]
    if form in ("ratio", "inverse") and values.min() < STRETCHES[0]:
        return "which is no ratio of lengths", changes
    if form == "length" and values.min() <= 0:
        return "which is no length", changes
    if told:
        return None
    if form == "ratio" and not understood and abs(first - 1) > AT_REST:
        return "and its heading does not say what it is", STRETCH_FORMS
    if form in (*changes, "elongation") and abs(first - 1) < 0.05:
        return "and starts at 1 as a ratio L/L₀ does", ("ratio", *changes)
    if (form == "contraction" and peak < 0) or (form == "strain" and peak > 0):
        return "and its sign does not tell whether the film shortens or lengthens", changes
    return None


def moduli(series: Series, unit: str | None) -> Series:
    """The series as Young's modulus in MPa. The material keeps its volume, so that is 3G."""
    name, heading, own = series.column.name, series.column.heading, series.unit
    if unit is not None:
        own = units.given("modulus_unit", unit, "pressure", "MPa, kPa, N/mm2 or psi")
    elif re.search(r"10\^|1e[-+]?\d|[x×*/] ?10", heading.label.lower()):
        cause = f"{name} has a factor, which may multiply its numbers or its quantity."
        raise example(cause, "modulus_unit", "10^5 Pa")
    if own is None or own.kind != "pressure":
        offers = [("modulus_unit", x) for x in ("MPa", "kPa", "Pa", "GPa")]
        raise question(f"The heading {name} needs a unit.", offers)
    with np.errstate(over="ignore"):
        values = heading.base**series.values if heading.base else series.values
    how = f", a logarithm to the base {heading.base:.3g}" * bool(heading.base)
    how += ", a shear modulus, so Young's is three times it" * (heading.form == "shear")
    note = f"The modulus is {name}, in {own.text}{how}."
    factor = own.scale * (3 if heading.form == "shear" else 1)
    return series._replace(values=factor * values, notes=(note, *series.notes))
