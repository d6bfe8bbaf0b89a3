"""The Design tab for a film: what it can hold and lift, and the pattern for a given shape."""

from typing import Any

from ridge_explorer.app.controls import plots
from ridge_explorer.app.controls.factory import Controls, Widget
from ridge_explorer.app.controls.file_form import LARGEST_MESH, FileForm, Read
from ridge_explorer.app.solving.live_film import MOST_ELEMENTS
from ridge_explorer.app.state.answers import FILM, SHEET, Answer
from ridge_explorer.app.state.progress import SEARCHING
from ridge_explorer.app.tabs import holding
from ridge_explorer.app.tabs.services import Services
from ridge_explorer.checks import InputError
from ridge_explorer.reading import meshes, previews
from ridge_explorer.reading.file import File
from ridge_explorer.reading.questions import Option
from ridge_explorer.sheet.directors.formula import Formula
from ridge_explorer.solving.progress import STOPPED
from ridge_explorer.space.obstacles import Obstacles
from ridge_explorer.studies.find_pattern import FoundPattern, finding, scale_of, scaled_target
from ridge_explorer.studies.lift import Lift, lifting

PRESSING, FINDING = "Pressing the film", "Finding the pattern"
SCALE = Option(
    "scale", "Scale", "A factor on its coordinates, or “fit” for the film's area", scale_of
)


def build(ui: Controls, services: Services) -> list[Widget]:
    """All three parts."""
    return [*holding.build(ui, services), *_shaping(ui, services), *_lifting(ui, services)]


def _shaping(ui: Controls, services: Services) -> list[Widget]:
    state, film = ui.state, services.live.film
    answer: Answer[FoundPattern] = Answer(state, *SHEET, "the outline", "the real sheet")
    formula, previewing = "0.3(x^2 - y^2)", False

    def keep(found: FoundPattern) -> None:
        nonlocal previewing
        if answer.changed or not state.of_film:  # the search is for settings that are gone
            services.studies.cancel(FINDING)
        elif previewing := found.message == STOPPED:
            film.preview(found.shape, SEARCHING)
        else:
            services.live.show(found.shape, obstacles=Obstacles(None, table=False), blueprint=True)
            answer.ask()
            answer.keep(found)

    def find(target: Any, scale: float | str | None = None) -> None:
        asked = answer.ask().film
        services.studies.renew(FINDING, lambda: finding(target, asked, MOST_ELEMENTS, scale), keep)

    def read(file: File, scale: float | str | None = None) -> Read[tuple[Any, Any]]:
        target = meshes.read(file)
        mesh, _, notes = scaled_target(target, state.settings.film, scale)
        return Read((target, scale), notes, previews.solid(*mesh))

    form = FileForm(ui, services.files, "Reading the target", [SCALE], read, lambda x: find(*x))
    tip = "An STL, OBJ or PLY surface, or a GLB file"

    def enter(text: str) -> None:
        nonlocal formula
        if meshes.is_mesh_file(text):  # a visitor's text is never taken for a path
            raise InputError("Type a formula here, or upload the file.")
        formula = Formula(text).text

    def end_preview() -> None:
        nonlocal previewing
        if previewing and not services.studies.has(FINDING):
            previewing = False
            film.restart()

    state.views.append(end_preview)
    return [
        ui.heading("Print a chosen shape", "Find the director that folds the film into a surface."),
        ui.line("Target z =", "A formula in x, y, r and theta, in radii", lambda: formula, enter),
        ui.box(
            "row",
            ui.button(
                "Find the pattern",
                "Turn the director until the film folds into that",
                lambda: find(formula),
            ),
            form.upload("Or upload a target…", tip, LARGEST_MESH),
        ),
        form.widget,
        ui.result(
            answer, ui.words(lambda: answer.current.message if answer.current else "", "answer")
        ),
    ]


def _lifting(ui: Controls, services: Services) -> list[Widget]:
    answer: Answer[Lift] = Answer(ui.state, *SHEET, *FILM, "the real sheet")
    chart = plots.Chart("stroke, mm", "force, mN")
    curve = chart.line()

    def press() -> None:
        film = answer.ask().film
        services.studies.renew(PRESSING, lambda: lifting(film, MOST_ELEMENTS), answer.keep)

    def show() -> None:
        if (found := answer.current) and found.shapes:
            chart.frame(found.stroke_mm, 1e3 * found.force_n)
            plots.put(curve, x=found.stroke_mm, y=1e3 * found.force_n)

    ui.views.append(show)
    return [
        ui.heading("Lift a weight", "Lower a plate on the film, and find the most that it bears."),
        ui.box(
            "row", ui.button("Press until it buckles", "Lower a level plate on the film", press)
        ),
        ui.result(
            answer, chart.widget, ui.words(lambda: services.conclusion(answer, PRESSING), "answer")
        ),
    ]
