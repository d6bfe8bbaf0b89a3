"""The flat film: its outline, its slits and its director."""

import math
from dataclasses import replace
from typing import Any

import numpy as np
import shapely

from ridge_explorer import checks
from ridge_explorer.app.bench import edits, typed
from ridge_explorer.app.bench.edits import Selection
from ridge_explorer.app.controls import panel
from ridge_explorer.app.controls.factory import Controls, Widget
from ridge_explorer.app.controls.file_form import FileForm, Read
from ridge_explorer.app.state import examples, outlines, vocabulary
from ridge_explorer.app.tabs import pattern
from ridge_explorer.app.tabs.grid_upload import GridUpload
from ridge_explorer.app.tabs.services import Services
from ridge_explorer.checks import InputError
from ridge_explorer.reading import drawings
from ridge_explorer.reading.file import File
from ridge_explorer.sheet import regions
from ridge_explorer.sheet.directors.combed import Combed
from ridge_explorer.sheet.layer import Layer
from ridge_explorer.sheet.materials.material import is_passive
from ridge_explorer.sheet.patterns import true_size
from ridge_explorer.sheet.patterns.field import DirectorField
from ridge_explorer.sheet.patterns.hedgehog import Hedgehog
from ridge_explorer.sheet.patterns.pattern import grid_of

LARGEST_DRAWING = 4_000_000  # bytes
OWN_OUTLINE = "own"


def build(ui: Controls, services: Services, selection: Selection) -> list[Widget]:
    """The section."""
    state = ui.state

    def of_one_stretch() -> list[Widget]:
        return [panel.spiral_angle(ui), *pattern.controls(ui, services)]

    return [
        ui.heading("2. Outline and pattern"),
        *_outline(ui, services),
        ui.once_wanted(lambda: not state.settings.layers, of_one_stretch),
        ui.once_wanted(lambda: state.settings.layers, lambda: _director(ui, services, selection)),
    ]


def _outline(ui: Controls, services: Services) -> list[Widget]:
    state = ui.state

    def cut(outline: Any) -> None:
        edits.apply(state, outline=outline)

    def name() -> str | None:
        now = state.settings.outline
        return now if isinstance(now, str | None) else OWN_OUTLINE

    def names() -> dict[str, str | None]:
        settings = state.settings
        has_grid = not settings.layers and grid_of(settings.sheet)
        listed = vocabulary.options("outline") | {"Your own": OWN_OUTLINE}
        absent = {"mask": not has_grid, OWN_OUTLINE: state.earlier.own_outline is None}
        return {k: x for k, x in listed.items() if x == name() or not absent.get(x or "")}

    def size(field: str, label: str, tip: str) -> Widget:
        def write(mm: float) -> None:
            edits.apply(state, specimen=replace(state.settings.specimen, **{field: mm}))

        return ui.number(label, tip, lambda: getattr(state.settings.specimen, field), write)

    def shape() -> str:
        now = state.settings.outline
        return (
            typed.of_place(now)
            if isinstance(now, shapely.Polygon)
            else outlines.as_text(now) * isinstance(now, tuple)
        )

    def take(text: str) -> None:
        sides = regions.from_text(text)
        is_named = (isinstance(sides, tuple) and min(sides) > 0) or text.strip() in outlines.NAMES
        if text and not is_named and not text.strip().lower().startswith(("box", "disk", "poly")):
            checks.refuse("Rectangle", text, f"two sides above 0, as in 20x4, or {typed.AREAS}")
        cut(outlines.from_text(text) if is_named else typed.area("outline", text) if text else None)

    def read(file: File, **given: Any) -> Read[drawings.Outline]:
        drawn = true_size.registered(drawings.read(file, **given), state.settings.field)
        regions.checked(drawn, state.settings.specimen.radius_mm)
        return Read(drawn, drawn.notes, drawn.preview)

    def slit(text: str) -> None:
        lines = typed.rows("slits", text)
        if any(len(x) < 4 or len(x) % 2 for x in lines):
            checks.refuse("slits", text, "“x, y, x, y” for each, with semicolons between")
        state.set(slits=[np.reshape(x, (-1, 2)).tolist() for x in lines])

    def has_radius() -> bool:
        return name() != OWN_OUTLINE or bool(state.settings.field and not state.settings.layers)

    form = FileForm(
        ui,
        services.files,
        "Reading the outline",
        drawings.OPTIONS,
        read,
        cut,
        lambda: state.settings.outline,
    )
    upload = form.upload(
        "Upload an outline…", "An SVG or DXF drawing, at true scale", LARGEST_DRAWING
    )
    return [
        ui.menu(
            "Outline",
            "How the film is cut",
            names,
            name,
            lambda x: cut(state.earlier.own_outline if x == OWN_OUTLINE else x),
        ),
        ui.when(has_radius, size("radius_mm", "Radius, mm", "Half the length of a named outline")),
        ui.when(lambda: name() in (None, "ring"), size("core_mm", "Hole, mm", "The hole's radius")),
        ui.line(
            "Rectangle, mm", f"Its width and height, as in 20x4. Or {typed.AREAS}.", shape, take
        ),
        ui.line(
            "Slits, mm",
            "Cuts of no width: x, y, x, y for each, with semicolons between",
            lambda: typed.of_rows(np.ravel(line.coords) for line in state.settings.slits),
            slit,
        ),
        ui.box("row", upload),
        form.widget,
    ]


def _director(ui: Controls, services: Services, selection: Selection) -> list[Widget]:
    state = ui.state

    def index() -> int:
        return selection.layer_in(edits.layers_of(state.settings))

    def layer() -> Layer:
        return edits.layers_of(state.settings)[index()]

    def marks() -> Combed:
        return own if isinstance(own := layer().director, Combed) else Combed(own)

    def alter(**parts: Any) -> None:
        state.set(**edits.with_layer(state.settings, index(), director=replace(marks(), **parts)))

    def base() -> str:
        match marks().base:
            case float(angle):
                return f"{math.degrees(angle):.6g}°"
            case Hedgehog(alpha):
                return f"theta + {math.degrees(alpha):.6g}°".replace("+ -", "- ")
            case str(formula):
                return formula
            case DirectorField() as field:
                return f"from {examples.origin(field)}"
        return "from a grid, a function or a search"

    def direct(text: str) -> None:
        try:
            (degrees,) = typed.numbers("director", text.strip().removesuffix("°") or "0", 1)
        except InputError:
            return alter(base=text)
        return alter(base=checks.degrees("director", degrees, -360, 360))

    def comb(text: str) -> None:
        alter(strokes=[(*x[:3], math.radians(x[3])) for x in typed.rows("strokes", text, 4)])

    grid = GridUpload(
        ui,
        services,
        lambda field: alter(base=field),
        lambda: x if isinstance(x := marks().base, DirectorField) else None,
    )
    controls = ui.box(
        "stack",
        ui.line(
            "Director",
            "Its angle from the x axis in degrees. Or a formula in radians, in x, y, r in mm and "
            "theta, such as theta + 90°",
            base,
            direct,
            index,
        ),
        ui.line(
            "Defects",
            "x and y in mm and the charge of each, with semicolons between: 2, 0, 0.5; -2, 0, -0.5",
            lambda: typed.of_rows(marks().defects),
            lambda text: alter(defects=typed.rows("defects", text, 3)),
            index,
        ),
        ui.line(
            "Combed",
            "x, y and a radius in mm and a turn in degrees for each dab, with semicolons between",
            lambda: typed.of_rows((*x[:3], math.degrees(x[3])) for x in marks().strokes),
            comb,
            index,
        ),
        ui.folded("A grid of angles from a file", *grid.controls),
        grid.readings,
    )
    passive = ui.words(lambda: f"Layer {index() + 1} is passive, so it has no director.", "hint")
    return [
        ui.when(lambda: not is_passive(layer().material), controls),
        ui.when(lambda: is_passive(layer().material), ui.box("stack", passive)),
    ]
