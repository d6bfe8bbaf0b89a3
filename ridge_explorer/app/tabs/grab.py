"""Grabbing something: the body, the real sheet, and the forces between them."""

import html
import math
from dataclasses import replace
from typing import Any

import numpy as np

from ridge_explorer import checks, wording
from ridge_explorer.app.controls import weight
from ridge_explorer.app.controls.factory import Controls, Widget
from ridge_explorer.app.controls.file_form import LARGEST_MESH, FileForm, Read
from ridge_explorer.app.state.answers import Derived, Question
from ridge_explorer.app.state.settings import LAMBDA1_SLIDER
from ridge_explorer.app.tabs import film_grip
from ridge_explorer.app.tabs.services import Services
from ridge_explorer.arrays import Reals
from ridge_explorer.checks import InputError
from ridge_explorer.film.request import placed_body
from ridge_explorer.reading import materials, meshes
from ridge_explorer.reading.file import File
from ridge_explorer.reading.questions import Option
from ridge_explorer.sheet.materials import order
from ridge_explorer.sheet.materials.material import Material
from ridge_explorer.sheet.materials.material_file import read_material
from ridge_explorer.sheet.materials.published import MATERIALS
from ridge_explorer.sheet.specimen import Specimen
from ridge_explorer.solving.shapes import Shape
from ridge_explorer.space.bodies import body as bodies
from ridge_explorer.space.bodies import mesh_body
from ridge_explorer.space.bodies.body import dimensions_of, kind_of, sizes_of
from ridge_explorer.space.bodies.mesh_body import MeshBody
from ridge_explorer.space.obstacles import Obstacles
from ridge_explorer.studies.grip import Grip, grip

OWN_BODY = "meshbody"
MATERIAL_OPTIONS = (
    *materials.OPTIONS,
    Option(
        "youngs_modulus_mpa", "Modulus", "One Young's modulus in MPa, in place of a column", float
    ),
)
SPECIMEN = {
    "radius_mm": ("Radius, mm", "The radius of the flat disk"),
    "thickness_mm": ("Thickness, mm", "The whole thickness of the sheet"),
    "core_mm": ("Core, mm", "The radius round the centre within which the sheet is no cone"),
    "youngs_modulus_mpa": ("Modulus, MPa", "Young's modulus of the activated material"),
    "density_kg_m3": ("Density, kg/m³", "It gives the sheet's own weight"),
}


def build(ui: Controls, services: Services) -> Widget:
    """The tab."""
    return ui.box(
        "stack",
        *_surroundings(ui, services),
        ui.box(
            "row",
            ui.switch("forces", "Force arrows", "Draw the forces on the sheet, once it is at rest"),
            ui.for_the_cone(
                ui.switch(
                    "true_scale", "True scale", "Let the ridges shorten as μ grows, as they do"
                )
            ),
        ),
        *_forces(ui, services),
        ui.folded("The real sheet (an example until you set it)", *_material(ui, services)),
    )


def _surroundings(ui: Controls, services: Services) -> list[Widget]:
    state = ui.state

    def kind() -> str:
        body = state.settings.obstacles.body
        return kind_of(body)

    def choose(name: str) -> None:
        if name == OWN_BODY and name not in state.earlier.bodies:
            raise InputError("Upload a mesh first.")
        meet(None if name == "none" else state.earlier.bodies.get(name) or bodies.build(name, {}))

    def meet(body: bodies.Body | None) -> None:
        old = state.settings.obstacles
        kept = (
            old.virtual_lamina if bodies.is_grabbed(body) and bodies.is_grabbed(old.body) else None
        )
        model = state.settings.model if bodies.suits_cone(body) else "film"
        state.set(obstacles=Obstacles(body, old.table, kept), model=model)

    def read(file: File, **given: Any) -> Read[bodies.Body]:
        own = MeshBody(meshes.read(file), **given)
        placed = placed_body(state.settings.film, Obstacles(own))
        assert isinstance(placed, MeshBody)
        return Read(placed, placed.notes, placed.preview)

    def held() -> object:
        return state.settings.obstacles.body

    form = FileForm(ui, services.files, "Reading the mesh", mesh_body.OPTIONS, read, meet, held)
    tip = "A closed STL, OBJ or PLY mesh in mm, or a GLB file"

    def alter(**parts: Any) -> None:
        state.set(obstacles=replace(state.settings.obstacles, **parts))

    def slider(name: str, size: bodies.Dimension) -> Widget:
        def sizes() -> dict[str, float]:
            body = state.settings.obstacles.body
            return sizes_of(body) if body and kind_of(body) == name else {}

        label = f"{size.name.replace('_', '-')}, {'°' if size.angle else 'disk radii'}"
        step = 0.5 if size.angle else 0.01
        if size.unit:  # a weight, over several powers of ten
            label, step = (
                f"{size.name.partition('_')[0]}, {size.unit}",
                (size.high - size.low) / 120,
            )
        control = ui.slider(
            label,
            size.meaning,
            (size.low, size.high, step),
            lambda: sizes().get(size.name, size.default),
            lambda x: alter(body=bodies.build(name, {**sizes(), size.name: x})),
            logarithmic=bool(size.unit),
        )
        return ui.when(lambda: kind() == name, control)

    names = {name.title(): name for name in sorted(bodies.kinds())} | {"Nothing": "none"}
    names["Your own"] = OWN_BODY
    return [
        ui.choice("Body", "What the disk closes on", names, kind, choose),
        *(
            slider(name, size)
            for name, body in bodies.kinds().items()
            for size in dimensions_of(body)
        ),
        ui.box(
            "row",
            ui.check(
                "Table",
                "Keep the sheet above the table",
                lambda: state.settings.obstacles.table,
                lambda on: alter(table=on),
            ),
            ui.check(
                "Virtual lamina",
                "The paper's unreal wall that halves each finger. Without it they can lean.",
                lambda: state.settings.obstacles.virtual_lamina,
                lambda on: alter(virtual_lamina=on),
            ),
        ),
        ui.when(
            lambda: state.of_film,
            ui.box(
                "row",
                weight.switch(ui),
                form.upload("Upload an object…", tip, LARGEST_MESH),
            ),
        ),
        form.widget,
    ]


def _material(ui: Controls, services: Services) -> list[Widget]:
    state = ui.state

    def entry(name: str) -> Widget:
        return ui.number(
            *SPECIMEN[name],
            lambda: getattr(state.settings.specimen, name),
            lambda x: state.set(specimen=replace(state.settings.specimen, **{name: x})),
        )

    def s0() -> float:
        return max(state.settings.s0, order.least_s0(state.settings.lambda1))

    def activate(s: float) -> None:
        reach = (order.activated(lambda1, s0()) for lambda1 in LAMBDA1_SLIDER)
        state.set(s0=s0(), lambda1=order.stretch(checks.real("s", s, *reach), s0()))

    def print_with(before: float) -> None:
        least = order.least_s0(state.settings.lambda1)
        state.set(s0=checks.real("s₀", before, least, 1e6, unit=" at this λ₁, so that s ≥ 0"))

    def read(file: File, modulus_file: File | None = None, **given: Any) -> Read[Material]:
        now = state.settings
        given |= {"nu": now.nu, "density_kg_m3": now.specimen.density_kg_m3}
        found = read_material(file, modulus_file, now.specimen.youngs_modulus_mpa, **given)
        return Read(found, found.notes, found.preview)

    def table() -> object:
        return (x.stimulus, x.lambda1) if (x := state.settings.material) else None

    use = ui.setting("material")[1]
    form = FileForm(ui, services.files, "Reading the material", MATERIAL_OPTIONS, read, use, table)
    tip = "A table of λ₁, and of the modulus if you have it, against temperature or light"
    second = "A second table, with the modulus at temperatures of its own"

    def publish(name: str) -> Widget:
        about = f"Use a published material. {MATERIALS[name].source}"
        return ui.button(name, about, lambda: state.set(material=MATERIALS[name]))

    moduli = form.upload("Upload its modulus…", second, materials.LARGEST, "modulus_file")
    return [
        ui.box(
            "row",
            form.upload("Upload a material…", tip, materials.LARGEST),
            *map(publish, MATERIALS),
        ),
        ui.when(lambda: form.file, ui.box("row", moduli)),
        form.widget,
        ui.words(lambda: x.source if (x := state.settings.material) else "", "hint"),
        *map(entry, SPECIMEN),
        ui.number("Friction", "The coefficient between sheet and body", *ui.setting("friction")),
        ui.number(
            "ν",
            "The stretch across the director is λ₁ to the power −ν: 1 in the paper, about ½ for "
            "elastomers and up to 2 for glasses",
            *ui.setting("nu"),
        ),
        ui.when(
            lambda: state.settings.nu == 1,
            ui.box(
                "stack",
                ui.number("s₀", "The order parameter before activation", s0, print_with),
                ui.number(
                    "s",
                    "The order parameter after it. It moves λ₁.",
                    lambda: round(state.settings.sheet.s, 9),
                    activate,
                ),
            ),
        ),
    ]


def _forces(ui: Controls, services: Services) -> list[Widget]:
    """The grip of the shape at rest, and then the doubts about it, which take a second solve.

    Above a cone's grip stands the film's. A film that is still moving has the grip of its ghost.
    """
    state = ui.state

    def question() -> Question:
        real = state.settings
        shape = state.shape or (state.film.working and state.shows_ghost and state.progress.shape)
        return (shape, real.specimen, real.friction) if shape else None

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
    return [
        ui.for_the_cone(film_grip.switch(ui)),
        film_grip.build(ui, services, lambda x: _report(x) + _warnings(x)),
        ui.markup(report),
        ui.markup(warnings),
    ]


def _warnings(found: Grip) -> str:
    return "".join(f'<p class="rx-doubt">{html.escape(text)}</p>' for text in found.warnings)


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
