"""An uploaded table of a strip's curvature against the temperature or the light."""

import re
from typing import NamedTuple

import numpy as np

from ridge_explorer import checks
from ridge_explorer.arrays import Reals
from ridge_explorer.checks import InputError
from ridge_explorer.reading import cells, numbers, units
from ridge_explorer.reading.file import File, naming
from ridge_explorer.reading.questions import Option, counted, question
from ridge_explorer.studies.fit.curvatures import MOST_STIMULI

LARGEST = 2_000_000  # bytes
PER_MM = {"1/mm": 1.0, "1/cm": 0.1, "1/m": 0.001}
OPTIONS = (
    Option("stimulus_column", "Stimulus column", "Of the temperature or light, from 1", int),
    Option("curvature_column", "Curvature column", "Of the curvature, counted from 1", int),
    Option("curvature_unit", "Curvature unit", "In which the table gives it", tuple(PER_MM)),
    cells.SHEET,
    numbers.DECIMAL,
)
_INVERSE_LENGTH = re.compile(r"(?:/ ?|per[ _])([mc]?m)\b|(?<![a-z])([mc]?m) ?\^?\(?-1")
_CURVATURE = re.compile(r"curv|kappa|κ")


class Curvatures(NamedTuple):
    """The stimuli in the film's unit, the curvature at each in 1/mm, and how they were read."""

    at: Reals
    per_mm: Reals
    notes: tuple[str, ...]


def read(
    file: File,
    unit: str,
    stimulus_column: int | None = None,
    curvature_column: int | None = None,
    curvature_unit: str | None = None,
    sheet: str | None = None,
    decimal: str | None = None,
) -> Curvatures:
    """The table, for a film whose stimulus has this `unit`. The rest are the `OPTIONS`."""
    with naming(file.name):
        table = cells.sheet_of(file.data, sheet)
        rows = [x for x in table.rows if x.numbers >= 2 and not (x.is_comment or x.is_hidden)]
        if not 2 <= len(rows) <= MOST_STIMULI:
            raise InputError(
                f"It has {counted(len(rows), 'row')} with two numbers, and needs 2 to "
                f"{MOST_STIMULI}: each a temperature or light, and the curvature there."
            )
        above = [x for x in table.rows if x.line < rows[0].line and x.filled > 1][-2:]
        width = max(len(x.cells) for x in rows)
        filled = [k for k in range(width) if any(numbers.is_number(x.at(k)) for x in rows)]
        headings = {k: " ".join(x.at(k) for x in above).strip() for k in filled}
        curving = [k for k in filled if _is_curvature(headings[k])]
        bent = _column("curvature_column", curvature_column, curving or filled[1:], width)
        others = [k for k in filled if k != bent and k not in curving]
        heats = [k for k in others if _temperature_unit(headings[k])]
        heat = _column("stimulus_column", stimulus_column, heats or others, width)
        rows = [x for x in rows if numbers.is_number(x.at(heat)) and numbers.is_number(x.at(bent))]
        both = [x.at(k) for k in (heat, bent) for x in rows]
        at, values = numbers.values_of(both, decimal, table.separator).reshape(2, -1)
        if heat == bent or len(np.unique(at)) < 2:
            raise InputError(
                f"Columns {heat + 1} and {bent + 1} do not give a curvature at two or more "
                "different temperatures or lights."
            )
        own = curvature_unit or _curvature_unit(headings.get(bent, ""))
        if not own:
            cause = "No heading gives the curvature's unit."
            raise question(cause, [("curvature_unit", x) for x in PER_MM])
        given = _temperature_unit(headings.get(heat, "")) or unit
        if given != unit and unit not in units.TEMPERATURES:
            raise InputError(f"It is in {given}, and the film's material answers to {unit}.")
    at = at if given == unit else units.converted_temperatures(at, given, unit)
    note = (
        f"{file.name}: {counted(len(at), 'row')} from {at.min():.4g} to {at.max():.4g} {unit}. "
        f"Column {heat + 1} was read in {given}, and column {bent + 1} in {own}."
    )
    return Curvatures(at, PER_MM[checks.one_of("curvature_unit", own, PER_MM)] * values, (note,))


def _column(name: str, given: int | None, likely: list[int], width: int) -> int:
    if given is not None:
        return checks.whole(name, given, 1, width) - 1
    if len(likely) != 1:
        cause = f"It is not clear which is the {name.replace('_', ' ')}."
        raise question(cause, [(name, k + 1) for k in likely or range(width)])
    return likely[0]


def _is_curvature(heading: str) -> bool:
    return bool(_CURVATURE.search(heading.lower()) or _curvature_unit(heading))


def _curvature_unit(heading: str) -> str:
    found = _INVERSE_LENGTH.search(heading.lower())
    is_light = found and re.search(r"[wj] ?/ ?c?m", heading.lower())
    return f"1/{found[1] or found[2]}" if found and not is_light else ""


def _temperature_unit(heading: str) -> str:
    found = units.split(heading)[1]
    return found.text if found and found.kind == "temperature" else ""
