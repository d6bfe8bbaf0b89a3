"""A film's derivatives, on its own mesh."""

import copy
from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import Any

import numpy as np

from ridge_explorer.arrays import Reals
from ridge_explorer.checks import InputError
from ridge_explorer.film.definition import Film, force_unit_n
from ridge_explorer.film.iterate import Iterate
from ridge_explorer.film.path.relaxation import relaxed
from ridge_explorer.film.searches.sensitivity import Linearisation, quantities, turned
from ridge_explorer.film.solution import FilmSolution, iterate_of
from ridge_explorer.space.bodies.body import is_grabbed
from ridge_explorer.space.bodies.plate import height_of
from ridge_explorer.studies.derivatives.setting import Setting, Slopes, within_range

STEP = 1e-7  # relative; far less than any contact's overlap, and far more than rounding
MARGINAL = 0.01  # of the energy per radius; a smaller squeeze has only just begun
WARM_STEPS = 200


class OfFilm:
    """A film that is moved from one set of parameters to the next."""

    def __init__(self, shape: FilmSolution) -> None:
        self._point = replace(iterate_of(shape), axes=None)
        self._angles = self._first_angles = _angles(self._point)
        self.defaults = _scalars(self._point)
        self.points_mm = (
            self._point.elements.quadrature.points.reshape(-1, 2) * shape.film.specimen.radius_mm
        )

    def move(self, turn: Reals, scalars: dict[str, float]) -> None:
        """Solve again from the last shape, with the director turned at each of `points_mm`."""
        angles = self._first_angles + turn.reshape(self._angles.shape)
        if "alpha" in scalars:
            angles += scalars["alpha"] - self.defaults["alpha"]
        point = turned(self._point, angles)
        for name, value in scalars.items():
            point = _with(point, name, value)
        point = relaxed(point, self._point.strain, WARM_STEPS)
        if not point.converged:
            raise InputError("The film found no shape from the last one. Take a smaller step.")
        self._point, self._angles = point, angles

    def values(self) -> Reals:
        """The energy, the height and the squeeze."""
        return _measured(self._point)

    def slopes(self, names: Iterable[str]) -> Slopes:
        """By these parameters, and by the director."""
        own = _scalars(self._point) | {"turn_rad": 0.0}
        return _linearised(self._point, self._angles, {name: own[name] for name in names})


def _angles(point: Iterate) -> Reals:
    return point.elements.angles(point.elements.quadrature.points)


def _scalars(point: Iterate) -> dict[str, float]:
    return _setting(point).scalars()


def _setting(point: Iterate) -> Setting:
    # A film has no use for the order parameter, which would only limit λ₁ and ν.
    return Setting(replace(point.film.pattern, s0=None), point.film.specimen, point.obstacles)


def _with(point: Iterate, name: str, value: float) -> Iterate:
    """The same shape and mesh, with one parameter changed."""
    pattern, specimen, obstacles = _setting(point).with_scalar(name, value)
    film: Any = {"pattern": pattern, "specimen": specimen}
    changed = replace(point, film=replace(point.film, **film), obstacles=obstacles)
    return changed.with_plate_at(height_of(point.obstacles.body))


def _units(film: Film) -> Reals:
    newtons, radius = force_unit_n(film), film.specimen.radius_mm
    return np.array([newtons * radius * 1e-3, radius, newtons])


def _measured(point: Iterate) -> Reals:
    return quantities(*point.evaluated()) * _units(point.film)


def _linearised(point: Iterate, angles: Reals, scalars: dict[str, float]) -> Slopes:
    linear, units = Linearisation(point), _units(point.film)
    adjoints, values = linear.adjoints(), quantities(linear.potential, linear.state)

    def slope(varied: Callable[[float], Iterate], scale: float) -> Reals:
        step = STEP * scale
        ends = [within_range(varied, x) for x in (-step, step)]
        less, more = (end or point for end in ends)
        change = units * linear.by_parameter(adjoints, less, more)
        change += values * (_units(more.film) - _units(less.film))
        return np.asarray(change / (step * sum(end is not None for end in ends)))

    def varying(name: str) -> Callable[[float], Iterate]:
        if name == "turn_rad":
            return lambda step: turned(point, angles + step)
        if name == "alpha":  # unlike a turn, it moves the pins too
            return lambda step: turned(_with(point, name, scalars[name] + step), angles + step)
        return lambda step: _with(point, name, scalars[name] + step)

    scales = {name: x if name == "thickness_mm" else 1.0 for name, x in scalars.items()}
    by_scalar = {name: slope(varying(name), scale) for name, scale in scales.items()}
    by_turn = units[:, None] * linear.by_director(adjoints).reshape(3, -1)
    return Slopes(values * units, by_scalar, by_turn, _note(point, linear, values))


def _note(point: Iterate, linear: Linearisation, values: Reals) -> str:
    contact, state = copy.copy(linear.potential.contact), linear.state
    if not linear.regular:
        return "The film is about to snap or buckle, so these hold on one side at best."
    if is_grabbed(point.obstacles.body) and values[2] < MARGINAL * values[0]:
        contact.thickness *= 1.3
        near = contact.near(state.positions, state.positions)
        if (near.points >= len(point.elements.lattice.flat)).any():
            return "The film is just meeting the body, so these hold on one side only."
    if values[1] < 1e-3 * contact.thickness:
        return "The film is flat, so these do not foresee its buckling."
    places = state.positions[: len(point.elements.lattice.flat)]
    for end in (places[:, 2].min(), places[:, 2].max()):
        tied = point.elements.lattice.flat[np.abs(places[:, 2] - end) < 1e-4 * values[1]]
        if np.ptp(tied, axis=0).max() > 0.1 * point.elements.layout.radius:
            return (
                "The film is highest or lowest at several places, so its height's derivatives "
                "are one-sided for a change that breaks that tie."
            )
    return ""
