"""Bringing a director field: an example, a formula, wedges or a grid, and whether it folds."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from ridge_explorer.app.controls import plots
from ridge_explorer.app.controls.factory import Controls, Widget
from ridge_explorer.app.state import examples, links, vocabulary
from ridge_explorer.app.state.answers import Derived, Question
from ridge_explorer.app.state.examples import EXAMPLES
from ridge_explorer.app.state.vocabulary import SPIRAL
from ridge_explorer.app.tabs.grid_upload import GridUpload
from ridge_explorer.app.tabs.services import Services
from ridge_explorer.sheet.directors.formula import Formula
from ridge_explorer.sheet.directors.wedges import Wedges
from ridge_explorer.sheet.grids.sampled import Fit
from ridge_explorer.sheet.patterns.field import DirectorField

OWN = "Your own"
SIGNED = ("#5e3c99", "#f7f7f7", "#e66101")
NO_CURVATURE = {"not known": "#b9bcc2"}


def build(ui: Controls, services: Services) -> Widget:
    """The cone's tab."""
    return ui.box("stack", ui.heading("Print your own pattern"), *controls(ui, services))


def controls(ui: Controls, services: Services) -> list[Widget]:
    """Those of the tab, which the film's bench has too."""
    state = ui.state

    def use(field: DirectorField | None) -> None:
        kept = {name: getattr(state.settings, name) for name in ("lambda1", "s0", "nu")}
        state.set(field=field, **kept)
        services.live.restart()

    def edit(field: DirectorField | None) -> None:
        old = state.settings.field
        use(_placed_like(old, field) if old and field else field)

    def angle() -> object:
        return state.settings.field and state.settings.field.angle

    def example() -> str:
        field = state.settings.field
        return SPIRAL if field is None else examples.example_name(field) or OWN

    def choose(name: str) -> None:
        spiral = f"theta + {math.degrees(state.settings.alpha):.4g}°".replace("+ -", "- ")
        own = state.earlier.own_field or DirectorField.from_formula(spiral, 1)
        use(own if name == OWN else EXAMPLES.get(name))

    names = {name: name for name in (SPIRAL, *EXAMPLES, OWN)}
    grid = GridUpload(ui, services, edit, lambda: state.settings.field)
    return [
        ui.choice(
            "Pattern", "The director field that is printed on the disk", names, example, choose
        ),
        ui.line(
            "Formula ψ =",
            "The director's angle in radians, in x, y, r and theta. For example: theta + 20°",
            lambda: formula.text if isinstance(formula := angle(), Formula) else "",
            lambda text: edit(DirectorField.from_formula(text, 1) if text.strip() else None),
            angle,
        ),
        ui.line(
            "Wedges",
            "The sizes of uniform wedges round the centre, with commas. For example: 1, 1, 1",
            lambda: examples.openings(wedges) if isinstance(wedges := angle(), Wedges) else "",
            lambda text: edit(
                DirectorField.wedges(links.numbers("openings", text), 1) if text.strip() else None
            ),
            angle,
        ),
        ui.folded("A grid of angles from a file", *grid.controls),
        grid.readings,
        ui.when(angle, ui.box("stack", *_verdict(ui), *_placing(ui))),
    ]


def _placed_like(old: DirectorField, new: DirectorField) -> DirectorField:
    """`new` with the options that were chosen for `old`. A grid finds its own hub and hole."""
    kept = ["turn", "weights"]
    if type(old.angle) is type(new.angle) and not isinstance(new.angle, Fit):
        kept += ["hub", "core", *["seams"] * isinstance(new.angle, Formula)]
    return replace(new, **{name: getattr(old, name) for name in kept})


def _placing(ui: Controls) -> list[Widget]:
    state, blank = ui.state, DirectorField.from_formula("0", 1)

    def field() -> DirectorField:
        return state.settings.field or blank

    def alter(**parts: Any) -> None:
        if state.settings.field:
            state.set(field=replace(state.settings.field, **parts), s0=state.settings.s0)

    return [
        ui.slider(
            "Turn, °",
            "Turn the pattern under the body",
            (-180, 180, 1),
            lambda: math.degrees(field().turn),
            lambda degrees: alter(turn=math.radians(degrees)),
        ),
        ui.line(
            "Hub x, y",
            "The point that becomes the apex, in disk radii. Put it on the defect, if any.",
            lambda: "{:g}, {:g}".format(*field().hub),
            lambda text: alter(hub=links.numbers("hub", text)),
            lambda: field().angle,
        ),
        ui.number(
            "Hole, disk radii",
            "The radius round the hub that is left out of the pattern",
            lambda: field().core,
            lambda radius: alter(core=radius),
        ),
        ui.for_the_cone(
            ui.choice(
                "Weights",
                "How stiff each ridge is: as in a smooth sheet, or by its length as in the paper",
                vocabulary.options("weights"),
                lambda: field().weights,
                lambda name: alter(weights=name),
            )
        ),
    ]


def _verdict(ui: Controls) -> list[Widget]:
    state, chart = ui.state, plots.Map("x", "y", "K, 1/R²", SIGNED, NO_CURVATURE, square=True)

    def question() -> Question:
        field = None if state.of_film else state.settings.field
        return (replace(field, turn=0.0),) if field else None  # turning changes nothing here

    report = Derived(state, question, DirectorField.applicability)

    def curved() -> bool:
        return report.current is not None and not report.current.flat

    def show() -> None:
        if (found := report.current) and curved():
            size = np.abs(found.curvature[np.isfinite(found.curvature)])
            # K grows without bound toward a defect, so the scale ends short of its peak.
            most = (float(np.quantile(size, 0.9)) if size.size else 0.0) or 1.0
            every = math.ceil(len(found.x) / 100)
            table = found.curvature[::every, ::every]
            chart.show(found.x[::every], found.y[::every], table, -most, most)
            chart.frame([-1, 1], [-1, 1])

    def words() -> str:
        if (field := state.settings.field) is None:
            return ""
        source = f"From {examples.origin(field)}."
        if state.of_film:
            return source
        if (found := report.current) is None:
            return f"{source} Examining it…"
        if not (found.seams and found.flat):
            return f"{source} {found.message}"
        most = max(seam.curvature for seam in found.seams)
        carried = f"a curvature ≤ {most:.0e}/R" if most else "no curvature"
        return f"{source} {found.message} Its {len(found.seams)} seams carry {carried}."

    ui.views += [report.refresh, show]
    shown = ui.box("stack", ui.markup(lambda: chart.key, "key"), chart.widget)
    return [ui.words(words, "answer"), ui.when(curved, shown)]
