"""Designing a gripper: the spiral that grabs the present body, and a map of all spirals."""

import math
from typing import Any

import numpy as np

from ridge_explorer import checks
from ridge_explorer.app import plots
from ridge_explorer.app.controls import Controls, Widget
from ridge_explorer.app.settings import LAMBDA1_SLIDER, Settings
from ridge_explorer.app.tabs.bench import Bench
from ridge_explorer.studies import design, design_map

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


def build(ui: Controls, bench: Bench) -> Widget:
    """The tab."""

    def brief() -> str:
        settings = ui.state.settings
        body = settings.obstacles.body
        if body is None:
            return "Choose a body under Grab first."
        return (
            f"What must be printed to grab this {body._kind}? Set the body and the sheet under "
            f"Grab, and your material's stretch with λ₁ (now {settings.lambda1:.4g})."
        )

    return ui.box("stack", ui.words(brief), *_spiral(ui, bench), *_map(ui, bench))


def _trial(settings: Settings) -> dict[str, Any]:
    if settings.obstacles.body is None:
        raise ValueError("There is nothing to grab. Choose a body under Grab first.")
    given = {name: getattr(settings, name) for name in ("n", "specimen", "friction")}
    return {"body": settings.obstacles, **given}


def _spiral(ui: Controls, bench: Bench) -> list[Widget]:
    wanted, message = 0.0, ""

    def want(squeeze: float) -> None:
        nonlocal wanted
        wanted = checks.real("The squeeze", squeeze, 0, 1e9, unit=" mN")

    def keep(found: design.Design) -> None:
        nonlocal message
        message = found.message
        if found.shape:
            bench.live.show(found.shape)

    def find() -> None:
        settings = ui.state.settings
        trial = {**_trial(settings), "s0": settings.sheet.s0, "squeeze_n": wanted / 1e3 or None}
        keep(design.Design(""))
        bench.errands.study(
            "Designing", lambda: design.designing(lambda1=settings.lambda1, **trial), keep
        )

    return [
        ui.box(
            "row",
            ui.number(
                "Squeeze, mN",
                "The force that you want. With 0, any grip will do.",
                lambda: wanted,
                want,
            ),
            ui.button(
                "Find α", "Find the spiral that grabs the body, and set the sliders to it", find
            ),
        ),
        ui.words(lambda: message, "answer"),
    ]


def _map(ui: Controls, bench: Bench) -> list[Widget]:
    state = ui.state
    chart = plots.Map("α, °", "λ₁", "squeeze, mN", STRONGER)
    here = chart.dots("#e08214", stroke="black")
    found: design_map.DesignMap | None = None
    drawn: object = None
    asked: dict[str, Any] = {}

    def keep(so_far: design_map.DesignMap) -> None:
        nonlocal found
        found = so_far

    def draw() -> None:
        nonlocal asked
        asked = trial = _trial(state.settings)
        bench.errands.study("Mapping", lambda: design_map.mapping(lambda1=STRETCHES, **trial), keep)

    def show() -> None:
        nonlocal drawn
        if found and found is not drawn:
            drawn, squeeze = found, 1e3 * np.where(found.grabbed, found.squeeze_n, 0)
            most = float(squeeze.max()) or 1.0
            shades = found.grabbed * np.maximum(squeeze, most / (len(STRONGER) - 1))
            chart.show(np.degrees(found.alpha), found.lambda1, shades, 0, most)
        if found:
            plots.put(here, x=[math.degrees(state.settings.alpha)], y=[state.settings.lambda1])

    def go(degrees: float, stretch: float) -> None:
        alpha = math.radians(min(max(round(2 * degrees) / 2, 0), 90))
        state.set(
            field=None, alpha=alpha, lambda1=float(np.clip(round(stretch, 3), *LAMBDA1_SLIDER))
        )
        bench.live.forget()

    def caption() -> str:
        settings = state.settings
        stale = settings.obstacles.body is None or asked != _trial(settings)
        ending = "" if bench.errands.label or found is None else found.message
        return (
            f"Grey: no grip. Click to set the sliders. s₀ is at its default here. {ending}"
            + stale * " The set-up has changed since."
        )

    ui.views.append(show)
    chart.on_click(bench.page, lambda x, y: ui.act(lambda: go(x, y)))
    key = ui.markup(lambda: chart.key, "key")
    return [
        ui.button("Map where it grabs", "Show the grip for every α and λ₁", draw),
        ui.when(lambda: found, ui.box("stack", key, chart.widget, ui.words(caption, "hint"))),
    ]
