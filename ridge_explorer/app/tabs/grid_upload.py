"""The part of the Pattern tab that takes a grid from a file, and shows how it was read."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, NamedTuple

from ridge_explorer.app.controls.factory import Controls, Widget
from ridge_explorer.app.controls.upload import Upload
from ridge_explorer.app.state import vocabulary
from ridge_explorer.app.state.answers import Derived, Question
from ridge_explorer.app.state.jobs import once
from ridge_explorer.app.state.store import explained
from ridge_explorer.app.tabs.services import Services
from ridge_explorer.checks import InputError
from ridge_explorer.files import grids
from ridge_explorer.sheet.field import DirectorField, field_of_grid
from ridge_explorer.sheet.patterns import is_flat, turned_mu
from ridge_explorer.sheet.sampled import Fit

READINGS = {"x": "x down the rows", "-y": "x across, y up"}


class File(NamedTuple):
    """An upload."""

    data: bytes
    name: str


@dataclass(frozen=True)
class Request:
    """The files, and how they are to be read."""

    angles: File | None = None
    mask: File | None = None
    unit: str | None = None
    rows: str | None = None
    variable: str = ""

    def field(self) -> tuple[DirectorField, bool]:
        """The field, and whether the file has labels that say how it lies."""
        assert self.angles is not None
        angles = grids.read_table(*self.angles, self.variable or None)
        mask = self.mask and grids.read_table(*self.mask, is_mask=True)
        try:
            field = field_of_grid(angles, 1, mask=mask, unit=self.unit, rows=self.rows)
        except InputError as error:
            raise InputError(f"{self.angles.name}: {error}") from None
        return field, angles.rows is not None


class GridUpload:
    """The `controls` that take a grid, and the choice of `readings` for one with no labels."""

    def __init__(
        self, ui: Controls, services: Services, use: Callable[[DirectorField], None]
    ) -> None:
        self._ui, self._services, self._use = ui, services, use
        self._request = Request()
        self._unlabelled: object = None  # the last fit, if its file has no labels
        self._refusal: tuple[str, object] = "", None  # and the director that stayed on screen
        self.controls, self.readings = self._controls(), self._readings()

    def _director(self) -> object:
        field = self._ui.state.settings.field
        return field and field.angle

    def _change(self, **parts: Any) -> None:
        """The parts are kept even if they make no field yet: the unit or a mask may follow."""
        request = self._request = replace(self._request, **parts)
        self._refusal = "", None

        def adopt(found: tuple[DirectorField, bool]) -> None:
            field, labelled = found
            self._unlabelled = None if labelled else field.angle
            self._use(field)

        def refuse(error: Exception) -> None:
            self._refusal = f"Not used. {explained(error)}", self._director()

        if request.angles:
            self._services.files.renew("Fitting the grid", once(request.field), adopt, refuse)

    def _controls(self) -> list[Widget]:
        ui = self._ui

        def upload(label: str, tip: str, take: Callable[[File], None]) -> Widget:
            return Upload(ui.state, label, tip, grids.LARGEST, lambda *file: take(File(*file)))

        def option(name: str, tip: str) -> Widget:
            return ui.choice(
                vocabulary.LABELS[name],
                tip,
                vocabulary.options(name),
                lambda: getattr(self._request, name),
                lambda value: self._change(**{name: value}),
            )

        def files() -> str:
            named = {"Angles": self._request.angles, "Mask": self._request.mask}
            return " ".join(f"{role}: {file.name}." for role, file in named.items() if file)

        def refusal() -> str:
            text, director = self._refusal
            return text if director == self._director() else ""

        drop = ui.button(
            "Drop the mask", "Let the disk fill the grid", lambda: self._change(mask=None)
        )
        buttons = ui.box(
            "row",
            upload(
                "Upload angles…",
                "A grid of the director's angle, or a list of x, y and angle: text, TIFF, .mat, "
                ".npy or .npz",
                lambda file: self._change(angles=file, variable=""),
            ),
            upload(
                "Upload a mask…",
                "A grid of the same shape that is positive on the sheet",
                lambda file: self._change(mask=file),
            ),
            ui.when(lambda: self._request.mask, drop),
            ui.words(refusal, "notice"),
        )
        return [
            buttons,
            ui.words(files, "hint"),
            option("unit", "The unit of the angles in the file"),
            option("rows", "The coordinate that grows from one row to the next"),
            ui.line(
                "Variable",
                "The name of the angles' array or column, in a file that has several",
                lambda: self._request.variable,
                lambda text: self._change(variable=text.strip()),
            ),
        ]

    def _readings(self) -> Widget:
        ui = self._ui

        def question() -> Question:
            field = ui.state.settings.field
            return (field,) if field and field.angle is self._unlabelled else None

        def label(rows: str) -> str:
            mu = (both.current or {}).get(rows, 0)
            return f"{'✓ ' * (rows == (self._request.rows or 'x'))}{READINGS[rows]}: μ = {mu:.4f}"

        both = Derived(ui.state, question, _activations)
        ui.views.append(both.refresh)
        buttons = [
            ui.button(
                partial(label, rows), "Read the file in this way", partial(self._change, rows=rows)
            )
            for rows in READINGS
        ]
        ask = ui.markup("No labels say how this grid lies, and both ways fit. Which is yours?")
        return ui.when(lambda: both.current, ui.box("stack", ask, ui.box("row", *buttons)))


def _activations(field: DirectorField) -> dict[str, float]:
    """μ for each of the `READINGS`, if both are flat and they differ."""
    assert isinstance(field.angle, Fit)
    rows = field.angle.grid.source.rows
    if rows not in READINGS or not is_flat(field) or abs(turned_mu(field) - field.mu) < 1e-4:
        return {}
    return {name: field.mu if name == rows else turned_mu(field) for name in READINGS}
