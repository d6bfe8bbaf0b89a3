"""Watching a solve: its method, its speed, and its live plots beside those of earlier solves."""

import math

import numpy as np
from numpy.typing import ArrayLike

from ridge_explorer.app.controls import legends, plots
from ridge_explorer.app.controls.factory import Controls, Widget
from ridge_explorer.app.state import runs, vocabulary
from ridge_explorer.app.state.settings import SPEED_SLIDER
from ridge_explorer.app.tabs.services import Services
from ridge_explorer.sheet.patterns.hedgehog import Hedgehog

FILM = (
    "The method is Newton's method. The film is activated in stages, and in each it finds the "
    "nearest stable shape."
)
ANGLES = np.linspace(0, 90, 31)
EARLIER = ("#eda552", "#9f7bc4", "#8a8f98")
# Two methods may share most of their way, so each curve is wider than those that lie over it.
WIDTHS = dict(zip((plots.BLUE, *EARLIER), (2, 5, 7.5, 10), strict=True))  # pixels
UNEQUAL = 20  # runs whose lengths differ by more are plotted against the log of the step


def build(ui: Controls, services: Services) -> Widget:
    """The tab."""
    cone = ui.box("stack", *_controls(ui, services), *_of_the_cone(ui))
    film = ui.for_the_film(lambda: [ui.words(lambda: FILM), _of_the_film(ui)])
    return ui.box("stack", ui.for_the_cone(cone), film)


def _controls(ui: Controls, services: Services) -> list[Widget]:
    def choose(method: str | None) -> None:
        ui.state.set(method=method)
        services.live.solve(None)

    return [
        ui.choice(
            "Method",
            "How the shape is found. Choosing one folds the disk again from flat.",
            vocabulary.options("method"),
            lambda: ui.state.settings.method,
            choose,
        ),
        ui.slider(
            "Steps per frame",
            "Fewer let you watch it converge. The paper's method takes 500 times as many.",
            (*SPEED_SLIDER, 1),
            *ui.setting("speed"),
        ),
    ]


def _draw(chart: plots.Chart, line: object, x: ArrayLike, y: ArrayLike, tight: str = "") -> None:
    chart.frame(x, y, tight=tight)
    plots.put(line, x=x, y=y)


def _of_the_cone(ui: Controls) -> list[Widget]:
    state = ui.state
    energy, error = plots.Chart("step", "Fᵣ, rad²", 136), plots.Chart("step", "log₁₀ error", 136)
    folds = plots.Chart("round the rim, °", "fold, °", 136)
    activation = plots.Chart("α, °", "μ", 136)
    colours = [*WIDTHS][::-1]
    curves = {
        chart: [chart.line(x, stroke_width=WIDTHS[x]) for x in colours] for chart in (energy, error)
    }
    profile, mu_curve, here = folds.line(), activation.line(), activation.dots()

    def shown() -> dict[str, runs.Run]:
        """By colour. Blue is for the shape on screen alone."""
        progress = state.progress
        present, kept = runs.present_run(progress), (progress.run, *progress.earlier_runs[::-1])
        others = (x for x in kept if x.is_a_curve and x is not present)
        earlier = dict(zip(EARLIER, others, strict=False))
        return {plots.BLUE: present} | earlier if present.is_a_curve else earlier

    def compare() -> None:
        rows = {colour: plots.thinned(run.rows) for colour, run in shown().items()}
        lengths = [x[-1, 0] for x in rows.values() if x[-1, 0]] or [1]
        by_log = max(lengths) > UNEQUAL * min(lengths) and max(lengths) > runs.LONGEST
        steps = {
            k: np.log10(np.maximum(x[:, 0], 1)) if by_log else x[:, 0] for k, x in rows.items()
        }
        for chart, column in ((energy, 1), (error, 2)):
            values = {k: x[:, column] for k, x in rows.items()}
            if chart is error:
                values = {k: np.log10(np.maximum(x, 1e-15)) for k, x in values.items()}
            chart.label_x("log₁₀ step" if by_log else "step")
            chart.frame(*(np.concatenate([[], *x.values()]) for x in (steps, values)))
            for colour, line in zip(colours, curves[chart], strict=True):
                plots.put(line, x=steps.get(colour, []), y=values.get(colour, []))

    def describe() -> None:
        settings, picture = state.settings, state.progress.picture
        angles = np.degrees(picture.shape.folds) if picture else np.zeros(2)
        _draw(folds, profile, np.linspace(0, 360, len(angles) + 1), [*angles, angles[0]], "x")
        sheets = (Hedgehog(math.radians(x), settings.lambda1, nu=settings.nu) for x in ANGLES)
        _draw(activation, mu_curve, ANGLES, [sheet.mu for sheet in sheets])
        plots.put(here, x=[abs(math.degrees(settings.alpha))], y=[settings.mu])

    def key() -> str:
        names = {"earlier: " * (c != plots.BLUE) + x.label: c for c, x in shown().items()}
        return legends.swatches(names) or "The curves appear as soon as the solver takes steps."

    ui.views += [compare, describe]
    spiral = ui.when(lambda: state.settings.field is None, activation.widget)
    return [
        ui.box("grid", energy.widget, error.widget),
        ui.markup(key, "key"),
        ui.box("grid", folds.widget, spiral),
    ]


def _of_the_film(ui: Controls) -> Widget:
    charts = plots.Chart("step", "energy, µJ", 160), plots.Chart("step", "λ₁", 160)
    marks = [(chart.line(), chart.dots(plots.BLUE)) for chart in charts]

    def show() -> None:
        steps, *columns = plots.thinned(ui.state.film.history).T
        for chart, (line, last), values in zip(charts, marks, columns, strict=True):
            _draw(chart, line, steps, values)
            plots.put(last, x=steps[-1:], y=values[-1:])

    def caption() -> str:
        return "λ₁ is that of the most strained point of any layer." * bool(
            ui.state.settings.layers
        )

    ui.views.append(show)
    return ui.box("stack", *(chart.widget for chart in charts), ui.words(caption, "hint"))
