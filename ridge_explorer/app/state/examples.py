"""The director fields that the app offers, and what it calls any field."""

import numpy as np

from ridge_explorer.sheet.directors.formula import Formula
from ridge_explorer.sheet.directors.wedges import Wedges
from ridge_explorer.sheet.grids.sampled import Fit
from ridge_explorer.sheet.patterns.field import DirectorField
from ridge_explorer.sheet.patterns.series import Series

EXAMPLES = {
    "Four equal wedges": DirectorField.wedges(4, 1),
    "Five unequal wedges": DirectorField.wedges([2, 3, 2, 2, 3], 1),
    "Six wedges, with a deficit": DirectorField.wedges(6, 1, across=True),
    "Flat family, with no defect": DirectorField.flat_family(0.6, 0.1, 1),
    "Defect of charge ½ (not flat)": DirectorField.defect(0.5, 1),
    "Defect of charge −1 (not flat)": DirectorField.defect(-1, 1),
}
LONGEST_NAME = 60  # characters


def example_name(field: DirectorField) -> str | None:
    """The name of the example that has this field's director, if one has."""
    return next((name for name, known in EXAMPLES.items() if known.angle == field.angle), None)


def openings(wedges: Wedges) -> str:
    """The sizes of uniform wedges in degrees, with commas between."""
    sizes = np.diff([*wedges.seams, wedges.seams[0] + 2 * np.pi])
    return ", ".join(f"{size:.6g}" for size in np.degrees(sizes))


def origin(field: DirectorField) -> str:
    """Where a field is from, as a phrase of plain text."""
    if name := example_name(field):
        return f"the example “{name}”"
    match field.angle:
        case Formula(text=text):
            return f"the formula “{_shortened(text)}”"
        case Wedges() as wedges:
            return f"the wedges “{_shortened(openings(wedges))}”"
        case Fit(grid=grid):
            return f"the file “{_shortened(grid.source.name)}”" if grid.source.name else "a grid"
        case Series():
            return "the pattern that was found"
    return "a Python function"


def _shortened(text: str) -> str:
    return text if len(text) <= LONGEST_NAME else f"{text[: LONGEST_NAME - 1]}…"
