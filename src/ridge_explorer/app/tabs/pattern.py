"""Bringing a director field: an example, a formula, wedges or a grid, and whether it folds."""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from ridge_explorer.app import links, plots
from ridge_explorer.app.controls import Controls, Widget
from ridge_explorer.app.derived import Derived, Question
from ridge_explorer.app.tabs.bench import Bench
from ridge_explorer.app.upload import Upload
from ridge_explorer.files import grids
from ridge_explorer.sheet.field import DirectorField, field_of_grid
from ridge_explorer.sheet.formula import Formula
from ridge_explorer.sheet.wedges import Wedges

SPIRAL, OWN = "The spiral of the α slider", "Your own"
EXAMPLES = {
    "Four equal wedges": DirectorField.wedges(4, 1),
    "Five unequal wedges": DirectorField.wedges([2, 3, 2, 2, 3], 1),
    "Six wedges, with a deficit": DirectorField.wedges(6, 1, across=True),
    "Flat family, with no defect": DirectorField.flat_family(0.6, 0.1, 1),
    "Defect of charge ½ (not flat)": DirectorField.defect(0.5, 1),
    "Defect of charge −1 (not flat)": DirectorField.defect(-1, 1),
}
UNITS = {"Tell from the angles": "", "Degrees": "degrees", "Radians": "radians"}
ROWS = {"x": "x", "y": "y", "−y, as in an image": "-y"}
WEIGHTS = {"The smooth sheet's": "smooth", "The paper's": "paper"}
SIGNED = ("#5e3c99", "#f7f7f7", "#e66101")
Use = Callable[[DirectorField | None], None]


def build(ui: Controls, bench: Bench) -> Widget:
    """The tab."""
    state = ui.state

    def use(field: DirectorField | None) -> None:
        kept = {"lambda1": state.settings.lambda1, "s0": state.settings.s0}
        state.set(field=field, blueprint=True, **kept)
        bench.live.solve(None)

    def angle() -> object:
        return state.settings.field and state.settings.field.angle

    def example() -> str:
        names = [name for name, field in EXAMPLES.items() if field.angle == angle()]
        return names[0] if names else OWN if angle() else SPIRAL

    def choose(name: str) -> None:
        spiral = f"theta + {math.degrees(state.settings.alpha):.4g}°"
        use(DirectorField.from_formula(spiral, 1) if name == OWN else EXAMPLES.get(name))

    def openings() -> str:
        seams = pattern.seams if isinstance(pattern := angle(), Wedges) else ()
        return ", ".join(f"{x:.6g}" for x in np.degrees(np.diff([*seams, 2 * math.pi])))

    names = {name: name for name in (SPIRAL, *EXAMPLES, OWN)}
    return ui.box(
        "stack",
        ui.choice(
            "Pattern", "The director field that is printed on the disk", names, example, choose
        ),
        ui.line(
            "Formula ψ =",
            "The director's angle in radians, in x, y, r and theta. For example: theta + 20°",
            lambda: formula.text if isinstance(formula := angle(), Formula) else "",
            lambda text: use(DirectorField.from_formula(text, 1) if text.strip() else None),
        ),
        ui.line(
            "Wedges",
            "The sizes of uniform wedges round the centre, with commas. For example: 1, 1, 1",
            openings,
            lambda text: use(
                DirectorField.wedges(links.numbers("wedges", text), 1) if text.strip() else None
            ),
        ),
        ui.folded("A grid of angles from a file", *_grid(ui, bench, use)),
        ui.when(angle, ui.box("stack", *_verdict(ui))),
        ui.when(angle, ui.box("stack", *_placing(ui))),
    )


def _grid(ui: Controls, bench: Bench, use: Use) -> list[Widget]:
    chosen: dict[str, Any] = {"angles": None, "mask": None, "unit": "", "rows": "x"}

    def fit(parts: dict[str, Any]) -> None:
        """The parts are kept even if they make no field yet: the unit or a mask may follow."""
        chosen.update(parts)
        if (angles := chosen["angles"]) is not None:
            options = {
                "mask": chosen["mask"],
                "unit": chosen["unit"] or None,
                "rows": chosen["rows"],
            }
            bench.errands.call("Fitting the grid", lambda: field_of_grid(angles, 1, **options), use)

    def upload(part: str, label: str, tip: str) -> Widget:
        def take(data: bytes) -> None:
            bench.errands.call("Reading the file", lambda: {part: grids.read_table(data)}, fit)

        return Upload(ui.state, label, tip, grids.LARGEST, take)

    def option(name: str, label: str, tip: str, options: dict[str, str]) -> Widget:
        return ui.choice(label, tip, options, lambda: chosen[name], lambda x: fit({name: x}))

    drop = ui.button("Drop the mask", "Let the disk fill the grid", lambda: fit({"mask": None}))
    return [
        ui.box(
            "row",
            upload("angles", "Upload angles…", "A CSV or .npy grid of the director's angle"),
            upload(
                "mask", "Upload a mask…", "A grid of the same shape that is positive on the sheet"
            ),
            ui.when(lambda: chosen["mask"] is not None, drop),
        ),
        option("unit", "Unit", "The unit of the angles in the file", UNITS),
        option("rows", "Rows follow", "The coordinate that grows from one row to the next", ROWS),
    ]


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
        ),
        ui.choice(
            "Weights",
            "How stiff each ridge is: as in a smooth sheet, or by its length as in the paper",
            WEIGHTS,
            lambda: field().weights,
            lambda name: alter(weights=name),
        ),
    ]


def _verdict(ui: Controls) -> list[Widget]:
    state, chart = ui.state, plots.Map("x", "y", "K, 1/R²", SIGNED, square=True)

    def question() -> Question:
        return (state.settings.field,) if state.settings.field else None

    report = Derived(state, question, DirectorField.applicability)

    def curved() -> bool:
        return report.value is not None and not report.value.flat

    def show() -> None:
        if (found := report.value) and curved():
            size = np.abs(found.curvature[np.isfinite(found.curvature)])
            # K grows without bound toward a defect, so the scale ends short of its peak.
            most = (float(np.quantile(size, 0.9)) if size.size else 0.0) or 1.0
            every = math.ceil(len(found.x) / 100)
            table = found.curvature[::every, ::every]
            chart.show(found.x[::every], found.y[::every], table, -most, most)
            chart.frame([-1, 1], [-1, 1])

    def words() -> str:
        if (found := report.value) is None:
            return "Examining the field…"
        if not (found.seams and found.flat):
            return found.message
        most = max(seam.curvature for seam in found.seams)
        carried = f"a curvature ≤ {most:.0e}/R" if most else "no curvature"
        return f"{found.message} Its {len(found.seams)} seams carry {carried}."

    ui.views += [report.refresh, show]
    shown = ui.box("stack", ui.markup(lambda: chart.key, "key"), chart.widget)
    return [ui.words(words, "answer"), ui.when(curved, shown)]
