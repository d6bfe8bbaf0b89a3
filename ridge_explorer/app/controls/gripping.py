"""The forces between the sheet and its body, in words and as a table."""

import html
import math
import re
from collections.abc import Callable

import numpy as np

from ridge_explorer import wording
from ridge_explorer.app.controls.factory import Controls, Widget
from ridge_explorer.app.state import vocabulary
from ridge_explorer.app.state.answers import Derived, Question
from ridge_explorer.arrays import Reals
from ridge_explorer.film.solution import FilmSolution
from ridge_explorer.sheet.specimen import Specimen
from ridge_explorer.solving.shapes import Shape
from ridge_explorer.studies.grip import Grip, grip


def build(ui: Controls, wanted: Callable[[], object]) -> list[Widget]:
    """The grip of the shape at rest, and then the doubts about it, which take a second solve.

    Nothing is found unless it is `wanted`.
    """
    state = ui.state

    def question() -> Question:
        real = state.settings
        if not (shape := wanted() and state.shape):
            return None
        specimen = shape.film.specimen if isinstance(shape, FilmSolution) else real.specimen
        return shape, specimen, real.friction

    def measure(shape: Shape, specimen: Specimen, friction: float) -> Grip:
        return grip(shape, specimen=specimen, friction=friction)

    found = Derived(state, question, measure)
    doubts = Derived(state, lambda: (found.current,) if found.current else None, _warnings)

    def report() -> str:
        if found.current is None:
            return "No shape, so no forces." if state.chosen.why_none else "The forces follow…"
        return _report(found.current)

    def warnings() -> str:
        if found.current and doubts.current is None:
            return "<p><i>Looking for reasons to doubt this…</i></p>"
        return doubts.current or ""

    ui.views += [found.refresh, doubts.refresh]
    return [ui.markup(report), ui.markup(warnings)]


def whole_report(found: Grip) -> str:
    """A grip and the doubts about it, as HTML."""
    return _report(found) + _warnings(found)


def _warnings(found: Grip) -> str:
    """Under the scene is any advice on the mesh, if the app can follow it."""
    plain = (vocabulary.plain(re.sub(r" Try “Resolution.*", "", x)) for x in found.warnings)
    return "".join(f'<p class="rx-doubt">{html.escape(text)}</p>' for text in plain)


def _report(found: Grip) -> str:
    rows = {}
    if found.squeeze_n and math.isfinite(found.lever_mm):
        rows["Squeeze"] = wording.with_error(found.squeeze_n, found.squeeze_error_n, "N")
        rows["Its lever arm"] = f"{found.lever_mm:.4g} mm"

    def vector(force: Reals, noise: float) -> str:
        force = np.where(np.abs(force) > noise * np.abs(found.forces_n).max(initial=0), force, 0)
        return f"({', '.join(wording.quantity(x, 'N') for x in force)})"

    energy, model = wording.quantity(found.energy_j, "J", 4), "Real film"
    if math.isnan(found.ridge_energy_j):
        rows |= {"Mount's reaction": vector(found.mount_reaction_n, 1e-4), "Elastic energy": energy}
    else:
        rows |= {"Apex reaction": vector(found.apex_reaction_n, 1e-8), "Bending energy": energy}
        rows["Paper's ridge energy"] = wording.quantity(found.ridge_energy_j, "J", 4)
        model = "Thin limit"
    table = "".join(f"<tr><th>{name}</th><td>{value}</td></tr>" for name, value in rows.items())
    verdict, _, rest = html.escape(found.message).partition(". ")
    return f"<p><b>{model}. {verdict}{'.' * bool(rest)}</b> {rest}</p><table>{table}</table>"
