"""Taking the result home: the saved file, exports, a link and Python code."""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import shapely

from ridge_explorer.app.controls.factory import Controls, Widget
from ridge_explorer.app.controls.upload import Upload
from ridge_explorer.app.solving import live_film
from ridge_explorer.app.state import address, links, script, settings
from ridge_explorer.app.state.answers import OBSTACLES, Answer
from ridge_explorer.app.state.settings import OF_THE_VIEW, Settings
from ridge_explorer.app.tabs.comparison import stretches_to
from ridge_explorer.app.tabs.services import Services
from ridge_explorer.checks import InputError
from ridge_explorer.cone.methods.model import ConeModel
from ridge_explorer.drawing.figures.folded import Look
from ridge_explorer.files import export, saved
from ridge_explorer.files.saved import AnySolution
from ridge_explorer.film.definition import stretched
from ridge_explorer.film.model import FilmModel
from ridge_explorer.film.solution import FilmSolution
from ridge_explorer.sheet.patterns.pattern import Sheet, partly_activated
from ridge_explorer.solving.progress import Study
from ridge_explorer.solving.shapes import summary_of, traits_of
from ridge_explorer.space.bodies.mesh_body import MeshBody
from ridge_explorer.studies.solve import plan
from ridge_explorer.studies.sweep import sweeping

LARGEST_UPLOAD = 16_000_000  # bytes
MOST_VALUES = 6_000_000  # in an upload, which bounds a visitor's memory
SHAPE, SWEEP, GALLERY = "This shape", "A sweep from flat to this μ", "The paper's six μ"
SWEEP_STEP = 0.025


class Unfinished(NamedTuple):
    """The shapes of a sweep that has not been written, and how to write them."""

    label: str
    shapes: list[AnySolution]
    write: Callable[[list[AnySolution]], bytes]
    filename: str


def build(ui: Controls, services: Services) -> Widget:
    """The tab."""
    return ui.box(
        "stack", *_saving(ui, services), *_exporting(ui, services), *_sharing(ui, services)
    )


def _writer(key: str, real: Settings) -> Callable[[AnySolution | list[AnySolution]], bytes]:
    """A picture has the view, the colours and the lines that are on screen."""
    azimuth, elevation, *_ = settings.seen_from(real)

    def write(shapes: AnySolution | list[AnySolution]) -> bytes:
        forces = real.forces and not isinstance(shapes, list) and shapes.converged
        look = Look(azimuth, elevation, settings.shown_colour(real), real.director, forces)
        return export.render(
            key, shapes, real.specimen, friction=real.friction, link=links.write(real), look=look
        )

    return write


def _saving(ui: Controls, services: Services) -> list[Widget]:
    state = ui.state
    opened: Answer[list[AnySolution]] = Answer(state, *OBSTACLES)

    def save() -> None:
        shape, write = state.shape_at_rest(), _writer("json", state.settings)
        services.files.call(
            "Saving", lambda: write(shape), lambda data: services.page.download(script.SAVED, data)
        )

    def adopt(found: tuple[saved.Contents, str]) -> None:
        contents, link = found
        shapes = contents.shapes if isinstance(contents.shapes, list) else [contents.shapes]
        real = {"specimen": contents.specimen, "friction": contents.friction}
        given = {name: value for name, value in real.items() if value is not None}
        services.live.show(shapes[-1], **given, **_of_the_link(link, shapes[-1]))
        opened.ask()
        if len(shapes) > 1:
            opened.keep(shapes)

    def take(data: bytes, name: str) -> None:
        def read() -> tuple[saved.Contents, str]:
            try:
                return saved.contents_and_link(data, MOST_VALUES)
            except InputError as error:
                raise InputError(f"{name}: {error}") from None

        services.files.call("Opening", read, adopt)

    def go(shape: AnySolution) -> None:
        shapes, body = opened.current or [], state.settings.obstacles
        services.live.show(shape, **({"obstacles": body} if _left_out(shape) and body.body else {}))
        opened.ask()  # the shapes of a file may each have a body of their own
        opened.keep(shapes)

    def listed() -> dict[str, AnySolution]:
        shapes = enumerate(opened.current or [], 1)
        return {f"{k}. {_summary(x)}": x for k, x in shapes}

    return [
        ui.heading("Keep", "A saved shape opens again here, in Python and on the command line."),
        ui.box(
            "row",
            ui.button("Save shape", "Download the shape and all that made it, as JSON", save),
            Upload(state, "Open…", "Open a saved shape or sweep", LARGEST_UPLOAD, take),
            ui.button(
                "Snapshot",
                "Download the scene as you see it, as a large PNG",
                services.page.snapshot,
            ),
        ),
        ui.result(opened, ui.listing("The shapes of the opened sweep", listed, go)),
    ]


def _summary(shape: AnySolution) -> str:
    energy = traits_of(shape).energy_text.format(shape.energy)
    where = ", ".join(f"{name} = {x}" for name, x in list(summary_of(shape).items())[:2])
    return f"{where}, {energy if shape.converged else shape.status.value}"


def _left_out(shape: AnySolution) -> bool:
    """True if a body may have been left out of its solve."""
    return shape.mu < 1 and not shape.obstacles.body


def _of_the_link(link: str, shape: AnySolution) -> dict[str, Any]:
    """The settings that a shape itself does not hold. A cone does not even hold its body."""
    if not link:
        return {}
    kept, _ = links.read(link)
    names = [*OF_THE_VIEW, "method", "s0", "squeeze_n", *["obstacles"] * _left_out(shape)]
    return {name: getattr(kept, name) for name in names}


def _exporting(ui: Controls, services: Services) -> list[Widget]:
    state, chosen = ui.state, {"format": "stl", "what": SHAPE}
    unfinished: Unfinished | None = None

    def download(filename: str, write: Callable[[], bytes]) -> None:
        services.exports.call(
            f"Writing {filename}", write, lambda data: services.page.download(filename, data)
        )

    def begin() -> None:
        shape, real, kind = state.shape_at_rest(), state.settings, export.FORMATS[chosen["format"]]
        what, write = chosen["what"] if kind.sweep else SHAPE, _writer(kind.key, real)
        if what == SHAPE:
            download(kind.filename, lambda: write(shape))
            return
        mine = Unfinished(f"Sweeping for {kind.filename}", [], write, kind.filename)

        def series() -> Study[AnySolution | bytes]:
            models, shapes = _series(shape, real, what), []
            export.check_format(kind.key, True)
            sheets = [x.film if isinstance(x, FilmModel) else x.sheet for x in models]
            export.check_limits(kind.key, sheets, len(models) * getattr(shape, "n", 0))
            for share, solved in sweeping(models):
                shapes += [solved] if solved else []
                yield share, solved
            yield 1.0, write(shapes)

        def keep(result: AnySolution | bytes) -> None:
            nonlocal unfinished
            if not isinstance(result, bytes):
                mine.shapes.append(result)
                unfinished = mine
            else:
                services.page.download(kind.filename, result)
                unfinished = None

        services.exports.study(mine.label, series, keep)

    def finished() -> int:
        return len(unfinished.shapes) if unfinished else 0

    def take_what_there_is() -> None:
        if part := unfinished:
            download(part.filename, lambda: part.write(part.shapes))

    def option(name: str, label: str, tip: str, options: dict[str, str]) -> Widget:
        return ui.choice(
            label, tip, options, lambda: chosen[name], lambda x: chosen.update({name: x})
        )

    def description() -> str:
        kind, real = export.FORMATS[chosen["format"]], state.settings.specimen
        size = f"radius is {real.radius_mm:g} mm and its thickness {real.thickness_mm:g} mm"
        return f"{kind.description}. The sheet's {size}; set them under Grab."

    formats = {kind.label: key for key, kind in export.FORMATS.items()}
    what = option("what", "Of", "One shape, or many", {x: x for x in (SHAPE, SWEEP, GALLERY)})
    return [
        ui.heading("Export", "A figure has the view, the colours and the lines of the scene."),
        ui.box(
            "row",
            option("format", "Format", "The kind of file", formats),
            ui.button("Download", "Write the file and download it", begin),
        ),
        ui.when(lambda: export.FORMATS[chosen["format"]].sweep, what),
        ui.when(
            lambda: unfinished and not services.exports.has(unfinished.label),
            ui.button(
                lambda: f"Download the {finished()} shapes that were finished",
                "The sweep was stopped. Take what there is.",
                take_what_there_is,
            ),
        ),
        ui.words(description, "hint"),
    ]


def _series(shape: AnySolution, real: Settings, what: str) -> list[ConeModel | FilmModel]:
    if isinstance(shape, FilmSolution):
        if what == GALLERY:
            return [live_film.model_of(settings.changed(real, mu=mu)) for mu in settings.GALLERY]
        top = live_film.model_of(real)
        return [replace(top, film=stretched(top.film, x)) for x in stretches_to(real.lambda1)]
    sheets: list[Sheet]
    if what == GALLERY:
        sheets = [
            mu if real.field else settings.changed(real, mu=mu).sheet for mu in settings.GALLERY
        ]
    elif shape.mu > 1:
        values = np.linspace(1, shape.mu, math.ceil((shape.mu - 1) / SWEEP_STEP) + 1)
        sheets = [partly_activated(shape.sheet, mu) for mu in values[1:].tolist()]
    else:
        raise InputError(f"A sweep from flat needs μ above 1; it is {shape.mu:g}.")
    return [plan(sheet, shape.n, real.obstacles) for sheet in sheets]


def _sharing(ui: Controls, services: Services) -> list[Widget]:
    state = ui.state
    shown = {"text": "", "caveat": "", "for": object()}

    def by_history() -> bool:
        return bool(state.shape and state.shown_cone and state.shown_cone.from_flat is not None)

    def give(text: str, caveats: list[str]) -> None:
        shown.update({"text": text, "caveat": " ".join(caveats), "for": state.settings})
        services.page.copy(text)

    def link() -> None:
        caveats = []
        if not links.carries(state.settings.field):
            caveats.append(
                "A link cannot carry a field from a file or from Python. Send the saved file."
            )
        elif state.of_film and isinstance(state.settings.outline, shapely.Polygon):
            caveats.append("A link cannot carry an outline from a drawing. Send the saved file.")
        elif isinstance(state.settings.obstacles.body, MeshBody):
            caveats.append("A link cannot carry your own object. Send the saved file.")
        elif by_history():
            caveats.append(
                "A link gives the shape from flat, not this branch. Send the saved file."
            )
        text, where = address.shared(services.page.address, links.write(state.settings))
        give(text, [*caveats, *filter(None, [where])])

    def code() -> None:
        needed = script.needs_file(state.settings, by_history())
        lines = script.write(state.settings, state.shape, by_history())
        give(lines, ["These lines need the saved file: press Save shape."] * needed)

    def current(part: str) -> str:
        return str(shown[part]) if shown["for"] == state.settings else ""

    return [
        ui.heading("Share", "Both hold the settings and the view, and go to the clipboard."),
        ui.box(
            "row",
            ui.button("Copy a link", "A link that opens the dashboard with these settings", link),
            ui.button("Copy as Python", "The lines that reproduce this view", code),
        ),
        ui.words(lambda: current("caveat"), "doubt"),
        ui.words(lambda: current("text"), "code"),
    ]
