"""The solver at work beside the scene: one button, and two small plots of the energy."""

import math
from collections.abc import Sequence

import numpy as np

from ridge_explorer.app.controls.factory import Controls, Widget
from ridge_explorer.app.controls.terms import explained
from ridge_explorer.app.solving.live import Live
from ridge_explorer.app.state.runs import present_run
from ridge_explorer.app.state.store import State
from ridge_explorer.arrays import Reals

MOST_POINTS = 90
LEAST_EXCESS = 1e-10  # the energy has no more digits
SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


def build(ui: Controls, live: Live) -> Widget:
    """The plots are plain SVG, since a plotting library would delay the first picture."""
    state = ui.state

    def title() -> str:
        name = "The paper's Adam" if state.settings.method == "paper" else "Adam"
        return f"<h3>{explained(name)}, live</h3>"

    def share() -> float | None:
        return state.shown_cone.share if state.shown_cone and state.progress.working else None

    fold = ui.button(
        "▶ Fold from flat", "Activate the flat sheet slowly, and watch it fold", live.demonstrate
    )
    fold.add_class("rx-primary")
    return ui.box(
        "card",
        ui.markup(title),
        fold,
        ui.markup(lambda: plots(state), "sparks"),
        ui.when(lambda: share() is not None, ui.progress(lambda: share() or 0.0)),
    )


def plots(state: State) -> str:
    """The energy rises as the sheet is activated. What falls is its excess over the minimum."""
    run = present_run(state.progress)
    steps, energies, _ = run.rows.T
    at_goal = (steps >= run.arrival) & math.isfinite(run.least)
    excess = np.log10(np.maximum(np.abs(energies[at_goal] - run.least), LEAST_EXCESS))
    ends = [math.floor(excess.min()), math.floor(excess.max()) + 1] if len(excess) else []
    powers = [f"10{str(x).translate(SUPERSCRIPTS)}" for x in ends]
    way = f", {run.way}" * bool(len(steps))
    return _plot(f"Energy F<sub>r</sub>{way}", steps, energies) + _plot(
        "Then, excess over the minimum", steps[at_goal], excess, ends, powers
    )


def _plot(
    title: str, steps: Reals, values: Reals, ends: Sequence[float] = (), labels: Sequence[str] = ()
) -> str:
    """Only the curve is SVG. It stretches to the room that there is, and the type does not."""
    steps, values = (x[np.isfinite(values)] for x in (steps, values))
    if not len(steps):
        return f'<div class="rx-spark"><small>{title}</small><em>nothing to plot yet</em></div>'
    low, high = ends or (min(0, values.min()), values.max())
    shown = slice(None, None, -math.ceil(len(steps) / MOST_POINTS))
    x = 100 * (steps[shown] - steps[0]) / (np.ptp(steps) or 1)
    y = 100 - 100 * (values[shown] - low) / (high - low or 1)
    below, above = labels or (f"{round(end, 3):.3g}" for end in (low, high))
    last = f"{steps[-1]:.0f}" * (len(steps) > 1)
    points = [f"{a:.1f},{b:.1f}" for a, b in zip(x, y, strict=True)]
    return (
        f'<div class="rx-spark"><small>{title}</small>'
        f'<p class="rx-up"><span>{above if above != below else ""}</span><span>{below}</span></p>'
        '<svg viewBox="0 0 100 100" preserveAspectRatio="none" role="img" '
        f'aria-label="A plot against the steps"><polyline points="{" ".join(points)}"/>'
        f'<path d="M{points[0]}h0"/></svg>'
        f'<p class="rx-along"><span>step {steps[0]:.0f}</span><span>{last}</span></p></div>'
    )
