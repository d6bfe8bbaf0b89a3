"""The parts of the Pattern tab that belong to the film: its gallery, outline, mount and mesh."""

from functools import partial
from typing import Any

from ridge_explorer.app.controls.factory import Controls, Widget
from ridge_explorer.app.controls.file_form import FileForm, Read
from ridge_explorer.app.state import gallery, outlines, vocabulary
from ridge_explorer.app.tabs.services import Services
from ridge_explorer.reading import drawings
from ridge_explorer.reading.file import File
from ridge_explorer.sheet import regions
from ridge_explorer.sheet.patterns import true_size

LARGEST_DRAWING = 4_000_000  # bytes


def examples(ui: Controls, services: Services) -> list[Widget]:
    """The gallery."""

    def fold(name: str) -> None:
        ui.state.set(**gallery.changes_for(name, ui.state.settings))
        services.live.restart()

    buttons = [ui.button(k, film.about, partial(fold, k)) for k, film in gallery.FILMS.items()]
    return [ui.heading("Fold a real film"), ui.box("gallery", *buttons)]


def options(ui: Controls, services: Services) -> Widget:
    """The controls for what only a film has."""
    return ui.for_the_film(lambda: [_options(ui, services)])


def _options(ui: Controls, services: Services) -> Widget:
    state = ui.state

    def read(file: File, **given: Any) -> Read[drawings.Outline]:
        drawn = true_size.registered(drawings.read(file, **given), state.settings.field)
        regions.checked(drawn, state.settings.specimen.radius_mm)
        return Read(drawn, drawn.notes, drawn.preview)

    outline, cut = ui.setting("outline")
    form = FileForm(ui, services.files, "Reading the outline", drawings.OPTIONS, read, cut, outline)
    tip = "An SVG or DXF drawing, at true scale"

    def rectangle() -> str:
        return outlines.as_text(now) if isinstance(now := outline(), tuple) else ""

    return ui.folded(
        "The film: outline, mount and mesh",
        ui.line(
            "Rectangle, mm",
            "Its width and height. For example: 20x4",
            rectangle,
            lambda text: state.set(outline=outlines.from_text(text) if text.strip() else None),
        ),
        ui.box("row", form.upload("Upload an outline…", tip, LARGEST_DRAWING)),
        form.widget,
        ui.choice(
            "Mount", "What holds the film", vocabulary.options("mount"), *ui.setting("mount")
        ),
        ui.choice(
            "Middle goes",
            "The side to which its middle buckles, if no table, body or load decides",
            vocabulary.options("middle"),
            *ui.setting("middle"),
        ),
        ui.number(
            "Resolution",
            "The mesh is chosen for about 1% in energy, and is then this many times finer",
            *ui.setting("resolution"),
        ),
    )
