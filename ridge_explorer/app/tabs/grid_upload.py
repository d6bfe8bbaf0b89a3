"""The part of the pattern's controls that takes a grid from a file, and asks how its rows lie."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from ridge_explorer.app.controls.factory import Controls, Widget
from ridge_explorer.app.controls.file_form import FileForm, Read
from ridge_explorer.app.state.answers import Derived, Question
from ridge_explorer.app.state.jobs import once
from ridge_explorer.app.tabs.services import Services
from ridge_explorer.arrays import Reals
from ridge_explorer.reading import grids
from ridge_explorer.reading.file import File
from ridge_explorer.reading.notes import Doubt
from ridge_explorer.sheet.grids import grid_notes
from ridge_explorer.sheet.grids.grid import Grid, Source
from ridge_explorer.sheet.grids.sampled import Fit
from ridge_explorer.sheet.patterns.field import DirectorField, field_of_grid
from ridge_explorer.sheet.patterns.field_file import read_field
from ridge_explorer.sheet.patterns.pattern import fit_of, grid_of, is_flat, turned_mu

FITTING = "Fitting the grid"
READINGS = {"x": "x down the rows", "y": "y down the rows", "-y": "x across, y up"}


class GridUpload:
    """The `controls` that take a grid, and the choice of `readings` for one with no labels."""

    def __init__(
        self,
        ui: Controls,
        services: Services,
        use: Callable[[DirectorField], None],
        present: Callable[[], DirectorField | None],
    ) -> None:
        self._ui, self._use, self._jobs = ui, use, services.files
        self._unlabelled: File | None = None  # the last file that did not say how it lies
        self._read: object = None  # the director that the form last gave
        self._present = present
        self._form = FileForm(
            ui,
            services.files,
            FITTING,
            grids.OPTIONS,
            _read,
            self._adopt,
            self._director,
        )
        self.controls, self.readings = self._controls(), self._readings()

    def _director(self) -> object:
        field = self._present()
        return field and field.angle

    def _adopt(self, field: DirectorField) -> None:
        assert isinstance(field.angle, Fit)
        self._read = field.angle
        self._unlabelled = (
            self._form.file if grid_notes.rows_matter(field.angle) else self._unlabelled
        )
        self._use(field)

    def _is_open(self, fit: Fit | None) -> bool:
        """True for a grid whose file did not say how it lies, though the user may have."""
        if fit is None or fit is self._read:
            return bool(fit) and self._form.file is self._unlabelled
        source = fit.grid.source
        has_no_labels = bool(source.unit) and not (fit.grid.in_mm or source.label_span)
        return grid_notes.rows_matter(fit) or (has_no_labels and not source.assumed)

    def _controls(self) -> list[Widget]:
        ui, form = self._ui, self._form
        drop = ui.button(
            "Drop the mask", "Let the disk fill the grid", lambda: form.change(mask=None)
        )
        angles = "A grid of angles, or a list of x, y and angle: text, Excel, TIFF, MATLAB or NumPy"
        inside = "A grid of the same shape that is positive on the sheet"
        buttons = ui.box(
            "row",
            form.upload("Upload angles…", angles, grids.LARGEST),
            form.upload("Upload a mask…", inside, grids.LARGEST, "mask"),
            ui.when(lambda: "mask" in form.given, drop),
        )
        mask = ui.words(lambda: f"Mask: {x.name}." if (x := form.given.get("mask")) else "", "hint")
        return [buttons, mask, form.widget]

    def _readings(self) -> Widget:
        ui, form = self._ui, self._form

        def question() -> Question:
            field = self._present()
            return (field, ui.state.of_film) if self._is_open(fit_of(field)) else None

        def source() -> Source:
            return grid.source if (grid := grid_of(self._present())) else Source()

        def label(rows: str) -> str:
            mu = f": μ = {x:.4f}" if (x := found.current and found.current[1].get(rows)) else ""
            return f"{'✓ ' * (rows == source().rows)}{READINGS[rows]}{mu}"

        def choose(rows: str) -> None:
            if not (fit := fit_of(self._present())):
                return
            if fit is self._read:
                form.change(rows=rows)
            else:  # after a reload, an undo or from a saved shape, there is the grid but no file
                self._jobs.renew(FITTING, once(partial(_read_again, fit.grid, rows)), self._use)

        found = Derived(ui.state, question, _each_reading)
        ui.views.append(found.refresh)
        buttons = [
            ui.button(partial(label, rows), "Read the file in this way", partial(choose, rows))
            for rows in READINGS
        ]
        unanswered = "No labels say how this grid lies. Which is yours?"
        ask = ui.words(lambda: unanswered * source().assumed, "doubt")
        pictures = ui.markup(lambda: found.current[0] if found.current else "", "preview")
        return ui.when(
            lambda: found.current, ui.box("stack", ask, pictures, ui.box("row", *buttons))
        )


def _read(file: File, **options: Any) -> Read[DirectorField]:
    """The notes that hold for both models. The cone's own are in its verdict."""
    field = read_field(file, 1, **options)
    fit = field.angle
    assert isinstance(fit, Fit)
    doubts = map(Doubt, grid_notes.of_the_file(fit, asks_for_rows=False))
    return Read(field, [grid_notes.summary(fit), *doubts], grid_notes.preview(fit.grid))


def _turned(grid: Grid) -> dict[str, Reals]:
    """The angles of each of the `READINGS`."""
    rows = grid.source.rows
    in_file = grid.angles if rows == "x" else grid.angles.T[:: -1 if rows == "-y" else 1]
    return {"x": in_file, "y": in_file.T, "-y": in_file[::-1].T}


def _read_again(grid: Grid, rows: str) -> DirectorField:
    in_mm = grid.in_mm
    if in_mm and (rows == "x") != (grid.source.rows == "x"):
        in_mm = in_mm._replace(first=complex(in_mm.first.imag, in_mm.first.real))
    source = grid.source._replace(rows=rows, assumed=False)
    return field_of_grid(Grid(np.array(_turned(grid)[rows]), source, in_mm), 1)


def _each_reading(field: DirectorField, of_film: bool) -> tuple[str, dict[str, float]]:
    """A picture of each of the `READINGS`, and the cone's μ for those that it can fold."""
    grid = grid_of(field)
    assert grid
    rows = grid.source.rows
    turned = _turned(grid)
    pictures = "".join(
        f"<figure>{grid_notes.preview(Grid(turned[x]))}<figcaption>{name}</figcaption></figure>"
        for x, name in READINGS.items()
    )
    if of_film or rows == "y" or not is_flat(field):
        return pictures, {}
    return pictures, {x: field.mu if x == rows else turned_mu(field) for x in ("x", "-y")}
