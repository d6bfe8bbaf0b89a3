"""Questions about the shape: its path in μ, its rivals, its softest mode, its limit in N."""

import math
from collections.abc import Callable

import numpy as np

from ridge_explorer.app import folding, plots
from ridge_explorer.app.controls import Controls, Widget
from ridge_explorer.app.settings import GALLERY, Settings, changed
from ridge_explorer.app.tabs.bench import Bench
from ridge_explorer.solver.solution import Solution
from ridge_explorer.solver.solve import plan
from ridge_explorer.studies import convergence, events, search
from ridge_explorer.studies.progress import Study

STARTS = 128
RIDGES = (64, 128, 256, 512)  # all within the size that the app has compiled


def build(ui: Controls, bench: Bench) -> Widget:
    """The tab."""
    return ui.box("stack", *_path(ui, bench), *_rivals(ui, bench), *_limit(ui, bench))


def _path(ui: Controls, bench: Bench) -> list[Widget]:
    state, found = ui.state, events.Events()
    energy, force = plots.Chart("μ", "Fᵣ, rad²", 140), plots.Chart("μ", "squeeze, mN", 140)
    ways = [
        (chart.line(), chart.line(plots.ORANGE, line_style="dashed")) for chart in (energy, force)
    ]
    marks = [chart.dots("#888", marker="diamond", default_size=40) for chart in (energy, force)]
    here = energy.dots(plots.BLUE)
    asked = state.settings

    def keep(so_far: events.Events) -> None:
        nonlocal found
        found = so_far

    def trace() -> None:
        nonlocal asked
        asked = settings = state.settings
        top = settings if settings.field else _at_least(settings, GALLERY[-1])
        options = {k: getattr(settings, k) for k in ("obstacles", "specimen", "friction")}
        keep(events.Events())
        bench.errands.study(
            "Tracing μ", lambda: events.tracing(top.sheet, settings.n, **options), keep
        )

    def show() -> None:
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
        now = [state.shape] if state.shape and _same_setting(asked, state.settings) else []
        plots.put(here, x=[shape.mu for shape in now], y=[shape.energy for shape in now])

    def goer(value: Callable[[events.Station], float]) -> Callable[[float, float], None]:
        def go(mu: float, y: float) -> None:
            places = np.array([(station.shape.mu, value(station)) for station in found.path])
            misses = (places - [mu, y]) / (np.ptp(places, axis=0) + 1e-300) * [3, 1]
            bench.live.show(found.path[np.hypot(*misses.T).argmin()].shape)

        return lambda mu, y: ui.act(lambda: go(mu, y) if found.path else None)

    def caption() -> str:
        loops = ", ".join(f"{low:.4f} to {high:.4f}" for low, high in found.hysteresis)
        ended = f"Hysteresis for μ from {loops}." if loops else "No hysteresis."
        stale = "" if _same_setting(asked, state.settings) else " The set-up has changed since."
        ending = "" if bench.errands.label else found.message or ended
        return f"Solid: up. Dashed: down. ◆: an event. Click a curve to go there. {ending}{stale}"

    def listed() -> dict[str, Solution]:
        return {_event(event): event.after for event in found.events}

    ui.views.append(show)
    energy.on_click(bench.page, goer(lambda station: station.shape.energy))
    force.on_click(bench.page, goer(lambda station: 1e3 * station.grip.squeeze_n))
    results = ui.box(
        "stack",
        energy.widget,
        force.widget,
        ui.words(caption, "hint"),
        ui.listing("Choose an event to see the shape just after it", listed, bench.live.show),
    )
    return [
        ui.button(
            "Trace energy and grip against μ",
            "Activate the sheet, relax it again, and locate what happens on the way",
            trace,
        ),
        ui.when(lambda: found.path, results),
    ]


def _event(event: events.Event) -> str:
    limit = "" if math.isnan(event.shift) else f", {event.shift:+.1e} as N → ∞"
    return f"{'↑' if event.rising else '↓'} μ = {event.mu:.6f}: {event.kind}{limit}"


def _at_least(settings: Settings, mu: float) -> Settings:
    return settings if settings.mu >= mu else changed(settings, mu=mu)


def _same_setting(a: Settings, b: Settings) -> bool:
    return all(getattr(a, k) == getattr(b, k) for k in ("n", "obstacles", "specimen", "field"))


def _rivals(ui: Controls, bench: Bench) -> list[Widget]:
    state = ui.state
    found: list[Solution] = []

    def look() -> None:
        settings = state.settings

        def searching() -> Study[Solution]:
            task = folding.task_of(settings)
            return search.searching(plan(task.sheet, settings.n, task.obstacles), STARTS, 0)

        found.clear()
        bench.errands.study("Looking for other shapes", searching, found.append)

    def listed() -> dict[str, Solution]:
        shapes = enumerate(search.lowest_first(found), 1)
        return {f"{k}. Fᵣ = {x.energy:.10g} at μ = {x.mu:.4g}, N = {x.n}": x for k, x in shapes}

    def softness() -> str:
        shape = state.shape
        if shape is None or not shape.converged:
            return "The verdict on stability follows once the sheet is at rest."
        held = ", with its pins held" * (shape.obstacles.body is not None)
        kind = "a saddle" if shape.stability.value == "saddle" else "a local minimum"
        return f"This shape is {kind}{held}. dFᵣ/dμ = {shape.energy_slope:.8g} rad²."

    return [
        ui.button(
            "Look for other shapes",
            f"Relax {STARTS} random starts, and list the distinct minima",
            look,
        ),
        ui.listing("Choose a shape to see it", listed, bench.live.show),
        ui.button(
            "Swing the softest mode",
            "Animate the motion that costs the least energy",
            bench.live.stir,
        ),
        ui.words(softness, "hint"),
    ]


def _limit(ui: Controls, bench: Bench) -> list[Widget]:
    shapes: list[Solution] = []

    def refine() -> None:
        settings = ui.state.settings

        def refining() -> Study[Solution]:
            obstacles = folding.task_of(settings).obstacles
            return convergence.refining([plan(settings.sheet, n, obstacles) for n in RIDGES])

        shapes.clear()
        bench.errands.study("Adding ridges", refining, shapes.append)

    def report() -> str:
        values = [f"E = {x.bending:.10g}" if x.converged else x.status.value for x in shapes]
        rows = "".join(
            f"<tr><th>N = {shape.n}</th><td>{value}</td></tr>"
            for shape, value in zip(shapes, values, strict=True)
        )
        study = convergence.extrapolate(shapes)
        if math.isfinite(study.limit):
            rows += (
                f"<tr><th>N → ∞</th><td><b>E = {study.limit:.7g} ± {study.error:.0e}</b>, "
                f"observed order {study.order:.2f}</td></tr>"
            )
        return f"At μ = {shapes[0].mu:.6g}:<table>{rows}</table>" if shapes else ""

    return [
        ui.button(
            "Extrapolate to a smooth sheet",
            "Solve with more and more ridges, and estimate the limit of E",
            refine,
        ),
        ui.markup(report),
    ]
