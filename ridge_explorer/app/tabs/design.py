"""Designing a gripper: the spiral that grabs the present body, and a map of all spirals."""

import math

import numpy as np

from ridge_explorer import checks, wording
from ridge_explorer.app.controls import plots
from ridge_explorer.app.controls.factory import Controls, Widget
from ridge_explorer.app.state.answers import FORCES, OBSTACLES, Answer
from ridge_explorer.app.state.settings import LAMBDA1_SLIDER, Settings
from ridge_explorer.app.tabs import film_design
from ridge_explorer.app.tabs.services import Services
from ridge_explorer.arrays import Reals
from ridge_explorer.checks import InputError
from ridge_explorer.space.bodies.body import kind_of
from ridge_explorer.studies import design, design_map
from ridge_explorer.studies.grip import thin_limit
from ridge_explorer.studies.trial import Trial

STRETCHES = np.linspace(*LAMBDA1_SLIDER, 61).tolist()
# The first of these evenly spaced colours stands for no grip.
STRONGER = (
    "#c9ccd1",
    "#fde725",
    "#b5de2b",
    "#6ece58",
    "#35b779",
    "#1f9e89",
    "#26828e",
    "#31688e",
    "#3e4989",
    "#482878",
    "#440154",
)
NOT_COMPUTED = {"not computed": "#ffffff"}
WITH_THICKNESS = (
    "For a real film this tab finds the director that folds it into a surface of your choice, the "
    "weight that it lifts, and a gripper for your own object."
)
DESIGNING, MAPPING = "Designing", "Mapping"


def build(ui: Controls, services: Services) -> Widget:
    """The tab."""

    def brief() -> str:
        settings = ui.state.settings
        body = settings.obstacles.body
        if body is None:
            return "Choose a body under Grab first."
        return (
            f"What must be printed to grab this {kind_of(body)}? Set the body and the sheet under "
            f"Grab, and your material's stretch with λ₁ (now {settings.lambda1:.4g})."
        )

    cone = ui.box(
        "stack",
        ui.heading("The spiral for a grip"),
        ui.words(brief),
        *_spiral(ui, services),
        *_map(ui, services),
        ui.heading("With thickness", WITH_THICKNESS),
        ui.box(
            "row",
            ui.button(
                "Design a real film", "Switch to the film", lambda: ui.state.set(model="film")
            ),
        ),
    )
    return ui.box(
        "stack",
        ui.for_the_cone(cone),
        ui.for_the_film(lambda: film_design.build(ui, services)),
    )


def _trial(settings: Settings) -> Trial:
    if settings.obstacles.body is None:
        raise InputError("There is nothing to grab. Choose a body under Grab first.")
    return Trial.checked(settings.obstacles, settings.n, settings.specimen, settings.friction)


def _spiral(ui: Controls, services: Services) -> list[Widget]:
    state = ui.state
    inputs = ("λ₁", "s₀", "N", *OBSTACLES, *FORCES, "the wanted squeeze")
    answer: Answer[design.Design] = Answer(state, *inputs)

    def want(millinewtons: float) -> None:
        state.set(squeeze_n=checks.real("squeeze_n", millinewtons, 0, 1e9, unit=" mN") / 1e3)

    def keep(found: design.Design) -> None:
        answer.keep(found)
        if found.shape and not answer.changed:
            services.live.visit(found.shape)

    def find() -> None:
        trial, asked = _trial(state.settings), answer.ask()
        wanted = asked.lambda1, asked.squeeze_n or None, asked.sheet.s0
        services.studies.renew(DESIGNING, lambda: design.designing(trial, *wanted), keep)

    def message() -> str:
        found, settings = answer.current, state.settings
        if found is None or services.studies.has(DESIGNING):
            return ""
        elsewhere = found.sheet and (settings.field or abs(settings.alpha) != found.sheet.alpha)
        return bool(elsewhere) * "The sheet on screen is not this one. " + found.message

    return [
        ui.box(
            "row",
            ui.number(
                "Squeeze, mN",
                "The force that you want. With 0, any grip will do.",
                lambda: 1e3 * state.settings.squeeze_n,
                want,
            ),
            ui.button(
                "Find α", "Find the spiral that grabs the body, and set the sliders to it", find
            ),
        ),
        ui.result(answer, ui.words(message, "answer")),
    ]


def _map(ui: Controls, services: Services) -> list[Widget]:
    state = ui.state
    answer: Answer[design_map.DesignMap] = Answer(state, "N", *OBSTACLES, *FORCES)
    chart = plots.Map("α, °", "λ₁", "squeeze, mN", STRONGER, NOT_COMPUTED)
    here = chart.dots("#e08214", stroke="black")
    drawn: object = None

    def draw() -> None:
        trial = _trial(state.settings)
        answer.ask()
        services.studies.renew(
            MAPPING, lambda: design_map.mapping(trial, lambda1=STRETCHES), answer.keep
        )

    def show() -> None:
        nonlocal drawn
        found, settings = answer.current, state.settings
        if found and found is not drawn:
            drawn, shades = found, _shades(found)
            most = float(np.nanmax(shades, initial=0)) or 1.0
            chart.show(np.degrees(found.alpha), found.lambda1, shades, 0, most)
        spirals = [settings] if found and not settings.field else []
        plots.put(
            here, x=[abs(math.degrees(x.alpha)) for x in spirals], y=[x.lambda1 for x in spirals]
        )

    def go(degrees: float, stretch: float) -> None:
        alpha = math.radians(min(max(round(2 * degrees) / 2, 0), 90))
        state.set(
            field=None,
            alpha=math.copysign(alpha, state.settings.alpha),
            lambda1=float(np.clip(round(stretch, 3), *LAMBDA1_SLIDER)),
        )
        services.live.forget()

    def caption() -> str:
        if (found := answer.current) is None:
            return ""
        error = wording.quantity(np.nanmax(found.squeeze_error_n, initial=0), "N", 2, "up")
        return (
            f"Grey: no grip. Click to set the sliders. The map is for the default s₀, and its "
            f"{state.settings.n} ridges leave an error of up to {error}. {thin_limit()} "
            + found.message
            * (not services.studies.has(MAPPING))
        )

    ui.views.append(show)
    chart.on_click(services.page, lambda x, y: ui.act(lambda: go(x, y)))
    key = ui.markup(lambda: chart.key, "key")
    return [
        ui.heading("Every spiral at once", "The squeeze on this body, over all α and λ₁."),
        ui.box("row", ui.button("Map where it grabs", "Show the grip for every α and λ₁", draw)),
        ui.result(answer, key, chart.widget, ui.words(caption, "hint")),
    ]


def _shades(found: design_map.DesignMap) -> Reals:
    """The squeeze in mN: 0 with no grip, at least the first colour with one, and NaN if unknown."""
    squeeze = 1e3 * np.where(found.grabbed, found.squeeze_n, 0)
    shades = found.grabbed * np.maximum(squeeze, squeeze.max() / (len(STRONGER) - 1))
    return np.where(np.isnan(found.squeeze_n), np.nan, shades)
