"""The part of the Study tab that plots the cone and the film together."""

import math
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from ridge_explorer.app.controls import legends, plots
from ridge_explorer.app.controls.factory import Controls, Widget
from ridge_explorer.app.solving import pictures
from ridge_explorer.app.state.answers import Answer, Arguments
from ridge_explorer.app.state.settings import Settings, has_ghost
from ridge_explorer.app.tabs import film_grip, problems
from ridge_explorer.app.tabs.services import Services
from ridge_explorer.checks import InputError
from ridge_explorer.cone.results.solution import Solution
from ridge_explorer.film.definition import Film, pattern_of, stretched
from ridge_explorer.film.solution import FilmSolution
from ridge_explorer.sheet.materials.order import least_s0
from ridge_explorer.solving.progress import Study
from ridge_explorer.space.obstacles import Obstacles
from ridge_explorer.studies.grip import grip
from ridge_explorer.studies.sweep import sweeping

STATIONS = 16
COMPARING = "Comparing the models"
COLOURS = {"ideal cone": plots.BLUE, "real film": plots.ORANGE}


class Station(NamedTuple):
    """The `kind` of a shape, with its λ₁, its energy in µJ and its squeeze in mN."""

    kind: type
    values: tuple[float, float, float]


def build(ui: Controls, services: Services) -> Widget:
    """The button and its plots, wherever there is a cone that is cut and held as the film is."""
    state = ui.state
    answer: Answer[list[Station]] = Answer(state, _arguments)
    charts = plots.Chart("λ₁", "energy, µJ", 140), plots.Chart("λ₁", "squeeze, mN", 140)
    lines = [
        [chart.line(colour, marker="circle", marker_size=12) for colour in COLOURS.values()]
        for chart in charts
    ]

    def compare() -> None:
        services.ask(COMPARING, answer, _comparing, answer.extend)

    def is_offered() -> bool:
        settings = state.settings
        has_both = not state.of_film or (problems.has_film(state) and has_ghost(settings))
        return has_both and problems.has_cone(state) and not math.isclose(settings.lambda1, 1)

    def rows(kind: type) -> Any:
        return np.reshape(
            [x.values for x in answer.current or [] if issubclass(x.kind, kind)], (-1, 3)
        )

    def show() -> None:
        both = rows(object)
        for column, (chart, pair) in enumerate(zip(charts, lines, strict=True), 1):
            chart.frame([1, *both[:, 0]], [0, *both[:, column]])
            for line, own in zip(pair, (rows(Solution), rows(FilmSolution)), strict=True):
                plots.put(line, x=own[:, 0], y=own[:, column])

    def caption() -> str:
        cone, film = rows(Solution), rows(FilmSolution)
        if services.studies.has(COMPARING) or not len(film):
            return ""
        if not len(cone):
            return "The cone has no shape on this way."
        if cone[-1, 0] != film[-1, 0] or not cone[-1, 1]:
            return ""
        (lambda1, energy, squeeze), ideal = film[-1], cone[-1]
        told = f"At λ₁ = {lambda1:.4g} the film has {energy / ideal[1]:.0%} of the cone's energy"
        told += f" and {squeeze / ideal[2]:.0%} of its squeeze." if ideal[2] else "."
        return told + " The cone's leaves out the core." * (ui.state.settings.outline == "disk")

    ui.views.append(show)
    services.end_if_stale(state, answer, COMPARING)
    start = ui.button(
        "Compare cone and film",
        "Activate both from flat, and plot their energy and squeeze",
        compare,
    )
    squeeze = ui.when(lambda: ui.state.settings.obstacles.body, charts[1].widget)
    key = ui.markup(legends.swatches(COLOURS), "key")
    section = ui.box(
        "stack",
        ui.heading("What thickness changes"),
        ui.box("row", start),
        ui.result(answer, key, charts[0].widget, squeeze, ui.words(caption, "hint")),
    )
    return ui.when(is_offered, section)


def stretches_to(lambda1: float) -> list[float]:
    """Even steps in log λ₁ from just past flat."""
    if math.isclose(lambda1, 1):
        raise InputError("At λ₁ = 1 the sheet is flat. Move λ₁ first.")
    return [lambda1 ** (k / STATIONS) for k in range(1, STATIONS + 1)]


def _arguments(settings: Settings) -> Arguments:
    """From the cone's page, a film that is unlike the cone gives way to the cone's own ring."""
    real = replace(settings, model="film")
    if settings.model == "film" or has_ghost(real):
        film = real.film
    else:
        film = film_grip.ring(settings.sheet, *film_grip.ring_arguments(settings))
    return {
        "film": film,
        "obstacles": settings.obstacles,
        "of_the_cone": pictures.obstacles_of(real),
        "n": settings.n,
        "friction": settings.friction,
    }


def _comparing(
    film: Film, obstacles: Obstacles, of_the_cone: Obstacles, n: int, friction: float
) -> Study[Station]:
    top, sheet = problems.film_model(film, obstacles), pattern_of(film)
    stretches, cones = stretches_to(sheet.lambda1), []
    for x in stretches:
        try:
            s0 = sheet.s0 and max(sheet.s0, least_s0(x))
            cones.append(problems.cone_model(replace(sheet, lambda1=x, s0=s0), n, of_the_cone))
        except InputError:  # the cone has no shape here, and the film may still have one
            continue
    films = [replace(top, film=stretched(top.film, x)) for x in stretches]
    for first, span, models in ((0.0, 0.1, cones), (0.1, 0.9, films)):
        for share, shape in sweeping(models):
            station = None
            if shape and shape.converged:
                found = grip(shape, specimen=film.specimen, friction=friction)
                values = shape.sheet.lambda1, 1e6 * found.energy_j, 1e3 * found.squeeze_n
                station = Station(type(shape), values)
            yield first + span * share, station
