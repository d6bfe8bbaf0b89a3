"""What the picture of a film shows, in words and numbers."""

import math

from ridge_explorer import wording
from ridge_explorer.app.state import examples, gallery
from ridge_explorer.app.state.progress import SEARCHING
from ridge_explorer.app.state.settings import has_ghost
from ridge_explorer.app.state.store import State
from ridge_explorer.film.solution import FilmSolution
from ridge_explorer.reading.notes import Doubt
from ridge_explorer.sheet.grids import grid_notes
from ridge_explorer.sheet.patterns import true_size
from ridge_explorer.sheet.patterns.pattern import fit_of
from ridge_explorer.solving import programs
from ridge_explorer.space.bodies.body import kind_of
from ridge_explorer.space.bodies.plate import Plate

CELLS = {
    "energy": "The elastic energy of the film. The ± is the error of its mesh.",
    "the cone's": "The bending energy of the ideal cone, for the same sheet.",
    "height": "From the film's lowest point to its highest.",
    "steps": "The steps that the solver has taken for this shape.",
    "elements": "The triangles of the mesh.",
    "stretching": "The share of the energy that is stretching. The rest is bending.",
    "runs on": "The processor on which the solver runs.",
}


def headline(state: State) -> str:
    """One or two sentences on the film that is on screen, or on why there is none."""
    settings, film = state.settings, state.film
    if film.why_none and not film.working:
        return f"No film. {film.why_none}"
    if film.working and settings.paused:
        return "Paused. The film is not at rest, so this is not its shape yet."
    if film.shape and not film.shape.converged:
        return f"This is not a valid shape. {film.shape.status.message}"
    specimen = settings.specimen
    subject = f"A film {wording.quantity(specimen.thickness_mm * 1e-3, 'm')} thick"
    if film.working and film.phase == SEARCHING:
        return "Searching for the pattern. This is the shape of the latest guess."
    if not settings.obstacles.body and (name := gallery.name_of(settings)):
        told = f"{name}: {subject.lower()}. {gallery.FILMS[name].about}."
    else:
        source = f", printed by {examples.origin(settings.field)}," if settings.field else ""
        told = f"{subject}{source} {_doing(state)}."
    return told + " The blue lines are the ideal cone." * _ghost_is_drawn(state)


def _doing(state: State) -> str:
    shape, contacts = state.film.shape, state.film.contacts
    if not (shape and contacts):
        return "is relaxing: unlike the cone, it can stretch"
    if body := shape.obstacles.body:
        pressing = len(contacts.loaded("body").kinds)
        if isinstance(body, Plate):
            return f"carries a plate of {wording.quantity(body.weight_n, 'N')}"
        name = kind_of(body).replace("meshbody", "object")
        return f"{'presses on' if pressing else 'does not press on'} the {name}"
    left_out = ", with the body left out as for the cone" * bool(state.settings.obstacles.body)
    if shape.height_mm < 0.05 * shape.film.specimen.thickness_mm:
        return "stays flat" + left_out
    return f"buckles to a height of {shape.height_mm:.3g} mm{left_out}"


def _ghost_is_drawn(state: State) -> bool:
    return has_ghost(state.settings) and state.progress.picture is not None


def remark(state: State) -> str:
    """The reasons to doubt the film's shape."""
    shape = state.film.shape
    doubted = shape and shape.converged and not state.settings.playing
    doubts = list(shape.film.specimen.warnings(shape)) if shape and doubted else []
    fit = fit_of(state.settings.field)
    if fit and grid_notes.rows_matter(fit):
        doubts.insert(0, "No labels say how this grid's rows lie. Choose that under Pattern.")
    if shape and fit:
        film = shape.film
        placing = true_size.notes(film.pattern, film.polygon_mm, film.specimen.radius_mm)
        doubts += [note for note in placing if isinstance(note, Doubt)]
    return " ".join(doubts)


def numbers(state: State) -> list[str]:
    """The values of the `CELLS`."""
    shape, cone = state.film.drawn, state.progress.shape
    if shape is None:
        return ["–"] * len(CELLS)
    ideal = "–"
    has_core = state.settings.outline != "disk"  # without one, the cone's energy is infinite
    if cone and cone.converged and has_ghost(state.settings) and has_core:
        ideal = wording.quantity(state.settings.specimen.energy_j(cone), "J")
    share = f"{shape.stretching / shape.energy:.0%}" if state.shape and shape.energy > 1e-6 else "–"
    values = [_energy(shape, state), ideal, f"{shape.height_mm:.3f} mm"]
    return [*values, str(shape.iterations), str(shape.elements), share, shape.device or "–"]


def _energy(shape: FilmSolution, state: State) -> str:
    if shape.energy < 1e-6:  # rounding
        return "0 J"
    if state.shape and math.isfinite(shape.energy_error):
        error = max(shape.energy_error, 1e-3) * shape.energy_j
        return wording.with_error(shape.energy_j, error, "J")
    return f"≈ {wording.quantity(shape.energy_j, 'J')}"


def phase(state: State) -> str:
    """What the solver is doing."""
    film = state.film
    if programs.is_compiling():
        return "compiling, which is needed only once…"
    at = (
        f" at λ₁ = {film.drawn.sheet.lambda1:.3f}"
        if film.drawn and film.phase == "relaxing"
        else ""
    )
    return f"{'paused, ' * state.settings.paused}{film.phase}{at}…"
