"""From a column in its own terms to λ₁, or to Young's modulus in MPa."""

import numpy as np

from ridge_explorer.reading import units
from ridge_explorer.reading.materials.series import Series
from ridge_explorer.reading.questions import question

STRETCH_FORMS = ("ratio", "contraction", "strain", "length")
STRETCHES = (0.1, 10.0)
MEANINGS = {
    "ratio": "L/L₀",
    "contraction": "a contraction, so λ₁ is 1 less it",
    "strain": "a strain with its sign, so λ₁ is 1 plus it",
    "length": "a length, so λ₁ is it over that at the lowest stimulus",
}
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


def stretches(series: Series, form: str | None, unit: str | None) -> Series:
    """The series as λ₁. A `form` and a `unit` hold over what its heading says."""
    name, raw, heading = series.column.name, series.values, series.column.heading
    own = series.unit if unit is None else units.given("stretch_unit", unit, "ratio", '"%" or "1"')
    told, span = form is not None, f"from {raw.min():g} to {raw.max():g}"
    form = form or (heading.form if heading.quantity == "stretch" else "")
    form = form or ("length" if own and own.kind == "length" else "ratio")
    values = raw * (own.scale if own and own.kind == "ratio" else 1)
    first, peak = values[series.stimulus.argmin()], values[np.abs(values).argmax()]
    in_percent = bool(own and own.scale == 0.01)

    def refuse(why: str, forms: tuple[str, ...]) -> None:
        raise question(f"{name} runs {span}, {why}.", [("stretch_as", x) for x in forms])

    too_large = not own and abs(peak) > (
        STRETCHES[1] if form == "ratio" else 1.5 if peak > 0 and form != "contraction" else 1
    )
    if form != "length" and unit is None and (too_large or (in_percent and 0 < abs(peak) < 0.01)):
        # A spreadsheet keeps a cell that shows 30% as 0.3.
        raise question(
            f"{name} runs {span}. Is that in per cent, or a fraction of 1?",
            [("stretch_unit", "%"), ("stretch_unit", "1")],
        )
    if form == "ratio" and values.min() < STRETCHES[0]:
        refuse("which is no ratio L/L₀", STRETCH_FORMS[1:])
    if form == "length" and values.min() <= 0:
        refuse("which is no length", STRETCH_FORMS[1:3])
    if not told:
        if heading.quantity != "stretch" and form == "ratio" and abs(first - 1) > 0.15:
            refuse("and its heading does not say what it is", STRETCH_FORMS)
        if form in ("contraction", "strain", "elongation") and abs(first - 1) < 0.05:
            refuse("and starts at 1 as a ratio L/L₀ does", STRETCH_FORMS[:3])
        if (form == "contraction" and peak < 0) or (form == "strain" and peak > 0):
            refuse(
                "and its sign does not tell whether the film shortens or lengthens",
                STRETCH_FORMS[1:3],
            )
    form = "strain" if form == "elongation" else form
    match form:
        case "contraction":
            values = 1 - values
        case "strain":
            values = 1 + values
        case "length":
            values = values / first
    note = f"The stretch is {name}, as {MEANINGS[form]}{', in per cent' * in_percent}."
    return series._replace(values=values, notes=(note, *series.notes))


def moduli(series: Series, unit: str | None) -> Series:
    """The series as Young's modulus in MPa. The material keeps its volume, so that is 3G."""
    name, heading, own = series.column.name, series.column.heading, series.unit
    if unit is not None:
        own = units.given("modulus_unit", unit, "pressure", "MPa, kPa, N/mm2 or psi")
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
