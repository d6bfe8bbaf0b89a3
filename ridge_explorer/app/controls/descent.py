"""The solver at work beside the scene: one button, and two small plots of the energy."""

import math
from collections.abc import Sequence

import numpy as np

from ridge_explorer.app.controls import captions
from ridge_explorer.app.controls.factory import Controls, Widget
from ridge_explorer.app.controls.terms import explained
from ridge_explorer.app.solving.live import Live
from ridge_explorer.app.state.store import State
from ridge_explorer.arrays import Reals

WIDTH, HEIGHT, MARGIN = 180, 70, 32  # of a plot, and of the numbers at its left
MOST_POINTS = 90
LEAST_EXCESS = 1e-10  # the energy has no more digits
SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


def build(ui: Controls, live: Live) -> Widget:
    """The plots are plain SVG, since a plotting library would delay the first picture."""
    state = ui.state

    def share() -> float | None:
        return state.shown_cone.share if state.shown_cone and state.progress.working else None

    fold = ui.button(
        "▶ Fold from flat", "Activate the flat sheet slowly, and watch it fold", live.demonstrate
    )
    fold.add_class("rx-primary")
    return ui.box(
        "card",
        ui.markup(lambda: f"<h3>{explained(captions.of(state).solver())}, live</h3>"),
        fold,
        ui.markup(lambda: plots(state), "sparks"),
        ui.when(lambda: share() is not None, ui.progress(lambda: share() or 0.0)),
    )


def plots(state: State) -> str:
    """The energy rises as the sheet is activated. What falls is its excess over the minimum."""
    if state.of_film:
        steps, energies, stretches = state.film.history.T
        return _plot(explained("Energy, in G t³"), steps, energies) + _plot(
            "Stretch λ₁", steps, stretches, [min([1, *stretches]), max([1, *stretches])]
        )
    runs = [*state.progress.earlier_runs, state.progress.run]
    run = (
        runs[-1]
        if state.progress.working
        else next((x for x in runs[::-1] if x.is_a_curve), runs[-1])
    )
    steps, energies, _ = run.rows.T
    at_goal = (steps >= run.arrival) & math.isfinite(run.least)
    excess = np.log10(np.maximum(np.abs(energies[at_goal] - run.least), LEAST_EXCESS))
    ends = [math.floor(excess.min()), math.floor(excess.max()) + 1] if len(excess) else []
    powers = [f"10{str(x).translate(SUPERSCRIPTS)}" for x in ends]
    return _plot(f"Energy F<sub>r</sub>, {run.way}", steps, energies) + _plot(
        "Then, excess over the minimum", steps[at_goal], excess, ends, powers
    )


def _plot(
    title: str, steps: Reals, values: Reals, ends: Sequence[float] = (), labels: Sequence[str] = ()
) -> str:
    drawn = f'<path class="rx-axes" d="M{MARGIN} 2V{HEIGHT}H{WIDTH}"/>'
    steps, values = (x[np.isfinite(values)] for x in (steps, values))
    if len(steps):
        low, high = ends or (min(0, values.min()), values.max())
        shown = slice(None, None, -math.ceil(len(steps) / MOST_POINTS))
        x = MARGIN + (WIDTH - MARGIN - 4) * (steps[shown] - steps[0]) / (np.ptp(steps) or 1)
        y = HEIGHT - (HEIGHT - 5) * (values[shown] - low) / (high - low or 1)
        below, above = labels or (f"{round(end, 3):.3g}" for end in (low, high))
        points = " ".join(f"{a:.1f},{b:.1f}" for a, b in zip(x, y, strict=True))
        drawn += (
            f'<polyline points="{points}"/>'
            f'<circle cx="{x[0]:.1f}" cy="{y[0]:.1f}" r="2.5"/><g text-anchor="end">'
            f'<text x="{MARGIN - 4}" y="10">{above if above != below else ""}</text>'
            f'<text x="{MARGIN - 4}" y="{HEIGHT}">{below}</text>'
            f'<text x="{WIDTH}" y="{HEIGHT + 12}">{steps[-1]:,.0f}</text></g>'
            f'<text x="{MARGIN}" y="{HEIGHT + 12}">step {steps[0]:,.0f}</text>'
        )
    else:
        drawn += f'<text x="{MARGIN + 8}" y="{HEIGHT / 2}">nothing to plot yet</text>'
    box = f'viewBox="0 0 {WIDTH} {HEIGHT + 15}" role="img" aria-label="A plot against the steps"'
    return f"<div><small>{title}</small><svg {box}>{drawn}</svg></div>"
