"""The parts of the Study tab that tie a shape to measurements: its derivatives, and the fit."""

import html
from dataclasses import replace
from typing import Any

import pandas

from ridge_explorer import checks, wording
from ridge_explorer.app.controls.factory import Controls, Widget
from ridge_explorer.app.controls.file_form import LARGEST_MESH, FileForm, Read
from ridge_explorer.app.state import links, vocabulary
from ridge_explorer.app.state.answers import FILM, OBSTACLES, SHEET, Answer
from ridge_explorer.app.state.jobs import once
from ridge_explorer.app.state.settings import bears_weight
from ridge_explorer.app.tabs.services import Services
from ridge_explorer.reading import scans
from ridge_explorer.reading.file import File
from ridge_explorer.reading.questions import Option
from ridge_explorer.sheet.materials.order import NU_RANGE
from ridge_explorer.studies.derivatives import derivatives
from ridge_explorer.studies.fit import fitting
from ridge_explorer.studies.fit.measurements import measurement_of
from ridge_explorer.studies.fit.result import Fit

FITTING = "Fitting λ₁ and ν"
WHOLE = Option("whole", "Reaches the rim", "Whether the edge of the data is the film's rim", bool)


def build(ui: Controls, services: Services) -> list[Widget]:
    """Both parts."""
    return [*_derivatives(ui, services), ui.for_the_film(lambda: _fit(ui, services))]


def _derivatives(ui: Controls, services: Services) -> list[Widget]:
    state = ui.state
    inputs = ("the model", *SHEET, "N", *FILM, *OBSTACLES, "the real sheet")
    answer: Answer[str] = Answer(state, *inputs)

    def find() -> None:
        shape, specimen = state.shape_at_rest(), answer.ask().specimen
        study = once(lambda: _markup(derivatives(shape, specimen=specimen)))
        services.studies.renew("Differentiating", study, answer.keep)

    return [
        ui.heading("What matters most"),
        ui.box(
            "row",
            ui.button("Differentiate", "Energy, height and squeeze, by each parameter", find),
        ),
        ui.result(answer, ui.markup(lambda: answer.current or "", "slopes")),
    ]


def _markup(table: pandas.DataFrame) -> str:
    cells = table.to_html(border=0, float_format=lambda x: wording.number(x, 3))
    return f"{cells}<p>{html.escape(table.attrs['note'])}</p>"


def _fit(ui: Controls, services: Services) -> list[Widget]:
    state, height, scanned = ui.state, 5.0, False
    known_nu: float | None = None
    answer: Answer[Fit] = Answer(state, "the pattern", "α", *FILM, "the real sheet")

    def forget() -> None:
        services.studies.cancel(FITTING)
        answer.ask()

    def measure(value: float) -> None:
        nonlocal height
        height = checks.real("height_mm", value, 0, 1e5, unit=" mm")
        forget()

    def know(text: str) -> None:
        nonlocal known_nu
        typed = links.numbers("known_nu", text) if text.strip() else None
        value = typed[0] if typed and len(typed) == 1 else text
        known_nu = checks.real("known_nu", value, *NU_RANGE) if typed else None
        forget()
        if form.file and scanned:
            form.change()

    def fit(measured: Any, whole: bool | None = None) -> None:
        nonlocal scanned
        asked, nu, scanned = answer.ask(), known_nu, isinstance(measured, scans.Scan)
        film = replace(asked.film, gravity=bears_weight(asked))  # `fit` knows of no table
        services.studies.renew(
            FITTING, lambda: fitting(film, measured, known_nu=nu, whole=whole), answer.keep
        )

    def read(file: File, whole: bool | None = None, **given: Any) -> Read[tuple[Any, Any]]:
        scan = scans.read(file, **given)
        measurement_of(scan, state.settings.film, whole)  # a wrong unit is a question for this form
        return Read((scan, whole), scan.notes, scan.preview)

    def usable() -> Fit | None:
        found = answer.current
        return found if found and found.fits and found.determined else None

    def adopt() -> None:
        if found := usable():
            state.set(lambda1=found.lambda1, nu=found.nu)

    options = (*scans.OPTIONS, WHOLE)
    form = FileForm(ui, services.files, "Reading the scan", options, read, lambda x: fit(*x))
    tip = "A cloud, a mesh, a table of points, a height map or a line profile"
    return [
        ui.heading("λ₁ and ν from a film that you measured"),
        ui.number("Height, mm", "Of this film, free and activated", lambda: height, measure),
        ui.line(
            "Known ν",
            "If you know ν, only λ₁ is fitted. Leave it empty to fit both.",
            lambda: vocabulary.as_text(known_nu),
            know,
        ),
        ui.box(
            "row",
            ui.button("Fit the height", "The sliders are the first guess", lambda: fit(height)),
            form.upload("Or upload a scan…", tip, LARGEST_MESH),
        ),
        form.widget,
        ui.result(
            answer,
            ui.words(lambda: services.conclusion(answer, FITTING), "answer"),
            ui.when(usable, ui.box("row", ui.button("Use them", "Set λ₁ and ν to these", adopt))),
        ),
    ]
