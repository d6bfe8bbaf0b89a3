"""The part of the Study tab that looks for other minima, and asks how stable this one is."""

import numpy as np

from ridge_explorer import tolerances
from ridge_explorer.app.controls.factory import Controls, Widget
from ridge_explorer.app.state.answers import Answer
from ridge_explorer.app.tabs import problems
from ridge_explorer.app.tabs.services import Services
from ridge_explorer.cone.results.solution import Solution
from ridge_explorer.sheet.patterns.pattern import Pattern
from ridge_explorer.solving.progress import Study
from ridge_explorer.solving.status import Stability
from ridge_explorer.space.obstacles import Obstacles
from ridge_explorer.studies import search

STARTS = 128
SAME_FOLD = 1e-5  # radians
KINDS = {
    Stability.MINIMUM: "a local minimum",
    Stability.SADDLE: "a saddle",
    Stability.UNKNOWN: "in balance, but not known to be a minimum",
}


def build(ui: Controls, services: Services) -> list[Widget]:
    """The two buttons, and their answers."""
    state = ui.state
    answer: Answer[dict[str, Solution]] = Answer(state, problems.of_cone)

    def look() -> None:
        found = list[Solution]()

        def keep(shape: Solution) -> None:
            found.append(shape)
            answer.keep(rows(search.lowest_first(found)))

        services.ask("Looking for other shapes", answer, _searching, keep)

    def softness() -> str:
        shape = state.progress.shape
        if shape is None or not shape.converged:
            return "The verdict on stability follows once the sheet is at rest."
        held = ", with its pins held" * (shape.obstacles.body is not None)
        slope = f"dFᵣ/dμ = {shape.energy_slope:.8g} rad²"
        return f"This shape is {KINDS[shape.stability]}{held}. {slope}."

    start = ui.button(
        "Look for other shapes", f"Relax {STARTS} random starts, and list the distinct minima", look
    )
    swing = ui.button(
        "Swing the softest mode",
        "Animate the motion that costs the least energy",
        services.live.swing_softest_mode,
    )
    listing = ui.listing("Show this shape", lambda: answer.current or {}, services.live.visit)
    return [
        ui.heading("Other shapes, and stability"),
        ui.words(softness, "hint"),
        ui.box("row", start, swing),
        ui.result(answer, listing),
    ]


def _searching(sheet: Pattern, n: int, obstacles: Obstacles) -> Study[Solution]:
    return search.searching(problems.cone_model(sheet, n, obstacles), STARTS, 0)


def rows(shapes: list[Solution]) -> dict[str, Solution]:
    """A line for each minimum, which says how it differs from any other of the same energy."""
    lines = {}
    for k, shape in enumerate(shapes):
        most = tolerances.SAME_ENERGY * (1 + shape.energy)
        equal = [i for i, other in enumerate(shapes) if abs(other.energy - shape.energy) <= most]
        line = f"{k + 1}. Fᵣ = {shape.energy:.10g} at μ = {shape.mu:.4g}, N = {shape.n}"
        if len(equal) > 1:
            other = next(i for i in equal if i != k)
            apart = min(np.abs(x - shapes[other].folds).max() for x in _images(shape).values())
            line += f". {_symmetry(shape)}. Its folds differ from those of {other + 1} by up to "
            line += f"{np.degrees(apart):.2g}°."
        lines[line] = shape
    return lines


def _images(shape: Solution) -> dict[tuple[int, int], np.ndarray]:
    """The folds with ridge j put at shift ± j. Pins allow only a half turn."""
    shifts = (0, shape.n // 2) if shape.obstacles.body else range(shape.n)
    ridge = np.arange(shape.n)
    return {(k, s): shape.folds[(k + s * ridge) % shape.n] for k in shifts for s in (1, -1)}


def _symmetry(shape: Solution) -> str:
    own = [how for how, x in _images(shape).items() if np.abs(x - shape.folds).max() < SAME_FOLD]
    turns, mirrors = ([shift for shift, s in own if s == sense] for sense in (1, -1))
    has = [f"{len(turns)}-fold symmetry under turning"] * (len(turns) > 1)
    if shape.obstacles.body:
        has += [
            f"a mirror plane {'across' if x else 'along'} the line of the pins" for x in mirrors
        ]
    elif mirrors:
        has.append("a mirror plane")
    return f"It has {' and '.join(has) or 'no symmetry'}"
