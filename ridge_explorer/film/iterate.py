"""A film's shape on the way to a solution."""

import functools
import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ridge_explorer.arrays import Reals
from ridge_explorer.film import fields
from ridge_explorer.film.definition import Film, force_unit_n, material_of, mount_of
from ridge_explorer.film.energy import strain_of
from ridge_explorer.film.fields import fields_of
from ridge_explorer.film.mesh.layout import Discretisation
from ridge_explorer.film.mounts import Axes
from ridge_explorer.film.problem import Problem, State, is_loose, pose, resting_height
from ridge_explorer.solving.status import Status
from ridge_explorer.space.bodies.body import is_grabbed
from ridge_explorer.space.bodies.plate import Plate, at_height, height_of
from ridge_explorer.space.obstacles import Obstacles
from ridge_explorer.space.surface import Contacts


class Accuracy(NamedTuple):
    """The errors of a mesh, as they were estimated at the activation `mu`.

    The energy's `error` is relative. That of the squeeze is in G t³/R, or NaN if nothing pressed.
    """

    mu: float
    error: float = math.nan
    squeeze_error: float = math.nan

    def times(self, factor: float) -> "Accuracy":
        """With both errors scaled."""
        return Accuracy(self.mu, factor * self.error, factor * self.squeeze_error)


@dataclass(frozen=True, eq=False)
class Iterate:
    """A shape of a film on a mesh.

    Attributes:
        film: at the stretch of this shape.
        obstacles: what it is among.
        on: the mesh, with the director.
        shape: the coefficients, (size, 3).
        fineness: of the mesh.
        force: that which a contact bears when it overlaps by the whole skin, in G tₐ³/R.
        energy: the elastic energy, in G t³.
        converged: True for an equilibrium.
        stable: True for a minimum.
        accuracy: None until it is estimated.
        axes: where its pins are, if a file says so.
        squeeze: the sum of the forces on the body at the end of a minimisation, in G t³/R.
        loads: the share of its own weight that it bears. While that is 0, no plate is on it.
        unloaded: the equilibrium on which the loads were put.
    """

    film: Film
    obstacles: Obstacles
    on: Discretisation
    shape: Reals
    fineness: float
    force: float
    energy: float = math.nan
    converged: bool = False
    stable: bool = False
    accuracy: Accuracy | None = None
    axes: Axes | None = None
    squeeze: float = 0.0
    loads: float = 0.0
    unloaded: "Iterate | None" = None

    @property
    def mu(self) -> float:
        """λ₂/λ₁."""
        return activation_of(self.film)

    @property
    def strain(self) -> Reals:
        """At the points of the quadrature."""
        return strain_of(self.on.elasticity.jets(self.shape, material_of(self.film)))

    @property
    def points(self) -> Reals:
        """Those of the lattice, (k, 3)."""
        return np.asarray(self.on.lattice.sampling @ self.shape)

    @functools.cached_property
    def fields(self) -> dict[str, Reals]:
        """At those points, in units of R and G t³."""
        return fields_of(self.on, self.shape, material_of(self.film))

    @property
    def status(self) -> Status:
        """How the solve that ended here is reported."""
        return Status.CONVERGED if self.converged else Status.STEP_LIMIT

    @property
    def stretching(self) -> float:
        """The part of the elastic energy that is in stretching, in G t³."""
        elasticity, material = self.on.elasticity, material_of(self.film)
        return float(elasticity.parts(elasticity.jets(self.shape, material), material)[0])

    @functools.cached_property
    def forces(self) -> tuple[Contacts, Reals]:
        """Every force on the film, and the couple, (3,), that is not the moment of one of them."""
        state = (problem := self.problem()).state(self.shape)
        return fields.contacts(problem, state), fields.couple(problem, state)

    def problem(self) -> Problem:
        """What it is a minimum of, if it is one."""
        return pose(self.film, self.obstacles, self.on, self.force, self.axes, self.loads)

    def rested(self) -> "Iterate":
        """Nothing fixes the height of a film that nothing holds, so it is set down on z = 0."""
        if self.loads:
            return self
        if is_grabbed(self.obstacles.body) or mount_of(self.film, self.obstacles) != "none":
            return self.under_plate()
        drop = self.points[:, 2].min() - resting_height(material_of(self.film))
        pressed = drop < 0 and self.obstacles.table and not is_loose(self.film, self.obstacles)
        if abs(drop) < 1e-12 or pressed:
            return self.under_plate()
        shape = self.shape - np.outer(self.on.basis.constant(), [0, 0, drop])
        return replace(self, shape=shape).under_plate()

    def under_plate(self) -> "Iterate":
        """With its plate, if it has one, just touching it."""
        if not isinstance(self.obstacles.body, Plate):
            return self
        return self.with_plate_at(self.points[:, 2].max() + resting_height(material_of(self.film)))

    def with_plate_at(self, height: float) -> "Iterate":
        """The same, if it has no plate."""
        if not isinstance(plate := self.obstacles.body, Plate):
            return self
        return replace(self, obstacles=replace(self.obstacles, body=at_height(plate, height)))

    def weighed(self) -> "Iterate":
        """With a plate at the same height, whose weight is the force on the present one."""
        plate = Plate(self.squeeze * force_unit_n(self.film))
        placed = at_height(plate, height_of(self.obstacles.body))
        return replace(self, obstacles=replace(self.obstacles, body=placed))

    def at(self, state: State) -> "Iterate":
        """The same, moved to a state that is not known to be an equilibrium."""
        return replace(self, shape=state.shape, energy=state.elastic, converged=False, stable=False)


def activation_of(film: Film) -> float:
    """λ₂/λ₁."""
    return film.pattern.lambda2 / film.pattern.lambda1
