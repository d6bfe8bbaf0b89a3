"""Checking the layers of a film, and the scales and the words that follow from them."""

import functools
import math
from dataclasses import replace
from typing import Any

import numpy as np
import shapely

from ridge_explorer import checks, wording
from ridge_explorer.arrays import Reals, sides_of
from ridge_explorer.checks import InputError
from ridge_explorer.film.stack import Stack, zones_of
from ridge_explorer.reading import notes
from ridge_explorer.sheet import regions, stimulus
from ridge_explorer.sheet.layer import Layer
from ridge_explorer.sheet.materials.material import is_passive
from ridge_explorer.sheet.materials.order import CORE_RANGE
from ridge_explorer.sheet.materials.response import flat_stimulus, is_active, response_of
from ridge_explorer.sheet.patterns.hedgehog import Hedgehog
from ridge_explorer.sheet.patterns.of_layer import director_on
from ridge_explorer.sheet.patterns.pattern import Pattern
from ridge_explorer.sheet.raster import Bounds
from ridge_explorer.sheet.specimen import Specimen
from ridge_explorer.sheet.stimulus import Stimulus

MOST_LAYERS = 32
THICKNESS_RANGE = (1e-4, 0.5)  # of the radius, in each part of the film
MOST_CONTRAST = 1e6  # between two layers' moduli
MOST_LEVELS = 50_000  # of a stimulus that varies, from which its strains are judged
OUTLINES = (
    "given in mm for layers: a rectangle's (width, height), a shapely polygon such as "
    "shapely.Point(0, 0).buffer(10) for a disk, an Outline, or the path of an SVG or DXF file"
)


class Scale(Specimen):
    """What stands for the specimen of a film of layers, and gives it its units.

    It has the outline's reach from the origin, the greatest thickness, the least modulus, and the
    density that gives the film its mass.
    """


def checked(given: Any) -> tuple[Layer, ...]:
    """One layer or several, whose materials answer one kind of stimulus."""
    layers = [given] if isinstance(given, Layer) else list(given)
    if not 0 < len(layers) <= MOST_LAYERS:
        checks.refuse("layers", len(layers) or [], f"a list of 1 to {MOST_LAYERS} Layers")
    for index, layer in enumerate(layers):
        checks.instance(f"layers[{index}]", layer, Layer)
    if len(units := {x.material.unit for x in layers if not is_passive(x.material)}) > 1:
        raise InputError(
            f"The layers' materials are measured in {' and '.join(map(repr, sorted(units)))}, and "
            "a film has one stimulus. Give them the same unit."
        )
    return tuple(layers)


def radius_of(outline_mm: shapely.Polygon) -> float:
    """The distance from the origin to the farthest point of an outline."""
    reach = float(np.hypot(*shapely.get_coordinates(outline_mm).T).max())
    radius = checks.real("The outline's reach from the origin", reach, 1e-3, 1e4, unit=" mm")
    if sides_of(outline_mm.bounds).max() < regions.SIZES[0] * radius:
        raise InputError(
            f"The outline is {radius:.4g} mm from the origin, which is over "
            f"{1 / regions.SIZES[0]:g} times its size. Move it nearer."
        )
    return float(f"{radius:.12g}")


@functools.lru_cache(maxsize=8)
def stack_on(layers: tuple[Layer, ...], region: shapely.Polygon, radius_mm: float) -> Stack:
    """The layers on an outline, which is in units of `radius_mm`."""
    zones = zones_of(layers, region, radius_mm)
    directors = tuple(director_on(x.director, region, radius_mm) for x in layers)
    stack = Stack(layers, directors, zones, radius_mm)
    why = f" for an outline that reaches {wording.number(radius_mm, 4)} mm from the origin"
    least, most = (share * radius_mm for share in THICKNESS_RANGE)
    for total in stack.thicknesses.sum(0) * radius_mm:
        checks.real("The layers' total thickness_mm", round(total, 12), least, most, unit=why)
    return stack


def strays(layers: tuple[Layer, ...], outline_mm: shapely.Polygon) -> list[str]:
    """A doubt for each layer with a part of its region that is wholly off the film."""
    return [
        notes.Doubt(f"The region of layers[{index}] has {count} of its parts off the film.")
        for index, x in enumerate(layers)
        if (count := (~shapely.intersects(shapely.get_parts(x.region), outline_mm)).sum())
    ]


def scale_of(stack: Stack, level: Stimulus | None) -> Scale:
    """The `Scale` of some layers at a stimulus."""
    moduli = _moduli_mpa(stack.layers, level)
    areas = np.array([zone.area.area for zone in stack.zones])
    densities = np.array([x.material.density_kg_m3 for x in stack.layers])
    thickness = stack.thicknesses.sum(0).max()
    density = densities @ stack.thicknesses @ areas / (thickness * areas.sum())
    radius = stack.radius_mm
    made = (thickness * radius, CORE_RANGE[0] * radius, min(moduli), density)
    return Scale(radius, *(float(f"{x:.15g}") for x in made))


def check_stimulus(stack: Stack, level: Stimulus, bounds: Bounds) -> None:
    """Refuse a stimulus that is outside the table of a material that it falls on."""
    for index, layer in enumerate(stack.layers):
        material = layer.material
        why = f" {material.unit}, over which {material.name} of layers[{index}] was measured"
        for value in stimulus.extremes(level, stack.area_of(index), bounds):
            checks.real("stimulus", value, material.stimulus[0], material.stimulus[-1], unit=why)


def check_contrast(layers: tuple[Layer, ...], level: Stimulus | None) -> None:
    """Refuse layers that differ so much that the softest would be lost in rounding."""
    moduli = _moduli_mpa(layers, level)
    why = f" MPa, since the softest layer has {min(moduli):.3g} MPa"
    name = f"youngs_modulus_mpa of layers[{np.argmax(moduli)}]"
    checks.real(name, max(moduli), 0, MOST_CONTRAST * min(moduli), unit=why)


def unit_of(layers: tuple[Layer, ...]) -> str:
    """That of the stimulus."""
    return next((x.material.unit for x in layers if not is_passive(x.material)), "")


def uppermost_active(layers: tuple[Layer, ...]) -> int:
    """The layer whose director a picture shows. If all are passive, it is the top one."""
    return max((is_active(x.material), index) for index, x in enumerate(layers))[1]


def log_stretches(layers: tuple[Layer, ...], level: Stimulus | None) -> Reals:
    """ln λ₁ and ln λ₂ of each layer, at each of a stimulus's values: (2, layers, k)."""
    values = None if level is None else np.ravel(level)
    values = None if values is None else values[:: 1 + len(values) // MOST_LEVELS]
    found = [response_of(x.material, values)[:2] for x in layers]
    return np.log(found).reshape(len(layers), 2, -1).swapaxes(0, 1)


def strains_of(logs: Reals) -> Reals:
    """The most by which some `log_stretches` change a length, or one length against another."""
    return np.asarray(np.abs([*logs, logs[1] - logs[0]]).max(0))


def leading_pattern(layers: tuple[Layer, ...], level: Stimulus | None) -> Pattern:
    """The first layer's pattern, or a radial one, at the stretch of the most strained point."""
    logs = log_stretches(layers, level)
    along, across = logs.reshape(2, -1)[:, strains_of(logs).argmax()]
    nu = float(np.clip(round(-across / along, 9), 0, 2)) if along else 0.5
    own = next((x.director for x in layers if isinstance(x.director, Pattern)), Hedgehog(0, 1))
    return replace(own, lambda1=float(f"{math.exp(along):.14g}"), nu=nu, s0=None)


def start_toward(layers: tuple[Layer, ...], level: Stimulus) -> float:
    """The stimulus at which the film is flat, on its way to a `level`."""
    goal = float(np.mean(level))
    flat = [flat_stimulus(x.material) for x in layers if is_active(x.material)]
    return max(flat, key=lambda x: abs(x - goal), default=goal)


def described(layers: tuple[Layer, ...]) -> list[str]:
    """A sentence on each layer."""
    told = []
    for index, layer in enumerate(layers):
        parts = [f"layers[{index}]: {layer.thickness_mm:g} mm of {layer.material.name}"]
        if isinstance(layer.director, float) and is_active(layer.material):
            parts.append(f"along {math.degrees(layer.director):.4g}°")
        parts += [f"twisted by {math.degrees(layer.twist):.4g}°"] * bool(layer.twist)
        tilts = " to ".join(dict.fromkeys(f"{math.degrees(x):.4g}°" for x in layer.tilt))
        parts += [f"tilted by {tilts}"] * any(layer.tilt)
        parts += [f"in a region of {layer.region.area:.4g} mm²"] if layer.region else []
        told.append(", ".join(parts) + ".")
    return told


def _moduli_mpa(layers: tuple[Layer, ...], level: Stimulus | None) -> list[float]:
    """Young's, across the director and at the mean stimulus."""
    moduli = []
    for material in (layer.material for layer in layers):
        at = flat_stimulus(material) if level is None else np.mean(level)
        moduli.append(float(np.interp(at, material.stimulus, material.youngs_modulus_mpa)))
    return moduli
