"""What can be exported with the present settings: the formats, their layers and their sweeps."""

import contextlib
import math
from dataclasses import replace

import numpy as np

from ridge_explorer.app.state import stimuli
from ridge_explorer.app.state.changes import changed
from ridge_explorer.app.state.settings import GALLERY, Settings
from ridge_explorer.checks import InputError
from ridge_explorer.cone.results.solution import Solution
from ridge_explorer.files import export
from ridge_explorer.film.blueprint import oriented_layers
from ridge_explorer.sheet.patterns.pattern import Sheet, partly_activated
from ridge_explorer.solving.shapes import Shape
from ridge_explorer.space.surface import Contacts

SHAPE, SWEEP, SIX = "This shape", "A sweep from flat to this μ", "The paper's six μ"
HEATING = "A sweep up to this stimulus"
SWEEP_STEP = 0.025  # in μ
STIMULI = 16  # in a sweep
ONLY_FOR = {"ridges": "cone", "points": "film", "flat": "film"}
GRIDS = ("director", "mask", "slicer")
PATHS = ("gcode", "paths-svg", "paths-dxf")


def formats(settings: Settings, shape: Shape | None, contacts: Contacts | None) -> dict[str, str]:
    """The key of each format by its label, but for those that would be refused.

    The `contacts` are those of a film at rest.
    """

    def suits(key: str) -> bool:
        if key == "stl":
            return not shape or shape.converged
        if key == "forces":
            return contacts is None or bool(contacts.forces.any())
        is_of_the_model = ONLY_FOR.get(key, settings.model) == settings.model
        return is_of_the_model and bool(subjects(key, settings, shape) and layers(key, settings))

    return {x.label: key for key, x in export.FORMATS.items() if x.available and suits(key)}


def subjects(key: str, settings: Settings, shape: Shape | None) -> list[str]:
    """What a file can be of, with the default first. An animation of one frame is none."""
    one = [SHAPE] * (key != "gif")
    if not export.FORMATS[key].sweep:
        return one
    if settings.model == "cone":
        return [*one, *[SWEEP] * ((shape or settings).mu > 1), SIX]
    if settings.layers:
        return one + [HEATING] * (_coldest(settings) != settings.stimulus)
    return one + [SWEEP] * (not math.isclose(settings.lambda1, 1)) + [SIX] * (not settings.field)


def layers(key: str, settings: Settings) -> dict[str, int | None]:
    """The layers that a format can hold, by their labels. None stands for all of them."""
    every: dict[str, int | None] = {"All": None}
    if not (settings.model == "film" and settings.layers and key in (*GRIDS, *PATHS)):
        return every
    oriented: list[int] = []
    with contextlib.suppress(InputError):
        oriented = oriented_layers(settings.film)
    own, is_grid = settings.layers, key in GRIDS
    unfit = {k for k in oriented if any(own[k].tilt) or (is_grid and own[k].twist)}
    fit = (k for k in (oriented or [0] if is_grid else range(len(own))) if k not in unfit)
    each: dict[str, int | None] = {f"{k + 1}: {own[k].material.name}": k for k in fit}
    return each if is_grid or unfit else every | (each if own[1:] else {})


def films(settings: Settings, subject: str) -> list[Settings]:
    """The settings of each film of the subjects `HEATING` and `SIX`."""
    if subject == SIX:  # all with the present modulus, and not those of a material's table
        bare = replace(settings, material=None, stimulus=None, without_material=None)
        return [changed(bare, mu=mu) for mu in GALLERY]
    ends = _coldest(settings) or 0, settings.stimulus or 0
    return [changed(settings, stimulus=x) for x in np.linspace(*ends, STIMULI).tolist()]


def sheets(settings: Settings, shape: Solution, subject: str) -> list[Sheet]:
    """Those of the cones of the subjects `SWEEP` and `SIX`."""
    if subject == SIX:
        return [*GALLERY] if settings.field else [x.sheet for x in films(settings, SIX)]
    values = np.linspace(1, shape.mu, math.ceil((shape.mu - 1) / SWEEP_STEP) + 1)
    return [partly_activated(shape.sheet, mu) for mu in values[1:].tolist()]


def _coldest(settings: Settings) -> float | None:
    if settings.exposure is not None and settings.ambient is not None:
        return settings.ambient
    span = stimuli.span_of(stimuli.active_materials(settings.layers))
    return span[0] if span else None
