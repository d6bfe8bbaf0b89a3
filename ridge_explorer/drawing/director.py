"""The printed director as lines on a flat or folded sheet, for the scene and the figures."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ridge_explorer.arrays import Reals
from ridge_explorer.cone.geometry.fan import Fan
from ridge_explorer.cone.results import surfaces
from ridge_explorer.cone.results.solution import Solution, fan_of
from ridge_explorer.film.blueprint import face_lines
from ridge_explorer.film.solution import FilmSolution, iterate_of
from ridge_explorer.sheet.patterns import blueprint
from ridge_explorer.sheet.patterns.hedgehog import Hedgehog, stretches_for
from ridge_explorer.sheet.patterns.pattern import Pattern, developed, pattern
from ridge_explorer.solving.shapes import Shape

SPIRALS = 32  # for a radial director; a spiral has fewer, about as far apart
STEP = 0.04  # along a spiral, over the radius


class Spiral(NamedTuple):
    """Its lines are where `lines` × (share of the way round) + `twist` × ln r is a whole number."""

    lines: int = 0
    twist: float = 0.0


def spiral_of(sheet: Hedgehog, mu: float) -> Spiral:
    """The director's lines on a hedgehog that is activated as far as `mu`."""
    count = round(SPIRALS * math.cos(sheet.alpha))
    if not count:
        return Spiral(0, SPIRALS / (2 * math.pi))
    roots = stretches_for(mu, sheet.alpha, sheet.nu)
    if roots and not math.isclose(mu, sheet.mu):
        stretch = min(roots, key=lambda root: abs(root - sheet.lambda1))
        sheet = replace(sheet, lambda1=min(max(stretch, 0.5), 2), s0=None)
    lean = math.tan(sheet.phi0 + sheet.alpha) - math.tan(sheet.alpha)
    return Spiral(count, count * lean / (2 * math.pi))


def flat_lines(sheet: Pattern, hole: float) -> tuple[Reals, ...]:
    """Polylines on the flat disk. A hedgehog's are its `Spiral`, from the `hole` to the rim."""
    if not isinstance(sheet, Hedgehog):
        return blueprint.director_lines(sheet)
    count, twist = spiral_of(replace(sheet, lambda1=1.0, s0=None), 1.0)
    if count:
        steps = -math.log(hole) / math.cos(sheet.alpha) / STEP
        logs = np.linspace(math.log(hole), 0, 2 + round(steps))
        lines = [np.exp(logs + 2j * np.pi * (k - twist * logs) / count) for k in range(count)]
    else:
        circle = np.exp(1j * np.linspace(0, 2 * np.pi, round(2 * np.pi / STEP)))
        lines = [math.exp(x) * circle for x in np.arange(0, math.log(hole), -1 / twist)]
    return tuple(np.stack([line.real, line.imag], 1) for line in lines)


def in_the_fan(sheet: Pattern, fan: Fan, points: Reals) -> Reals:
    """Points of the flat disk as (share of the way to the rim, share of a turn)."""
    distance, share = developed(sheet, points)
    rim = np.interp(share, np.arange(fan.n) / fan.n, fan.lengths, period=1)
    return np.stack([distance / rim, share], -1)


def on_the_cone(shape: Solution, shares: Reals, hole: float) -> Reals:
    """Those segments `in_the_fan` that are outside the `hole`, in space, (k, 2, 3).

    They end on the shape's straight rim.
    """
    reach, share = np.moveaxis(shares[shares[..., 0].min(1) > 0.999 * hole], -1, 0)
    angle = fan_of(shape).sector_angle
    distance = reach * surfaces.to_rim(shape.lengths, angle, share)
    return surfaces.on_cone(shape.ridges, angle, distance, share)


def _on_a_face(shape: FilmSolution, eye: Reals, *, upper: bool) -> Reals:
    flat = blueprint.segments(face_lines(shape.film, upper=upper)).reshape(-1, 2)
    if not len(flat):
        return np.zeros((0, 2, 3))
    basis, coefficients = iterate_of(shape).elements.basis, iterate_of(shape).shape
    elements = basis.locate(flat)
    functions = basis.at(elements, flat[:, None], 3)[:, 0]
    places, x, y = (basis.rows(elements, functions[:, k]) @ coefficients for k in range(3))
    is_up = (np.cross(x, y) @ eye).reshape(-1, 2).sum(1) > 0
    return np.asarray(places.reshape(-1, 2, 3)[is_up == upper])


def segments_on(shape: Shape, hole: float, eye: Reals) -> Reals:
    """The lines on a shape's middle surface, (k, 2, 3). A film has its own `hole`.

    Each part of a film has those of the face that it turns toward the `eye`.
    """
    if isinstance(shape, FilmSolution):
        return np.concatenate([_on_a_face(shape, eye, upper=x) for x in (True, False)])
    assert isinstance(shape, Solution)
    sheet = pattern(shape.sheet)
    shares = in_the_fan(sheet, fan_of(shape), blueprint.segments(flat_lines(sheet, hole)))
    if isinstance(sheet, Hedgehog):  # so that a line ends on ridge 0, as in the scene
        shares[..., 1] = (shares[..., 1] - developed(sheet, np.array([1.0, 0]))[1]) % 1
    return on_the_cone(shape, shares, hole)
