"""Designing a gripper: the spiral that grabs the present body, and a map of all spirals."""

import math
from collections.abc import Callable
from functools import partial

import numpy as np

from ridge_explorer import checks, wording
from ridge_explorer.app.controls import plots
from ridge_explorer.app.controls.factory import Controls, Widget
from ridge_explorer.app.controls.terms import name_of_body
from ridge_explorer.app.solving.live_film import MOST_ELEMENTS
from ridge_explorer.app.state.answers import Answer, Arguments
from ridge_explorer.app.state.settings import LAMBDA1_SLIDER, Settings
from ridge_explorer.app.tabs import film_design, film_grip, problems
from ridge_explorer.app.tabs.services import Services
from ridge_explorer.arrays import Reals
from ridge_explorer.film.definition import Film
from ridge_explorer.film.solution import FilmSolution
from ridge_explorer.sheet.specimen import Specimen
from ridge_explorer.solving.progress import Study
from ridge_explorer.solving.shapes import Shape
from ridge_explorer.space.bodies.body import is_grabbed, suits_cone
from ridge_explorer.space.obstacles import Obstacles, for_films
from ridge_explorer.studies import design, design_map
from ridge_explorer.studies.design_map.cells import Cells
from ridge_explorer.studies.grip import thin_limit
from ridge_explorer.studies.outcomes import Films
from ridge_explorer.studies.trial import FLAT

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
    "With the real film chosen, this tab also finds the director that folds it into a surface of "
    "your choice, the weight that it lifts, and a gripper for your own object."
)
DESIGNING, MAPPING = "Designing", "Mapping"
# Settings that a designed shape does not know, or would only restate.
KEPT = ("method", "s0", "gravity", "material", "stimulus")


def build(ui: Controls, services: Services) -> Widget:
    """The tab."""
    state = ui.state

    def has_body() -> bool:
        return is_grabbed(state.settings.obstacles.body)

    def brief() -> str:
        settings, where = state.settings, problems.where_bodies_are(state)
        if not has_body():
            return f"Choose a body to grab under {where} first."
        return (
            f"Which ring grabs this {name_of_body(settings.obstacles.body)}, at the present "
            f"stretch of λ₁ = {settings.lambda1:.4g}? Set the body under {where}."
        )

    def has_cone() -> bool:
        return suits_cone(state.settings.obstacles.body)

    jobs = ui.box(
        "stack",
        ui.when(has_cone, film_grip.switch(ui)),
        *_spiral(ui, services),
        *_map(ui, services),
    )
    spirals = ui.box(
        "stack", ui.heading("The spiral for a grip"), ui.words(brief), ui.when(has_body, jobs)
    )
    more = ui.button("Design a real film", "Switch to the film", lambda: state.set(model="film"))
    return ui.box(
        "stack",
        ui.when(lambda: not state.of_film or _could_be_a_ring(state.settings), spirals),
        ui.for_the_cone(
            ui.box("stack", ui.heading("With thickness", WITH_THICKNESS), ui.box("row", more))
        ),
        ui.for_the_film(lambda: film_design.build(ui, services)),
    )


def _could_be_a_ring(settings: Settings) -> bool:
    """False for a film that has more than a designed ring would keep."""
    extras = settings.layers or settings.slits or for_films(settings.obstacles)
    return not (extras or problems.is_rigged(settings))


def _set_up(settings: Settings) -> Arguments:
    """What is to be grabbed, and the film that is tried unless only the thin limit is wanted."""
    given = {name: getattr(settings, name) for name in ("nu", "n", "specimen", "friction")}
    is_real = settings.film_forces or not suits_cone(settings.obstacles.body)
    film = film_grip.ring(FLAT, *film_grip.ring_arguments(settings)) if is_real else None
    return given | {"body": problems.smooth(settings.obstacles), "film": film}


def _of_a_design(settings: Settings) -> Arguments:
    given = _set_up(settings)
    given |= {"lambda1": settings.lambda1, "s0": settings.sheet.s0}
    model = "film" if given["film"] else "cone"
    return given | {"squeeze_n": settings.squeeze_n or None, "model": model}


def _mapping(
    body: Obstacles, film: Film | None, nu: float, n: int, specimen: Specimen, friction: float
) -> Study[design_map.DesignMap]:
    films = Films(body, friction, most_elements=MOST_ELEMENTS)
    cells = Cells(design_map.ALPHAS, STRETCHES, None, nu)
    return design_map.mapping(cells, specimen, film, films, n)


def _spiral(ui: Controls, services: Services) -> list[Widget]:
    state = ui.state
    answer: Answer[design.Design] = Answer(state, _of_a_design)
    shown: Shape | None = None

    def want(millinewtons: float) -> None:
        state.set(squeeze_n=checks.real("squeeze_n", millinewtons, 0, 1e9, unit=" mN") / 1e3)

    def keep(found: design.Design) -> None:
        nonlocal shown
        answer.keep(found)
        shape = found.shape or (found.thin_limit and found.thin_limit.shape)
        if shape and shape is not shown and not answer.is_stale:
            shown, obstacles = shape, state.settings.obstacles
            kept = {name: getattr(state.settings, name) for name in KEPT}
            rubs = isinstance(shape, FilmSolution)  # and it was designed with no friction
            services.live.show(
                shape, obstacles=problems.smooth(obstacles) if rubs else obstacles, **kept
            )

    def find() -> None:
        study = partial(design.designing, most_elements=MOST_ELEMENTS)
        services.ask(DESIGNING, answer, study, keep)

    def told(found: design.Design) -> str:
        settings, sheet = state.settings, found.sheet
        elsewhere = sheet and (settings.field or abs(settings.alpha) != sheet.alpha)
        return bool(elsewhere) * "The sheet on screen is not this one. " + found.message

    def message() -> str:
        if (found := answer.current) is None:
            return ""
        if services.studies.has(DESIGNING):
            return "The cone has proposed. The real film's answer follows." * bool(found.thin_limit)
        return told(found)

    def proposal() -> str:
        found = answer.current
        if not (found and (cone := found.thin_limit)) or cone.message == found.message:
            return ""
        if cone.alpha is None or not cone.grip:
            return "In the thin limit, no α will do."
        squeeze = f" squeezes with {wording.quantity(cone.grip.squeeze_n, 'N')}"
        does = squeeze if state.settings.squeeze_n else " just grabs"
        return f"In the thin limit, α = {math.degrees(cone.alpha):.2f}° (μ = {cone.mu:.4g}){does}."

    services.end_if_stale(state, answer, DESIGNING)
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
        ui.result(answer, ui.words(message, "answer"), ui.words(proposal, "hint")),
    ]


def _map(ui: Controls, services: Services) -> list[Widget]:
    state = ui.state
    answer: Answer[design_map.DesignMap] = Answer(state, _set_up)

    def draw() -> None:
        services.ask(MAPPING, answer, _mapping)

    def of_cone() -> design_map.DesignMap | None:
        found = answer.current
        return found.thin_limit if found and found.of_films else found

    def of_film() -> design_map.DesignMap | None:
        return found if (found := answer.current) and found.of_films else None

    def caption(found: design_map.DesignMap) -> str:
        error = wording.quantity(np.nanmax(found.squeeze_error_n, initial=0), "N", 2, "up")
        ending = found.message * (not services.studies.has(MAPPING))
        if found.of_films:
            return (
                f"The film's mesh and the interpolation leave an error of up to {error}, and the "
                f"grip may begin one step of 0.1 sooner in μ. {ending}"
            )
        return (
            f"Grey: no grip. Click to set the sliders. The map is for the default s₀, and its "
            f"{state.settings.n} ridges leave an error of up to {error}. "
            f"{thin_limit() * (not of_film())} {ending}"
        )

    services.end_if_stale(state, answer, MAPPING)
    charts = (
        _chart(ui, services, "thin limit, mN", of_cone, caption),
        ui.once_wanted(of_film, lambda: [_chart(ui, services, "real film, mN", of_film, caption)]),
    )
    return [
        ui.heading("Every spiral at once", "The squeeze on this body, over all α and λ₁."),
        ui.box("row", ui.button("Map where it grabs", "Show the grip for every α and λ₁", draw)),
        ui.result(answer, *charts),
    ]


def _chart(
    ui: Controls,
    services: Services,
    meaning: str,
    read: Callable[[], design_map.DesignMap | None],
    caption: Callable[[design_map.DesignMap], str],
) -> Widget:
    """The map that `read` gives, with its key and its caption. A click sets the sliders."""
    state = ui.state
    chart = plots.Map("α, °", "λ₁", meaning, STRONGER, NOT_COMPUTED)
    here = chart.dots("#e08214", stroke="black")
    drawn: object = None

    def show() -> None:
        nonlocal drawn
        found, settings = read(), state.settings
        if found and found.squeeze_n is not drawn:
            drawn, shades = found.squeeze_n, _shades(found)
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

    ui.views.append(show)
    chart.on_click(services.page, lambda x, y: ui.act(lambda: go(x, y)))
    words = ui.words(lambda: caption(found) if (found := read()) else "", "hint")
    return ui.when(read, ui.box("stack", ui.markup(lambda: chart.key, "key"), chart.widget, words))


def _shades(found: design_map.DesignMap) -> Reals:
    """The squeeze in mN: 0 with no grip, at least the first colour with one, and NaN if unknown."""
    squeeze = 1e3 * np.where(found.grabbed, found.squeeze_n, 0)
    shades = found.grabbed * np.maximum(squeeze, squeeze.max() / (len(STRONGER) - 1))
    return np.where(np.isnan(found.squeeze_n), np.nan, shades)
