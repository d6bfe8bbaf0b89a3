"""An actuator's three curves, each from one button, with their errors and as a table."""

from functools import partial
from typing import Any

import numpy as np

from ridge_explorer.app.bench import edits, typed
from ridge_explorer.app.bench.activation import name_of
from ridge_explorer.app.controls import plots
from ridge_explorer.app.controls.factory import Controls, Widget
from ridge_explorer.app.state import stimuli
from ridge_explorer.app.state.settings import changed, materials_of
from ridge_explorer.app.tabs.services import Services
from ridge_explorer.checks import InputError
from ridge_explorer.files import tables
from ridge_explorer.space.bodies.plate import NEWTONS_PER_GRAM
from ridge_explorer.studies.actuate import BLOCKED, DIRECTIONS, FREE, LOADED, Actuation, actuating

RUNNING = "Following the actuator"
STEPS = 12


def is_offered(ui: Controls) -> bool:
    """It takes layers that a stimulus changes, on clamps or pins."""
    now = ui.state.settings
    return bool(now.layers and materials_of(now) and edits.supports_of(now))


def build(ui: Controls, services: Services) -> list[Widget]:
    """The controls. A curve is shown only while its arguments are those of the settings."""
    state, chart = ui.state, plots.Chart("", "")
    given: dict[str, Any] = {"place": "right", "along": "z", "grams": [0.0, 0.01, 0.02, 0.05]}
    asked: tuple[Any, ...] | None = None
    found: Actuation | None = None
    line, dots = chart.line(), chart.dots()

    def arguments(kind: str) -> tuple[Any, ...] | None:
        now = state.settings
        if not is_offered(ui):
            return None
        span = stimuli.span_of(materials_of(now))
        assert span
        start = span[0] if now.ambient is None else now.ambient
        levels = np.linspace(start, now.stimulus or 0.0, 1 + (1 if kind == LOADED else STEPS))
        films = [changed(now, stimulus=level).film for level in levels[[0, -1]]]
        loads = [x * NEWTONS_PER_GRAM for x in given["grams"]] if kind == LOADED else None
        return films, given["place"], given["along"], kind == BLOCKED, loads, now.obstacles

    def current() -> Actuation | None:
        try:
            return found if found and asked == arguments(found.kind) else None
        except InputError:
            return None

    def keep(curve: Actuation) -> None:
        nonlocal found
        found = curve

    def run(kind: str) -> None:
        nonlocal asked, found
        now, asked, found = state.settings, arguments(kind), None
        assert asked
        (first, last), *rest = asked
        if first.stimulus == last.stimulus:
            raise InputError("A curve runs from the film at rest up to the large slider. Raise it.")
        start = stimuli.span_of(materials_of(now))[0] if now.ambient is None else now.ambient  # type: ignore[index]
        levels = np.linspace(start, now.stimulus or 0.0, 1 + (1 if kind == LOADED else STEPS))
        services.studies.renew(
            RUNNING, lambda: actuating([changed(now, stimulus=x).film for x in levels], *rest), keep
        )

    def show() -> None:
        if not (curve := current()) or not curve.shapes:
            return
        x, y = curve.stimuli, 1e3 * curve.force_n if curve.kind == BLOCKED else curve.stroke_mm
        x = curve.force_n / NEWTONS_PER_GRAM if curve.kind == LOADED else x
        chart.label_x("Load, g" if curve.kind == LOADED else name_of(state.settings))
        chart.label_y("Force, mN" if curve.kind == BLOCKED else "Stroke, mm")
        chart.frame(x, y)
        plots.put(line, x=x, y=y)
        plots.put(dots, x=x[np.isfinite(y)], y=y[np.isfinite(y)])

    def download() -> None:
        if curve := current():
            services.page.download("actuator.csv", tables.table(curve).to_csv(index=False).encode())

    tips = {
        FREE: "From rest up to the large slider, with the place free",
        BLOCKED: "The same, with a pin that keeps the place where it was",
        LOADED: "The whole stroke and the work under each of the loads",
    }
    ui.views.append(show)
    return [
        ui.heading("Actuator curves", "Each is a new film, with an error for every point."),
        ui.line(
            "What moves",
            f"One of {typed.PLACES}",
            lambda: typed.of_place(given["place"]),
            lambda text: given.update(place=typed.place("place", text)),
        ),
        ui.choice(
            "Along",
            "The direction in which its stroke counts",
            {x.replace("-", "−"): x for x in DIRECTIONS},
            lambda: given["along"],
            lambda x: given.update(along=x),
        ),
        ui.line(
            "Loads, g",
            "The masses whose weights pull against the stroke, with commas between",
            lambda: typed.of_numbers(given["grams"]),
            lambda text: given.update(grams=typed.numbers("loads_n", text)),
        ),
        ui.box("row", *(ui.button(k.capitalize(), tip, partial(run, k)) for k, tip in tips.items())),
        ui.when(
            lambda: (curve := current()) and curve.shapes,
            ui.box(
                "stack",
                chart.widget,
                ui.words(lambda: "" if services.studies.has(RUNNING) or not found else found.message, "answer"),
                ui.box("row", ui.button("Download the table", "With the errors, as CSV", download)),
            ),
        ),
    ]
