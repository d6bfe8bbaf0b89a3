"""The numbers that describe a film of layers, by name, for the studies that vary them.

A material's are those at the film's stimulus, or at the greatest if it varies. To change one is to
scale its column of the table, so that the film still starts flat.
"""

import math
import re
from dataclasses import replace
from typing import Any

import numpy as np

from ridge_explorer.film.definition import Film, stack_of, stimulus_range
from ridge_explorer.sheet.layer import Layer
from ridge_explorer.sheet.materials.material import Material, is_passive
from ridge_explorer.sheet.materials.response import flat_stimulus
from ridge_explorer.sheet.patterns.hedgehog import Hedgehog
from ridge_explorer.sheet.patterns.of_layer import Turned

TILTS = ("tilt_lower", "tilt_upper")


def name_of(index: int, quantity: str) -> str:
    """Such as "layers[0].thickness_mm"."""
    return f"layers[{index}].{quantity}"


def parts_of(name: str) -> tuple[int, str]:
    """The inverse of `name_of`. A name that is of no layer has the index −1."""
    found = re.fullmatch(r"layers\[(\d+)\]\.(\w+)", name)
    return (int(found[1]), found[2]) if found else (-1, name)


def parameters_of(film: Film) -> dict[str, float]:
    """Their values. A `turn_rad` is added to a layer's director, and so is 0."""
    found = {"stimulus": film.stimulus} if isinstance(film.stimulus, float) else {}
    for index, layer in enumerate(film.layers):
        own = {"thickness_mm": layer.thickness_mm} | _of_material(layer.material, film)
        if not is_passive(layer.material):
            own |= {"turn_rad": 0.0, "twist": layer.twist}
            own |= dict(zip(TILTS, layer.tilt, strict=True))
        found |= {name_of(index, quantity): value for quantity, value in own.items()}
    return found


def with_parameters(film: Film, values: dict[str, float]) -> Film:
    """The film with some of them changed."""
    layers = list(film.layers)
    for name, value in values.items():
        index, quantity = parts_of(name)
        if index >= 0:
            layers[index] = _changed(film, index, layers[index], quantity, value)
    changed = replace(film, pattern=tuple(layers))
    return changed.at(values["stimulus"]) if "stimulus" in values else changed


def _of_material(material: Material, film: Film) -> dict[str, float]:
    span = stimulus_range(film)
    at = span[1] if span else flat_stimulus(material)

    def value(name: str) -> float:
        column = np.broadcast_to(getattr(material, name), len(material.stimulus))
        return float(np.interp(at, material.stimulus, column))

    names = ["youngs_modulus_mpa", *["modulus_along_mpa"] * bool(material.modulus_along_mpa)]
    names += ["lambda1", "nu"] * bool(span and value("lambda1") != 1)
    return {name: value(name) for name in names}


def _changed(film: Film, index: int, layer: Layer, quantity: str, value: float) -> Layer:
    change: dict[str, Any] = {quantity: value}
    if quantity in TILTS:
        change = {"tilt": np.where(np.array(TILTS) == quantity, value, layer.tilt)}
    elif quantity == "turn_rad":
        change = {"director": _turned(film, index, value)}
    elif (old := _of_material(layer.material, film).get(quantity)) is not None:
        column = getattr(layer.material, quantity)
        if quantity == "nu":
            column = np.add(column, value - old)
        else:
            flat = float(quantity == "lambda1")
            column = flat + np.subtract(column, flat) * ((value - flat) / (old - flat))
        change = {quantity: column.tolist()}
        change = {"material": replace(layer.material, **change)}
    return replace(layer, **change)


def _turned(film: Film, index: int, angle: float) -> Any:
    director = film.layers[index].director
    if isinstance(director, Hedgehog):  # whose pins turn with it
        return replace(director, alpha=math.remainder(director.alpha + angle, math.pi))
    if isinstance(director, float):
        return director + angle
    return Turned(stack_of(film).directors[index], angle)
