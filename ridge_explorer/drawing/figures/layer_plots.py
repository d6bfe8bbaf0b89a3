"""Plots against the stimulus, for films of layers."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from ridge_explorer import checks
from ridge_explorer.arrays import Reals
from ridge_explorer.drawing import rig_settings, sketch
from ridge_explorer.drawing.figures import canvas
from ridge_explorer.drawing.figures.canvas import Axes, Figure
from ridge_explorer.drawing.film_surface import layered_film
from ridge_explorer.film.definition import Film, stimulus_range
from ridge_explorer.film.layered import start_toward
from ridge_explorer.sheet.materials.material import is_passive
from ridge_explorer.sheet.raster import Raster
from ridge_explorer.solving.shapes import Shape, listed

CURVATURE = "curvature (1/mm)"


def causes(shapes: Sequence[Shape]) -> tuple[list[float], str]:
    """Each shape's place on a plot's horizontal axis, and the axis's name.

    It is the activation, unless only the rig changes. Then it is a shift, a turn or a load that
    tells the settings apart, or if none does, the number of the step.
    """
    levels, name = _activations(shapes)
    if len(set(levels)) > 1 or not (changes := rig_settings.varied(shapes)):
        return levels, name
    count = len(set(zip(*changes.values(), strict=True)))
    for setting, values in changes.items():
        if len(set(values)) == count:
            return values, setting.label
    return list(range(len(shapes))), "step"


def _activations(shapes: Sequence[Shape]) -> tuple[list[float], str]:
    """μ, or the greatest stimulus."""
    films = [film for shape in shapes if (film := layered_film(shape))]
    if not films:
        return [shape.mu for shape in shapes], "μ"
    if len(films) < len(shapes) or len({film.stimulus_unit for film in films}) > 1:
        checks.refuse(
            "shapes", shapes, "all of layers with one unit of stimulus, or none of layers"
        )
    spans = [stimulus_range(film) or [start_toward(film.layers, 0.0)] for film in films]
    varies = any(isinstance(film.stimulus, Raster) for film in films)
    return [max(span) for span in spans], "greatest " * varies + canvas.stimulus_label(films[0])


def name_axes(ax: Axes, cause: str, effect: str) -> None:
    """Label a plot against `causes`. Small newtons get a power of ten, or they would overlap."""
    ax.set(xlabel=cause, ylabel=effect)
    if ax.get_xscale() == "linear":  # a user's own axes may be logarithmic
        ax.ticklabel_format(axis="x", scilimits=(-2, 4), useMathText=True)


def curvatures(shapes: Sequence[Any]) -> tuple[Reals, Reals]:
    """Each film's `curvature_per_mm`, and its error."""
    values = np.array([shape.curvature_per_mm for shape in shapes])
    return values, np.abs(values) * [shape.curvature_error for shape in shapes]


def curvature(given: Any, ax: Axes | None) -> Figure:
    """The mean curvature along each film's length, with the error of its mesh."""
    is_sweep = isinstance(given, Iterable) and not isinstance(given, str)
    shapes = listed(given) if is_sweep or isinstance(given, Shape) else []
    if not shapes or not all(map(layered_film, shapes)):
        checks.refuse("field", given, "a DirectorField, or the solved shapes of a film of layers")
    (x, name), (y, errors) = causes(shapes), curvatures(shapes)
    figure, ax = canvas.panel(ax)
    colour = canvas.along(ax, shapes, x, y, marker=".").get_color()
    ax.vlines(x, y - errors, y + errors, colour, lw=0.8)
    name_axes(ax, name, CURVATURE)
    if ax.get_legend_handles_labels()[0]:
        ax.legend(**canvas.KEY)
    return figure


def stretches(film: Film, ax: Axes | None) -> Figure:
    """The table of each material that has one, and the stimulus that the film has."""
    figure, ax = canvas.panel(ax)
    layers = film.layers
    for material in dict.fromkeys(x.material for x in layers if not is_passive(x.material)):
        numbers = ", ".join(str(k) for k, x in enumerate(layers) if x.material == material)
        label = canvas.literal(f"layers[{numbers}]: {material.name}")
        ax.plot(material.stimulus, material.lambda1, lw=1.2, label=label)
    if span := stimulus_range(film):
        ax.axvspan(*span, fc=(sketch.APEX, 0.1), ec=sketch.APEX, lw=0.8, label="this film")
    ax.set(xlabel=canvas.stimulus_label(film), ylabel="λ₁")
    if ax.get_legend_handles_labels()[0]:
        ax.legend(**canvas.KEY)
    return figure
