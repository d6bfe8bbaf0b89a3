"""The part of the Pattern tab that takes a grid from a file, and asks how its rows lie."""

from collections.abc import Callable
from functools import partial
from typing import Any

from ridge_explorer.app.controls.factory import Controls, Widget
from ridge_explorer.app.controls.file_form import FileForm, Read
from ridge_explorer.app.state.answers import Derived, Question
from ridge_explorer.app.tabs.services import Services
from ridge_explorer.reading import grids
from ridge_explorer.reading.file import File
from ridge_explorer.reading.notes import Doubt
from ridge_explorer.sheet.grids import grid_notes
from ridge_explorer.sheet.grids.grid import Grid
from ridge_explorer.sheet.grids.sampled import Fit
from ridge_explorer.sheet.patterns.field import DirectorField
from ridge_explorer.sheet.patterns.field_file import read_field
from ridge_explorer.sheet.patterns.pattern import grid_of, is_flat, turned_mu

READINGS = {"x": "x down the rows", "y": "y down the rows", "-y": "x across, y up"}


class GridUpload:
    """The `controls` that take a grid, and the choice of `readings` for one with no labels."""

    def __init__(
        self, ui: Controls, services: Services, use: Callable[[DirectorField], None]
    ) -> None:
        self._ui, self._use = ui, use
        self._unlabelled: File | None = None  # the last file that did not say how it lies
        self._read: object = None  # the director that the form last gave
        self._form = FileForm(
            ui,
            services.files,
            "Fitting the grid",
            grids.OPTIONS,
            _read,
            self._adopt,
            self._director,
        )
        self.controls, self.readings = self._controls(), self._readings()

    def _director(self) -> object:
        field = self._ui.state.settings.field
        return field and field.angle

    def _adopt(self, field: DirectorField) -> None:
        assert isinstance(field.angle, Fit)
        self._read = field.angle
        self._unlabelled = (
            self._form.file if grid_notes.rows_matter(field.angle) else self._unlabelled
        )
        self._use(field)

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
            field = ui.state.settings.field
            open_ = field and field.angle is self._read and form.file is self._unlabelled
            return (field, ui.state.of_film) if open_ else None

        def label(rows: str) -> str:
            mu = f": μ = {x:.4f}" if (x := found.current and found.current[1].get(rows)) else ""
            return f"{'✓ ' * (rows == form.given.get('rows', 'x'))}{READINGS[rows]}{mu}"

        found = Derived(ui.state, question, _each_reading)
        ui.views.append(found.refresh)
        buttons = [
            ui.button(
                partial(label, rows), "Read the file in this way", partial(form.change, rows=rows)
            )
            for rows in READINGS
        ]
        unanswered = "No labels say how this grid lies. Which is yours?"
        ask = ui.words(lambda: "" if "rows" in form.given else unanswered, "doubt")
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


def _each_reading(field: DirectorField, of_film: bool) -> tuple[str, dict[str, float]]:
    """A picture of each of the `READINGS`, and the cone's μ for those that it can fold."""
    grid = grid_of(field)
    assert grid
    rows = grid.source.rows
    in_file = grid.angles if rows == "x" else grid.angles.T[:: -1 if rows == "-y" else 1]
    turned = {"x": in_file, "y": in_file.T, "-y": in_file[::-1].T}
    pictures = "".join(
        f"<figure>{grid_notes.preview(Grid(turned[x]))}<figcaption>{name}</figcaption></figure>"
        for x, name in READINGS.items()
    )
    if of_film or rows == "y" or not is_flat(field):
        return pictures, {}
    return pictures, {x: field.mu if x == rows else turned_mu(field) for x in ("x", "-y")}
