"""A film's derivatives, on its own mesh."""

import copy
from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import Any

import numpy as np

from ridge_explorer import checks
from ridge_explorer.arrays import Reals
from ridge_explorer.checks import InputError
from ridge_explorer.film.definition import Film, force_unit_n, has_layers, pattern_of
from ridge_explorer.film.iterate import Iterate
from ridge_explorer.film.parameters import parameters_of, parts_of, with_parameters
from ridge_explorer.film.path.relaxation import relaxed
from ridge_explorer.film.searches.sensitivity import Linearisation, quantities, turned
from ridge_explorer.film.solution import FilmSolution, iterate_of
from ridge_explorer.space.bodies.body import is_grabbed
from ridge_explorer.space.bodies.plate import height_of
from ridge_explorer.space.obstacles import for_films
from ridge_explorer.studies.derivatives.setting import Setting, Slopes, within_range

STEP = 1e-7  # relative; far less than any contact's overlap, and far more than rounding
MARGINAL = 0.01  # of the energy per radius; a smaller squeeze has only just begun
WARM_STEPS = 200
RELATIVE = ("thickness_mm", "_mpa")  # the names of those whose step is a share of themselves


class OfFilm:
    """A film that is moved from one set of parameters to the next."""

    def __init__(self, shape: FilmSolution) -> None:
        for name, value in for_films(shape.obstacles).items():
            checks.refuse(name, value, "left out for derivatives, which know no history")
        self._point = replace(iterate_of(shape), axes=None)
        self._angles = self._first_angles = self._point.elements.directors
        self._first_film, self._count = shape.film, 3 + has_layers(shape.film)
        self.defaults, self.layers = _scalars(self._point), len(shape.film.layers)
        self.points_mm = (
            self._point.elements.quadrature.points.reshape(-1, 2) * shape.film.specimen.radius_mm
        )

    def move(self, turn: Reals, scalars: dict[str, float]) -> None:
        """Solve again from the last shape, with each layer turned at each of `points_mm`."""
        angles = self._first_angles + turn.reshape(self._angles.shape)
        for name, value in scalars.items():
            angles[_turned_by(name)] += value - self.defaults[name]
        point = turned(replace(self._point, film=self._first_film), angles)
        point = relaxed(_with(point, scalars), self._point.strain, WARM_STEPS)
        if not point.converged:
            raise InputError("The film found no shape from the last one. Take a smaller step.")
        self._point, self._angles = point, angles

    def values(self) -> Reals:
        """The energy, the height and the squeeze, and for layers the curvature."""
        return _measured(self._point)[: self._count]

    def slopes(self, names: Iterable[str]) -> Slopes:
        """By these parameters, and by the director."""
        own = _scalars(self._point) | {"turn_rad": 0.0}
        found = _linearised(self._point, self._angles, {name: own[name] for name in names})
        kept = slice(self._count)
        by_scalar = {name: x[kept] for name, x in found.by_scalar.items()}
        return Slopes(found.values[kept], by_scalar, found.by_turn[kept], found.note)


def _turned_by(name: str) -> slice:
    """The layers whose director a parameter turns."""
    index, quantity = parts_of(name)
    if quantity not in ("alpha", "turn_rad"):
        return slice(0)
    return slice(None) if index < 0 else slice(index, index + 1)


def _scalars(point: Iterate) -> dict[str, float]:
    setting = _setting(point)
    if has_layers(point.film):
        return parameters_of(point.film) | setting.of_body()
    return setting.scalars()


def _setting(point: Iterate) -> Setting:
    # A film has no use for the order parameter, which would only limit λ₁ and ν.
    return Setting(replace(pattern_of(point.film), s0=None), point.film.specimen, point.obstacles)


def _with(point: Iterate, scalars: dict[str, float]) -> Iterate:
    """The same shape and mesh with other parameters. Unlike α, a turn leaves the pins in place."""
    film, setting = point.film, _setting(point)
    changes = {name: x for name, x in scalars.items() if not name.endswith("turn_rad")}
    for name, value in changes.items():
        if name in setting.of_body() or not has_layers(film):
            setting = setting.with_scalar(name, value)
    made: Any = {"pattern": setting.sheet, "specimen": setting.specimen}
    film = with_parameters(film, changes) if has_layers(film) else replace(film, **made)
    changed = replace(point, film=film, obstacles=setting.obstacles)
    return changed.with_plate_at(height_of(point.obstacles.body))


def _units(film: Film) -> Reals:
    newtons, radius = force_unit_n(film), film.specimen.radius_mm
    return np.array([newtons * radius * 1e-3, radius, newtons, 1 / radius])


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
        turn = np.zeros((len(angles), 1, 1))
        turn[_turned_by(name)] = 1
        return lambda step: turned(_with(point, {name: scalars[name] + step}), angles + step * turn)

    scales = {name: x if name.endswith(RELATIVE) else 1.0 for name, x in scalars.items()}
    scales |= {"stimulus": max(1, abs(scalars["stimulus"]))} if "stimulus" in scalars else {}
    by_scalar = {name: slope(varying(name), scale) for name, scale in scales.items()}
    by_turn = units[:, None] * linear.by_director(adjoints).reshape(len(units), -1)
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
