"""The heat or the light of the settings: its range, and where on the film it falls."""

import functools
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from ridge_explorer import checks
from ridge_explorer.arrays import Reals
from ridge_explorer.checks import InputError
from ridge_explorer.film.definition import Film
from ridge_explorer.sheet.directors.formula import Formula
from ridge_explorer.sheet.layer import Layer
from ridge_explorer.sheet.materials.material import Material, is_passive
from ridge_explorer.sheet.raster import Raster
from ridge_explorer.sheet.stimulus import stimulus_of


class Spot(NamedTuple):
    """A spot whose share is exp(−d²/radius²) at the distance d from its middle."""

    x_mm: float
    y_mm: float
    radius_mm: float

    def __call__(self, x: Reals, y: Reals) -> Reals:
        return np.exp(-((x - self.x_mm) ** 2 + (y - self.y_mm) ** 2) / self.radius_mm**2)


# The share of the stimulus at each place, from 0 to 1. A text is a formula, and None is 1.
Exposure: TypeAlias = Spot | str | Raster | None


def checked_exposure(name: str, given: Any) -> Exposure:
    """Three numbers are a spot, and rows of numbers a grid that fills the outline's box."""
    if given is None or isinstance(given, str):
        return given if given is None else Formula(given).text
    if isinstance(given, tuple | list) and all(map(np.isscalar, given)):
        x, y, radius = checks.several(name, given, 3, least=3)
        x, y = (checks.real(name, place, -1e6, 1e6, unit=" mm") for place in (x, y))
        return Spot(x, y, checks.real("radius_mm", radius, 1e-3, 1e6))
    grid = Raster.of(name, given)
    for end in (grid.values.min(), grid.values.max()):
        checks.real(name, end, 0, 1)
    return grid


def active_materials(layers: tuple[Layer, ...]) -> list[Material]:
    """Those that have a table."""
    return [layer.material for layer in layers if not is_passive(layer.material)]


def span_of(materials: list[Material]) -> tuple[float, float] | None:
    """The stimuli that all these tables have. None if there is no table."""
    if not materials:
        return None
    low, high = max(x.stimulus[0] for x in materials), min(x.stimulus[-1] for x in materials)
    if low >= high:
        ranges = (f"{x.name} from {x.stimulus[0]:g} to {x.stimulus[-1]:g}" for x in materials)
        raise InputError(f"The materials' tables have no range in common: {', '.join(ranges)}.")
    return low, high


@functools.lru_cache(maxsize=4)
def activated(
    film: Film, stimulus: float | None, exposure: Exposure, ambient: float | None
) -> Film:
    """A film of layers that has the `stimulus` where it is exposed, and elsewhere the `ambient`."""
    if stimulus is None or not (span := span_of(active_materials(film.layers))):
        return film
    if exposure is None:
        return film.at(stimulus)
    # In brackets, a visitor's text is never taken for the path of a file.
    given: Any = f"({exposure})" if isinstance(exposure, str) else exposure
    given = exposure.__call__ if isinstance(exposure, Spot) else given
    shares = np.asarray(stimulus_of(given, film.polygon_mm))
    for end in (shares.min(), shares.max()):
        checks.real("exposure", end, -1e-9, 1 + 1e-9, unit=" all over the film")
    low = span[0] if ambient is None else ambient
    levels = np.clip(low + (stimulus - low) * shares, *span)
    return film.at(levels if levels.ndim else float(levels))
