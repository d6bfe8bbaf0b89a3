"""The temperature or the light on a film: one number, or a raster of them over its outline."""

import io
import os
import re
from typing import Any, TypeAlias

import numpy as np
import scipy
import shapely
from PIL import Image, ImageOps

from ridge_explorer import checks, wording
from ridge_explorer.arrays import Reals
from ridge_explorer.checks import InputError
from ridge_explorer.reading import grids, notes
from ridge_explorer.reading.file import File, naming, parsing
from ridge_explorer.reading.grids.table import Table, are_counts
from ridge_explorer.sheet import raster
from ridge_explorer.sheet.directors.director import Director
from ridge_explorer.sheet.directors.formula import Formula
from ridge_explorer.sheet.materials.material import ANY_STIMULUS
from ridge_explorer.sheet.raster import Bounds, Raster

Stimulus: TypeAlias = float | Raster
PICTURES = (".png", ".jpg", ".jpeg", ".bmp", ".gif", ".webp")
ALLOWED = "a number, a formula or a function in x and y, a grid, or a picture or a grid's file"
DIM = 0.26  # of white; 14 bits fill a quarter of 16


def stimulus_of(given: Any, outline_mm: shapely.Polygon, levels: Any = None) -> Stimulus:
    """Any `ALLOWED` stimulus. The two `levels` are what 0 and 1, or black and white, stand for."""
    found: Stimulus
    if isinstance(given, str) and not re.search(r"\.[A-Za-z]\w*$", given):  # it has no suffix
        formula = Director(Formula(given), ())
        found = _sampled(lambda x, y: formula.values(x + 1j * y), outline_mm)
    elif isinstance(given, str | os.PathLike | Image.Image):
        source = given if isinstance(given, Image.Image) else File.at(given, grids.LARGEST)
        found = read(source, outline_mm.bounds, levels is not None)
    elif callable(given):
        found = _sampled(given, outline_mm)
    elif isinstance(given, list | tuple | Raster) or getattr(given, "ndim", 0) > 0:
        if not isinstance(given, Raster) and all(map(np.isscalar, given)):
            checks.refuse(
                "stimulus", given, "one value or a grid. For several, sweep film.at(each)"
            )
        found = Raster.of("stimulus", given)
    else:
        found = checks.real("stimulus", given, *ANY_STIMULUS, unit=f", or {ALLOWED[10:]}")
    if levels is not None:
        ends = checks.several("levels", levels, 2, least=2)
        black, white = (checks.real("levels", x, *ANY_STIMULUS) for x in ends)
        found = between(black, white, np.asarray(found))
    values = np.asarray(found)
    return float(values.max()) if not np.ptp(values) else found


def between(start: Stimulus, end: Stimulus, share: float | Reals) -> Stimulus:
    """The stimulus at a `share` of the way from one to another."""
    shapes = [x.values.shape for x in (start, end) if isinstance(x, Raster)]
    shape = tuple(map(max, zip(*shapes, strict=True)))
    first, last = (x.resized(shape) if isinstance(x, Raster) else x for x in (start, end))
    values = np.asarray(first + share * (last - first))
    return Raster(values) if values.ndim else float(values)


def values_at(stimulus: Stimulus, points: Reals, bounds: Bounds) -> Reals:
    """At `points`, (..., 2), on a film with these `bounds`. An even stimulus gives one number."""
    return stimulus.at(points, bounds) if isinstance(stimulus, Raster) else np.asarray(stimulus)


def extremes(stimulus: Stimulus, area: shapely.Geometry, bounds: Bounds) -> tuple[float, float]:
    """The least and the greatest value on an `area` of a film with these `bounds`."""
    if not isinstance(stimulus, Raster):
        return stimulus, stimulus
    shape = tuple(np.maximum(stimulus.values.shape, 65))
    places = raster.lattice(bounds, shape if max(stimulus.values.shape) < 65 else None)
    own = raster.lattice(bounds, stimulus.values.shape)
    values = [stimulus.at(np.array(area.point_on_surface().coords), bounds)]
    values.append(stimulus.values[shapely.intersects_xy(area, own[..., 0], own[..., 1])])
    inside = shapely.intersects_xy(area, places[..., 0], places[..., 1])
    values.append(stimulus.at(places[inside], bounds).round(9))
    return float(np.concatenate(values).min()), float(np.concatenate(values).max())


def in_words(low: float, high: float, unit: str) -> str:
    """Such as "90 °C", or "25 to 90 °C"."""
    return f"{' to '.join(dict.fromkeys(f'{x:.4g}' for x in (low, high)))} {unit}".strip()


def _sampled(function: Any, outline_mm: shapely.Polygon) -> Raster:
    """Off the film the function may have any value or none, so there it is kept in its range."""
    x, y = np.moveaxis(raster.lattice(outline_mm.bounds), -1, 0)
    values, inside = (
        raster.called("stimulus", function, x, y),
        shapely.intersects_xy(outline_mm, x, y),
    )
    if (missing := inside & ~np.isfinite(values)).any():
        place = f"({x[missing][0]:.4g}, {y[missing][0]:.4g}) mm"
        raise InputError(f"The {wording.name('stimulus')} has no value at {place}, on the film.")
    on_film = values[inside] if inside.any() else values
    return Raster.of("stimulus", np.clip(values, np.nanmin(on_film), np.nanmax(on_film)))


def read(given: File | Image.Image, bounds_mm: Bounds, has_levels: bool = True) -> Raster:
    """A grid's values, or a picture's brightness from 0 to 1."""
    file = given if isinstance(given, File) else None
    if file and file.suffix not in PICTURES:
        table = grids.read_table(file)
        with naming(file.name):
            return _laid(table, bounds_mm)
    if not has_levels:
        checks.refuse("levels", None, "the stimuli for a picture's black and white, as in (25, 90)")
    with naming(file.name if file else ""), parsing("a picture"):
        picture = Image.open(io.BytesIO(given.data)) if isinstance(given, File) else given
        if max(picture.size) > raster.MOST_SIDE:
            checks.refuse("stimulus", picture.size, f"at most {raster.MOST_SIDE} pixels on a side")
        values = _brightness(ImageOps.exif_transpose(picture))
    if 0 < values.max() < DIM:
        told = f"The picture's brightest pixel is {values.max():.1%} of white, and so of levels."
        notes.warn_of([notes.Doubt(f"{told} A camera's 12 bits in a file of 16 look so.")])
    return Raster.of("stimulus", values)


def _brightness(picture: Image.Image) -> Reals:
    """From 0 to 1, of the brightest channel. What is transparent is not lit."""
    if picture.mode.startswith("I"):
        return np.asarray(np.asarray(picture) / 65535)
    channels = np.asarray(picture.convert("RGBA")) / 255
    return np.asarray(channels[..., :3].max(2) * channels[..., 3])


def _laid(table: Table, bounds_mm: Bounds) -> Raster:
    """A table whose rows and columns have coordinates lies there. Any other fills the box."""
    values, down, across = Raster.of("stimulus", table.values).values, table.down, table.across
    if down is None or across is None or (are_counts(down) and are_counts(across)):
        return Raster({"x": values.T[::-1], "y": values[::-1]}.get(table.axis or "", values))
    x, y, values = (down, across, values) if table.axis == "x" else (across, down, values.T)
    x, y, places = x * (table.label_mm or 1), y * (table.label_mm or 1), raster.lattice(bounds_mm)
    low, high = np.array([[x.min(), y.min()], [x.max(), y.max()]])
    nearest, spacing = np.clip(places, low, high), (high - low) / (np.array(values.shape) - 1)
    if (np.abs(places - nearest) > spacing).any():
        own, needed = (", ".join(f"{k:.4g}" for k in box) for box in ((*low, *high), bounds_mm))
        raise InputError(f"Its samples cover ({own}) mm, and the outline's bounds are ({needed}).")
    return Raster(scipy.interpolate.RegularGridInterpolator((x, y), values)(nearest))
