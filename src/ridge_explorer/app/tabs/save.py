"""Taking the result home: the saved file, exports, a link and Python code."""

import math

import numpy as np

from ridge_explorer.app import links, script, settings
from ridge_explorer.app.controls import Controls, Widget
from ridge_explorer.app.state import State
from ridge_explorer.app.tabs.bench import Bench
from ridge_explorer.app.upload import Upload
from ridge_explorer.files import export, saved
from ridge_explorer.sheet.cutting import Sheet, partly_activated
from ridge_explorer.solver.solution import Solution
from ridge_explorer.solver.solve import plan
from ridge_explorer.studies.progress import Study
from ridge_explorer.studies.sweep import sweeping

LARGEST_UPLOAD = 16_000_000  # bytes
LOCAL = "http://127.0.0.1:8866/"
SHAPE, SWEEP, GALLERY = "This shape", "A sweep from flat to this μ", "The paper's six μ"
SWEEP_STEP = 0.025


def build(ui: Controls, bench: Bench) -> Widget:
    """The tab."""
    return ui.box("stack", *_saving(ui, bench), *_exporting(ui, bench), *_sharing(ui, bench))


def _at_rest(state: State) -> Solution:
    if state.shape is None:
        raise ValueError(state.why_none or "The sheet is still moving. Wait until it is at rest.")
    return state.shape


def _saving(ui: Controls, bench: Bench) -> list[Widget]:
    state = ui.state
    opened: list[Solution] = []

    def save() -> None:
        shape, real = _at_rest(state), state.settings
        bench.errands.call(
            "Saving",
            lambda: saved.dumps(shape, specimen=real.specimen, friction=real.friction),
            lambda data: bench.page.download(script.SAVED, data),
        )

    def adopt(contents: saved.Contents) -> None:
        shapes = contents.shapes if isinstance(contents.shapes, list) else [contents.shapes]
        real = {"specimen": contents.specimen, "friction": contents.friction}
        bench.live.show(shapes[-1], **{k: x for k, x in real.items() if x is not None})
        opened[:] = shapes if len(shapes) > 1 else []

    def take(data: bytes) -> None:
        bench.errands.call("Opening", lambda: saved.contents(data), adopt)

    def listed() -> dict[str, Solution]:
        return {f"{k}. μ = {x.mu:.6g}, Fᵣ = {x.energy:.6g}": x for k, x in enumerate(opened, 1)}

    return [
        ui.box(
            "row",
            ui.button("Save shape", "Download the shape and all that made it, as JSON", save),
            Upload(state, "Open…", "Open a saved shape or sweep", LARGEST_UPLOAD, take),
            ui.button("Snapshot", "Download the scene as you see it, as PNG", bench.page.snapshot),
        ),
        ui.listing("The shapes of the opened sweep", listed, bench.live.show),
    ]


def _exporting(ui: Controls, bench: Bench) -> list[Widget]:
    state, chosen = ui.state, {"format": "stl", "what": SHAPE}
    stopped: list[Solution] = []

    def download(shapes: Solution | list[Solution]) -> None:
        kind, real = export.FORMATS[chosen["format"]], state.settings
        bench.errands.call(
            f"Writing {kind.filename}",
            lambda: export.render(kind.key, shapes, real.specimen, friction=real.friction),
            lambda data: bench.page.download(kind.filename, data),
        )

    def keep(result: Solution | list[Solution]) -> None:
        if isinstance(result, Solution):
            stopped.append(result)
        else:
            download(list(stopped))
            stopped.clear()

    def begin() -> None:
        shape, what = _at_rest(state), what_of()
        stopped.clear()
        if what == SHAPE:
            download(shape)
        else:
            bench.errands.study("Sweeping", lambda: _series(shape, what), keep)

    def what_of() -> str:
        return chosen["what"] if export.FORMATS[chosen["format"]].sweep else SHAPE

    def option(name: str, label: str, tip: str, options: dict[str, str]) -> Widget:
        return ui.choice(
            label, tip, options, lambda: chosen[name], lambda x: chosen.update({name: x})
        )

    def description() -> str:
        kind, real = export.FORMATS[chosen["format"]], state.settings.specimen
        size = (
            f"The disk's radius is {real.radius_mm:g} mm and its thickness {real.thickness_mm:g} mm"
        )
        return f"{kind.description}. {size}; set them under Grab."

    formats = {kind.label: key for key, kind in export.FORMATS.items()}
    what = option("what", "Of", "One shape, or many", {x: x for x in (SHAPE, SWEEP, GALLERY)})
    return [
        ui.heading("Export"),
        ui.box(
            "row",
            option("format", "Format", "The kind of file", formats),
            ui.button("Download", "Write the file and download it", begin),
        ),
        ui.when(lambda: export.FORMATS[chosen["format"]].sweep, what),
        ui.when(
            lambda: stopped and not bench.errands.label,
            ui.button(
                lambda: f"Download the {len(stopped)} shapes that were finished",
                "The sweep was stopped. Take what there is.",
                lambda: download(list(stopped)),
            ),
        ),
        ui.words(description, "hint"),
    ]


def _series(shape: Solution, what: str) -> Study[Solution | list[Solution]]:
    """Each shape of the series as it comes, and then an empty list to say that it is whole."""
    sheets: list[Sheet]
    if what == GALLERY:
        sheets = list(settings.GALLERY)
    elif shape.mu > 1:
        values = np.linspace(1, shape.mu, math.ceil((shape.mu - 1) / SWEEP_STEP) + 1)
        sheets = [partly_activated(shape.sheet, mu) for mu in values[1:].tolist()]
    else:
        raise ValueError(f"A sweep from flat needs μ above 1; it is {shape.mu:g}.")
    yield from sweeping([plan(sheet, shape.n, shape.obstacles) for sheet in sheets])
    yield 1.0, []


def _sharing(ui: Controls, bench: Bench) -> list[Widget]:
    state = ui.state
    shown = {"text": "", "caveat": "", "for": object()}

    def by_history() -> bool:
        return bool(state.shape and state.picture and state.picture.from_flat is not None)

    def give(text: str, caveats: list[str]) -> None:
        shown.update({"text": text, "caveat": " ".join(caveats), "for": state.settings})
        bench.page.copy(text)

    def link() -> None:
        caveats = []
        if not links.carries(state.settings.field):
            caveats.append(
                "A link cannot carry a field from a file or from Python. Send the saved file."
            )
        elif by_history():
            caveats.append(
                "A link gives the shape from flat, not this branch. Send the saved file."
            )
        if not bench.page.address:
            caveats.append("This link opens where the ridge-explorer command is running.")
        give(f"{bench.page.address or LOCAL}?{links.write(state.settings)}", caveats)

    def code() -> None:
        needed = script.needs_file(state.settings, by_history())
        lines = script.write(state.settings, state.shape, by_history())
        give(lines, ["These lines need the saved file: press Save shape."] * needed)

    def current(part: str) -> str:
        return str(shown[part]) if shown["for"] == state.settings else ""

    return [
        ui.heading("Share"),
        ui.box(
            "row",
            ui.button("Copy a link", "A link that opens the dashboard with these settings", link),
            ui.button("Copy as Python", "The lines that reproduce this view", code),
        ),
        ui.words(lambda: current("caveat"), "doubt"),
        ui.words(lambda: current("text"), "code"),
    ]
