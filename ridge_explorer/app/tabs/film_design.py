"""The Design tab for a film: what it can hold and lift, and the pattern for a given shape."""

from functools import partial

from ridge_explorer.app.controls import plots
from ridge_explorer.app.controls.factory import Controls, Widget
from ridge_explorer.app.solving.live_film import MOST_ELEMENTS
from ridge_explorer.app.state.answers import Answer
from ridge_explorer.app.tabs import holding, problems, shaping
from ridge_explorer.app.tabs.services import Services
from ridge_explorer.studies.lift import Lift, lifting

PRESSING = "Pressing the film"
RIGGED = (
    "These jobs hold the film in their own way, so they are offered once it has no clamps, pins "
    "or loads. Those are under “Supports, loads and object”."
)
PASSIVE = "No layer changes its length, so there is nothing to design. Choose one under “Layers”."


def build(ui: Controls, services: Services) -> list[Widget]:
    """All three parts, or the reason why there are none."""
    state = ui.state

    def why_not() -> str:
        if not problems.has_film(state):
            return "There is nothing to design until the settings make a film."
        if not problems.can_stretch(state.settings):
            return PASSIVE
        if problems.is_rigged(state.settings):
            return RIGGED
        return problems.how_to_stretch(state.settings)

    parts = (*shaping.build(ui, services), *holding.build(ui, services), *_lifting(ui, services))
    return [ui.words(why_not, "hint"), ui.when(lambda: not why_not(), ui.box("stack", *parts))]


def _lifting(ui: Controls, services: Services) -> list[Widget]:
    answer: Answer[Lift] = Answer(ui.state, lambda settings: {"film": settings.film})
    chart = plots.Chart("stroke, mm", "force, mN")
    curve = chart.line()

    def press() -> None:
        services.ask(PRESSING, answer, partial(lifting, most_elements=MOST_ELEMENTS))

    def show() -> None:
        if (found := answer.current) and found.shapes:
            chart.frame(found.stroke_mm, 1e3 * found.force_n)
            plots.put(curve, x=found.stroke_mm, y=1e3 * found.force_n)

    ui.views.append(show)
    services.end_if_stale(ui.state, answer, PRESSING)
    return [
        ui.heading("Lift a weight", "Lower a plate on the film, and find the most that it bears."),
        ui.box(
            "row", ui.button("Press until it buckles", "Lower a level plate on the film", press)
        ),
        ui.result(
            answer, chart.widget, ui.words(lambda: services.conclusion(answer, PRESSING), "answer")
        ),
    ]
