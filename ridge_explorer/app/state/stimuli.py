"""The heat or the light of the settings: its range, and where on the film it falls."""

import contextlib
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
    low = span[0] if ambient is None else ambient
    levels = np.clip(low + (stimulus - low) * _shares(exposure, film), *span)
    return film.at(levels if levels.ndim else float(levels))


def describing(
    film: Film, stimulus: float | None, exposure: Exposure, ambient: float | None
) -> dict[str, Any]:
    """The inverse of `activated`. The other arguments are kept as far as they give the film's."""
    if not (span := span_of(active_materials(film.layers))):
        return {}
    levels = np.clip(np.asarray(span[0] if film.stimulus is None else film.stimulus), *span)
    least, most = float(levels.min()), float(levels.max())
    low = span[0] if ambient is None else ambient
    with contextlib.suppress(InputError):
        shares = _shares(exposure, film)
        guess = float(np.clip(low + (most - low) / (shares.max() or 1), *span))
        for level in (stimulus, guess) if levels.shape in ((), shares.shape) else ():
            if level is not None and np.allclose(low + (level - low) * shares, levels, 1e-12, 0):
                return {"stimulus": level if span[0] <= level <= span[1] else guess}
    if least == most:
        return {"stimulus": most, "exposure": None}
    grid = Raster((levels - least) / (most - least))
    return {"stimulus": most, "ambient": least, "exposure": grid}


def formula_of(
    layers: tuple[Layer, ...], stimulus: float | None, exposure: Exposure, ambient: float | None
) -> str:
    """The stimulus of `activated` in x and y, or "" unless it is a spot or a formula."""
    span = span_of(active_materials(layers))
    if not (span and stimulus is not None and isinstance(exposure, Spot | str)):
        return ""
    if isinstance(exposure, Spot):
        x, y, radius = exposure
        exposure = f"exp(-((x - {x!r})^2 + (y - {y!r})^2) / {radius!r}^2)".replace("- -", "+ ")
    low = span[0] if ambient is None else ambient
    return f"{low!r} + {stimulus - low!r} * ({exposure})"


def _shares(exposure: Exposure, film: Film) -> Reals:
    # In brackets, a visitor's text is never taken for the path of a file.
    given: Any = f"({exposure})" if isinstance(exposure, str) else exposure
    given = exposure.__call__ if isinstance(exposure, Spot) else given
    shares = np.asarray(1.0 if exposure is None else stimulus_of(given, film.polygon_mm))
    for end in (shares.min(), shares.max()):
        checks.real("exposure", round(end, 9), 0, 1, unit=" all over the film")
    return shares
