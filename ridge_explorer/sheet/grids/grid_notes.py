"""What a person should know of a field that was read from a grid."""

import math
from collections.abc import Callable

import numpy as np
import shapely

from ridge_explorer import wording
from ridge_explorer.reading import previews
from ridge_explorer.sheet.grids import grid_quality
from ridge_explorer.sheet.grids.grid import Grid
from ridge_explorer.sheet.grids.sampled import Fit

LAYOUTS = {
    "x": "x growing down the rows and y across",
    "y": "y growing down the rows and x across",
    "-y": "x across and y up, as in a graph or an image",
}
MIRRORED = {"x": "y", "y": "-y", "-y": "y"}


def summary(fit: Fit) -> str:
    """How the grid was read, and how large it is."""
    grid, source = fit.grid, fit.grid.source
    size = "Its {} × {} samples".format(*grid.angles.shape)
    if grid.in_mm:
        x, y = (wording.number(grid.in_mm.spacing * (n - 1), 4) for n in grid.angles.shape)
        size += f" span {x} × {y} mm, as they do on a film; the cone takes the specimen's size."
    else:
        size += " have no size in mm, so the sheet's narrower side spans two specimen radii."
    if not source.unit:
        return f"The samples of {source.name or 'the grid'} came with a saved shape. {size}"
    of_a_degree = " of a degree" * (source.unit in ("tenths", "hundredths"))
    unit = f"{source.unit} grey levels" if source.unit.endswith("bit") else source.unit
    name, layout = source.name or "The grid", LAYOUTS[source.rows]
    return f"{name} was read in {unit}{of_a_degree}, with {layout}. {size}"


def of_the_file(fit: Fit, asks_for_rows: bool = True) -> list[str]:
    """Sentences on what was assumed or left out in reading a grid, for either model."""
    source = fit.grid.source
    notes = list(source.notes)
    if source.unit in ("tenths", "hundredths"):
        notes.append(f"The angles are taken to be in {source.unit} of a degree.")
    if is_mirrored_spiral(fit):
        notes.append(
            "It has a defect of charge −1, which is what a spiral looks like in a mirror. If it "
            f"is a spiral, use {wording.choice('rows', MIRRORED[source.rows])}."
        )
    if asks_for_rows and rows_matter(fit):
        choices = [f"{wording.choice('rows', rows)} for {LAYOUTS[rows]}" for rows in LAYOUTS]
        notes.append(
            "No labels say how it lies, and each way gives another sheet. Say which it is: "
            f"{'; '.join(choices[:2])}; or {choices[2]}."
        )
    return notes


def is_mirrored_spiral(fit: Fit) -> bool:
    """True for a grid that is well fitted by a defect of charge −1."""
    return fit.charge == -1 and not grid_quality.fault(fit)


def rows_matter(fit: Fit) -> bool:
    """True if nothing says which way a grid's rows run, and the sheet depends on that."""
    grid = fit.grid
    if not grid.source.assumed:
        return False
    uniform = np.ptp(grid.angles[grid.known]) < 1e-6
    symmetric = all(np.array_equal(grid.known, x) for x in (grid.known.T, grid.known[::-1]))
    return not (uniform and symmetric)


def of_the_cone(fit: Fit, mu: Callable[[], float], turned_mu: Callable[[], float]) -> list[str]:
    """Sentences on what the cone leaves out of a grid, or on why it cannot fold that grid.

    `mu` gives the field's activation, and `turned_mu` that with the samples' places turned by a
    right angle. That reading fits just as well, since it makes one spiral into another.
    """
    if fit.grid.cover_fault:
        return [f"{fit.grid.cover_fault} That is for the cone; a film takes any mask."]
    notes = fit.grid.outline_notes(fit.pole)
    if fault := grid_quality.residual(fit).fault:
        return [*notes, f"{fault} That is for the cone; a film takes the samples as they are."]
    ambiguous = fit.grid.source.assumed and fit.charge != -1
    if ambiguous and not math.isclose(own := mu(), other := turned_mu(), rel_tol=2e-3):
        notes.append(
            f"This reading gives μ = {own:.5f}. With {LAYOUTS['-y']}, it fits as well and gives "
            f"μ = {other:.5f}."
        )
    return notes


def preview(grid: Grid) -> str:
    """The director as short strokes on the box round the samples, with x across and y up."""
    every = math.ceil(max(grid.angles.shape) / 16)
    some = np.s_[every // 2 :: every, every // 2 :: every]
    known, (first, last) = grid.known[some], grid.points[[0, -1], [0, -1]]
    points, angles = grid.points[some][known], grid.angles[some][known]
    box = shapely.box(first.real, first.imag, last.real, last.imag)
    return previews.drawing([box], strokes=previews.director(points, angles, every * grid.spacing))
