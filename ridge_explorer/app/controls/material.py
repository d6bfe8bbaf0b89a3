"""Bringing a material: an uploaded table of its stretch, and perhaps one of its modulus."""

from collections.abc import Callable
from typing import Any

from ridge_explorer.app.controls.factory import Controls, Widget
from ridge_explorer.app.controls.file_form import FileForm, Read
from ridge_explorer.app.state.jobs import JobQueue
from ridge_explorer.reading import materials
from ridge_explorer.reading.file import File
from ridge_explorer.reading.questions import Option
from ridge_explorer.sheet.materials.material import Material
from ridge_explorer.sheet.materials.material_file import read_material

OPTIONS = (
    *materials.OPTIONS,
    Option(
        "youngs_modulus_mpa", "Modulus", "One Young's modulus in MPa, in place of a column", float
    ),
)


def uploads(
    ui: Controls,
    jobs: JobQueue,
    present: Callable[[], Material | None],
    use: Callable[[Material], None],
    *beside: Widget,
) -> list[Widget]:
    """The buttons, with some others `beside` them, the form, and the `present` one's source."""

    def read(file: File, modulus_file: File | None = None, **given: Any) -> Read[Material]:
        now = ui.state.settings
        given |= {"nu": 0.5 if now.layers else now.nu, "density_kg_m3": now.specimen.density_kg_m3}
        found = read_material(file, modulus_file, now.specimen.youngs_modulus_mpa, **given)
        return Read(found, found.notes, found.preview)

    def table() -> object:
        return (x.stimulus, x.lambda1) if (x := present()) else None

    form = FileForm(ui, jobs, "Reading the material", OPTIONS, read, use, table)
    tip = "A table of λ₁, and of the modulus if you have it, against temperature or light"
    second = "A second table, with the modulus at temperatures of its own"
    moduli = form.upload("Upload its modulus…", second, materials.LARGEST, "modulus_file")
    return [
        ui.box("row", form.upload("Upload a material…", tip, materials.LARGEST), *beside),
        ui.when(lambda: form.file, ui.box("row", moduli)),
        form.widget,
        ui.words(lambda: x.source if (x := present()) else "", "hint"),
    ]
