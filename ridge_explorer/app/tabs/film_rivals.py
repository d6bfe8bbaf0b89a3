"""The part of the Study tab that looks for the other shapes in which a film can rest."""

from ridge_explorer import wording
from ridge_explorer.app.controls.factory import Controls, Widget
from ridge_explorer.app.state.answers import Answer
from ridge_explorer.app.tabs import problems
from ridge_explorer.app.tabs.services import Services
from ridge_explorer.film.definition import Film, has_layers
from ridge_explorer.film.solution import FilmSolution
from ridge_explorer.reading.questions import counted
from ridge_explorer.solving.progress import Study
from ridge_explorer.space.obstacles import Obstacles
from ridge_explorer.studies import search

LOOKING = "Looking for other shapes"


def build(ui: Controls, services: Services) -> list[Widget]:
    """The button, and the list of what it finds."""
    answer: Answer[tuple[list[FilmSolution], str]] = Answer(ui.state, problems.of_film)

    def listed() -> dict[str, FilmSolution]:
        shapes = enumerate(found[0] if (found := answer.current) else [], 1)
        return {f"{k}. {_row(shape)}": shape for k, shape in shapes}

    def verdict() -> str:
        found = answer.current
        return found[1] if found and not services.studies.has(LOOKING) else ""

    services.end_if_stale(ui.state, answer, LOOKING)
    start = ui.button(
        "Look for other shapes",
        f"Activate the film {search.FILM_STARTS} more times, each with a random push",
        lambda: services.ask(LOOKING, answer, _searching),
    )
    return [
        ui.heading(
            "Other shapes", "A film may rest in more than one shape, and snap between them."
        ),
        ui.box("row", start),
        ui.result(
            answer,
            ui.listing("Show this shape", listed, services.live.film.show),
            ui.words(verdict, "hint"),
        ),
    ]


def _searching(film: Film, obstacles: Obstacles) -> Study[tuple[list[FilmSolution], str]]:
    """The minima so far, lowest first, and the words for a search that ends there."""
    shapes: list[FilmSolution] = []
    for share, shape in search.searching(problems.film_model(film, obstacles), None, 0):
        shapes = search.lowest_first([*shapes, shape]) if shape else shapes
        yield share, (shapes, "The search was stopped, so there may be others.")
    found = counted(len(shapes), "stable shape")
    yield 1.0, (shapes, f"The search found {found}. It cannot prove that there is no other.")


def _row(shape: FilmSolution) -> str:
    row = f"{wording.quantity(shape.energy_j, 'J')}, {shape.height_mm:.3g} mm high"
    if not has_layers(shape.film):
        return row
    face = "upper" if shape.curvature_per_mm > 0 else "lower"
    return f"{row}, curved by {abs(shape.curvature_per_mm):.3g} /mm toward the {face} face"
