"""A film and an object of some weight: whether this film lifts it, and which film would."""

from dataclasses import replace

from ridge_explorer import checks
from ridge_explorer.app.controls.factory import Controls, Widget
from ridge_explorer.app.solving.live_film import MOST_ELEMENTS
from ridge_explorer.app.state.answers import FILM, FORCES, SHEET, Answer
from ridge_explorer.app.state.settings import describing
from ridge_explorer.app.tabs.services import Services
from ridge_explorer.checks import InputError
from ridge_explorer.film.solution import FilmSolution
from ridge_explorer.space.bodies.body import Body, can_rest
from ridge_explorer.studies import gripper
from ridge_explorer.studies.gripper.result import Gripper
from ridge_explorer.studies.hold import Hold, holding

HOLDING = "Trying the object"


def build(ui: Controls, services: Services) -> list[Widget]:
    """The section. Either answer replaces the other, and puts its shape on screen."""
    state, grams = ui.state, 0.5
    answer: Answer[Hold | Gripper] = Answer(state, *SHEET, *FILM, *FORCES, "the body")

    def weigh(value: float) -> None:
        nonlocal grams
        grams = checks.real("weight_g", value, 1e-9, 1e9, unit=" g")
        services.studies.cancel(HOLDING)
        answer.ask()

    def body() -> Body:
        if not ((held := state.settings.obstacles.body) and can_rest(held)):
            raise InputError("Choose a ball or a rod under Grab, or upload your object there.")
        return held

    shown: FilmSolution | None = None

    def keep(found: Hold | Gripper) -> None:
        nonlocal shown
        if answer.changed:  # the study is for settings that are gone
            services.studies.cancel(HOLDING)
            return
        if found.shape and found.shape is not shown:
            shown = found.shape
            if isinstance(found, Gripper):  # the controls have no friction that acts on the shape
                smooth = replace(shown, obstacles=replace(shown.obstacles, friction=0.0))
                state.set(**describing(smooth, state.settings))
            services.live.film.exhibit(shown)
            answer.ask()
        answer.keep(found)

    def hold() -> None:
        held, asked = body(), answer.ask()
        film, weight = asked.film, grams
        services.studies.renew(
            HOLDING, lambda: holding(film, held, weight, asked.friction, MOST_ELEMENTS), keep
        )

    def design() -> None:
        held, asked, weight = body(), answer.ask(), grams
        given = {name: getattr(asked, name) for name in ("nu", "specimen", "friction")}
        services.studies.renew(
            HOLDING, lambda: gripper.designing(held, weight, asked.lambda1, **given), keep
        )

    return [
        ui.heading("Hold an object", "Choose a ball, a rod or your own object under Grab first."),
        ui.number("Its weight, g", "Of the body that is chosen under Grab", lambda: grams, weigh),
        ui.box(
            "row",
            ui.button("Lay it on the palm", "Close this film on it, and turn it over", hold),
            ui.button("Design a film for it", "Find α, size and thickness at this λ₁", design),
        ),
        ui.result(answer, ui.words(lambda: services.conclusion(answer, HOLDING), "answer")),
    ]
