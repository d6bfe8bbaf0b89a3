"""Questions about the shape. The cone's path in μ and its limit in N are here."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ridge_explorer import wording
from ridge_explorer.app.controls import plots
from ridge_explorer.app.controls.factory import Controls, Widget
from ridge_explorer.app.state.answers import Answer, Arguments
from ridge_explorer.app.state.changes import changed
from ridge_explorer.app.state.settings import (
    GALLERY,
    LAMBDA1_SLIDER,
    Settings,
    activates_by_stretching,
)
from ridge_explorer.app.tabs import (
    comparison,
    curling,
    film_rivals,
    measuring,
    problems,
    rivals,
    slopes,
)
from ridge_explorer.app.tabs.services import Services
from ridge_explorer.cone.results.solution import Solution
from ridge_explorer.film.solution import FilmSolution
from ridge_explorer.sheet.patterns import hedgehog
from ridge_explorer.sheet.patterns.pattern import Pattern
from ridge_explorer.solving.progress import Study
from ridge_explorer.space.obstacles import Obstacles
from ridge_explorer.studies import convergence, events
from ridge_explorer.studies.events.records import Event, Events, Station
from ridge_explorer.studies.grip import thin_limit

RIDGES = (64, 128, 256, 512)  # all within the size that the app has compiled
TRACING = "Tracing μ"


def build(ui: Controls, services: Services) -> Widget:
    """The tab."""
    state = ui.state

    def is_active() -> bool:
        return problems.has_film(state) and problems.can_stretch(state.settings)

    def why_none() -> str:
        if state.of_film:
            return "There is nothing to study until the settings make a film." * (
                not problems.has_film(state)
            )
        return "This pattern folds into no cone. Choose “Real film” to study it." * (
            not problems.has_cone(state)
        )

    cone = ui.box("stack", *_path(ui, services), *rivals.build(ui, services), *_limit(ui, services))
    return ui.box(
        "stack",
        ui.words(why_none, "hint"),
        ui.when(lambda: not state.of_film and problems.has_cone(state), cone),
        comparison.build(ui, services),
        slopes.build(ui, services),
        ui.once_wanted(is_active, lambda: film_rivals.build(ui, services)),
        ui.once_wanted(
            lambda: is_active() and state.settings.layers, lambda: curling.build(ui, services)
        ),
        ui.once_wanted(is_active, lambda: measuring.build(ui, services)),
    )


def _path(ui: Controls, services: Services) -> list[Widget]:
    state, top = ui.state, 1.0  # the λ₁ to which it was traced

    def arguments(settings: Settings) -> Arguments:
        """The path serves every λ₁ on its side of 1, since a click on it moves λ₁."""
        is_on_it = activates_by_stretching(settings) == (top > 1)
        end = changed(settings, lambda1=top) if is_on_it else settings
        given = {"specimen": settings.specimen, "friction": settings.friction}
        return problems.of_cone(replace(end, model="cone")) | given

    answer: Answer[Events] = Answer(state, arguments)
    energy, force = plots.Chart("μ", "Fᵣ, rad²", 125), plots.Chart("μ", "squeeze, mN", 125)
    ways = [
        (chart.line(), chart.line(plots.ORANGE, line_style="dashed")) for chart in (energy, force)
    ]
    marks = [chart.dots("#888", marker="diamond", default_size=40) for chart in (energy, force)]
    here = energy.dots(plots.BLUE)

    def so_far() -> Events:
        return answer.current or Events()

    def keep(found: Events) -> None:
        if found.path:
            answer.keep(found)

    def trace() -> None:
        nonlocal top
        top = _top_of_the_path(state.settings)
        services.ask(TRACING, answer, events.tracing, keep)

    def show() -> None:
        found = so_far()
        rows = np.reshape(
            [(s.shape.mu, s.shape.energy, 1e3 * s.grip.squeeze_n, s.rising) for s in found.path],
            (-1, 4),
        )
        at = {id(station.shape): k for k, station in enumerate(found.path)}
        marked = rows[[at[id(event.after)] for event in found.events if id(event.after) in at]]
        for column, (up, down), mark in zip((1, 2), ways, marks, strict=True):
            for line, chosen in (
                (up, rows[rows[:, 3] == 1]),
                (down, rows[rows[:, 3] == 0]),
                (mark, marked),
            ):
                plots.put(line, x=chosen[:, 0], y=chosen[:, column])
            if found.path:
                (energy, force)[column - 1].frame(
                    rows[:, 0], rows[:, column], tight="x" * (len(rows) > 1)
                )
        cone = state.progress.shape
        now = [cone] if cone and cone.converged and found.path else []
        plots.put(here, x=[shape.mu for shape in now], y=[shape.energy for shape in now])

    def goer(value: Callable[[Station], float]) -> Callable[[float, float], None]:
        def go(mu: float, y: float) -> None:
            path = so_far().path
            places = np.array([(station.shape.mu, value(station)) for station in path])
            misses = (places - [mu, y]) / (np.ptp(places, axis=0) + 1e-300) * [3, 1]
            services.live.visit(path[np.hypot(*misses.T).argmin()].shape)

        return lambda mu, y: ui.act(lambda: go(mu, y) if so_far().path else None)

    def caption() -> str:
        found = so_far()
        loops = ", ".join(f"{low:.4f} to {high:.4f}" for low, high in found.hysteresis)
        ended = f"Hysteresis for μ from {loops}." if loops else "No hysteresis."
        ending = "" if services.studies.has(TRACING) else found.message or ended
        error = max((station.grip.squeeze_error_n for station in found.path), default=0.0)
        return (
            f"Solid: up. Dashed: down. ◆: an event. Click a curve to go there. {ending} With "
            f"{state.settings.n} ridges the squeeze has an error of up to "
            f"{wording.quantity(error, 'N', 2, 'up')}. {thin_limit()}"
        )

    def listed() -> dict[str, Solution | FilmSolution]:
        return {_event(event): event.after for event in so_far().events}

    ui.views.append(show)
    energy.on_click(services.page, goer(lambda station: station.shape.energy))
    force.on_click(services.page, goer(lambda station: 1e3 * station.grip.squeeze_n))
    results = ui.result(
        answer,
        energy.widget,
        force.widget,
        ui.listing("Show the shape just after this event", listed, services.live.visit),
        ui.words(caption, "hint"),
    )
    start = ui.button(
        "Trace energy and grip against μ",
        "Activate the sheet, relax it again, and locate what happens on the way",
        trace,
    )
    about = "When the fingers touch, how hard they squeeze, and whether they let go alike."
    return [ui.heading("The way up and down", about), ui.box("row", start), results]


def _event(event: Event) -> str:
    limit = "" if math.isnan(event.shift) else f", {event.shift:+.1e} as N → ∞"
    return f"{'↑' if event.rising else '↓'} μ = {event.mu:.6f}: {event.kind}{limit}"


def _top_of_the_path(settings: Settings) -> float:
    """The λ₁ of further activation in the same sense: to the paper's last μ, if that can be."""
    if settings.field or settings.mu >= GALLERY[-1]:
        return settings.lambda1
    roots = hedgehog.stretches_for(GALLERY[-1], settings.alpha, settings.nu)
    stretch = max(roots) if activates_by_stretching(settings) else min(roots)
    return float(np.clip(stretch, *LAMBDA1_SLIDER))


def _refining(sheet: Pattern, obstacles: Obstacles) -> Study[Solution]:
    return convergence.refining([problems.cone_model(sheet, n, obstacles) for n in RIDGES])


def _limit(ui: Controls, services: Services) -> list[Widget]:
    answer: Answer[list[Solution]] = Answer(
        ui.state, lambda x: {"sheet": x.sheet, "obstacles": problems.smooth(x.obstacles)}
    )

    def refine() -> None:
        services.ask("Adding ridges", answer, _refining, answer.extend)

    def report() -> str:
        shapes = answer.current or []
        values = [f"E = {x.bending:.10g}" if x.converged else x.status.value for x in shapes]
        rows = "".join(
            f"<tr><th>N = {shape.n}</th><td>{value}</td></tr>"
            for shape, value in zip(shapes, values, strict=True)
        )
        study = convergence.extrapolate(shapes)
        if math.isfinite(study.limit):
            order = f", observed order {study.order:.2f}" * math.isfinite(study.order)
            limit = f"E = {study.limit:.7g} ± {wording.number(study.error, 1, 'up')}"
            rows += f"<tr><th>N → ∞</th><td><b>{limit}</b>{order}</td></tr>"
        return f"At μ = {shapes[0].mu:.6g}:<table>{rows}</table>" if shapes else ""

    start = ui.button(
        "Extrapolate to a smooth sheet",
        "Solve with more and more ridges, and estimate the limit of E",
        refine,
    )
    return [ui.heading("More ridges"), ui.box("row", start), ui.result(answer, ui.markup(report))]
