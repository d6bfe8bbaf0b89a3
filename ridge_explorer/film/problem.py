"""The whole potential of a film at one stretch on one mesh: elasticity, mounts, contact, loads."""

from __future__ import annotations

import functools
import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import scipy

from ridge_explorer.arrays import Reals
from ridge_explorer.film import mounts
from ridge_explorer.film.contact import gaps
from ridge_explorer.film.contact.gaps import SKIN, Contact, Gaps
from ridge_explorer.film.contact.pairs import Pairs
from ridge_explorer.film.definition import Film, material_of, mount_of, weight_per_area
from ridge_explorer.film.energy import Material
from ridge_explorer.film.mesh.layout import Discretisation
from ridge_explorer.film.mounts import Axes, Seams, Springs, X, Z
from ridge_explorer.space.bodies.body import is_grabbed, skeleton_of
from ridge_explorer.space.bodies.plate import height_of
from ridge_explorer.space.obstacles import Obstacles

PIN_FORCE = 20.0  # in G tₐ³/R; it moves a pin by the depth of the skin
FLOOR = 1.5  # thicknesses; a lamina or a wedge ends this far above the table, to let the film under


class State(NamedTuple):
    """A shape, with what has been computed of it.

    Attributes:
        shape: its coefficients, (size, 3).
        potential: what is minimised.
        gradient: of that, (size, 3).
        elastic: the energy of the film alone.
        jets: at the points of the quadrature.
        places: of the lattice's points and the body's.
        pairs: those that overlap.
        pressed: the gaps of those, and then of the walls that overlap.
    """

    shape: Reals
    potential: float
    gradient: Reals
    elastic: float
    jets: Reals
    places: Reals
    pairs: Pairs
    pressed: Gaps

    @property
    def on_body(self) -> Gaps:
        """Those of the `pressed` gaps that are to the body."""
        return self.pressed.rows(self.pressed.kinds == gaps.BODY)


@dataclass(frozen=True, eq=False)
class Problem:
    """The `loads` are forces on the coefficients, (size, 3), that do not change with the shape."""

    on: Discretisation
    contact: Contact
    springs: Springs | None = None
    loads: Reals | None = None

    @property
    def material(self) -> Material:
        """The stretches and the thickness."""
        return self.contact.material

    @property
    def unit_eigenvalue(self) -> float:
        """D/L⁴: the scale of the Hessian's eigenvalues against the mass matrix."""
        return self.material.rigidity / self.on.layout.radius**4

    def state(self, shape: Reals, near: Pairs | None = None) -> State:
        """Evaluate a shape. If `near` is given, no other pair can overlap."""
        jets, places = self.on.elasticity.jets(shape, self.material), self.contact.places(shape)
        (elastic, gradient), potential = self.elastic(shape, jets), 0.0
        if self.springs:
            forces = self.springs.forces(shape)
            potential += float(forces @ (forces / self.springs.stiffnesses)) / 2
            gradient = gradient - (forces @ self.springs.rows).reshape(-1, 3)
        if self.loads is not None:
            potential, gradient = potential - np.vdot(self.loads, shape), gradient - self.loads

        near = self.contact.near(places, places) if near is None else near
        gaps = self.contact.gaps(near, places[near.points]).then(self.contact.walls)
        overlaps = gaps.overlaps(places)
        touching = overlaps > 1e-7 * self.contact.skin
        pressed = gaps.rows(touching)
        if touching.any():
            forces = self.contact.stiffness * overlaps[touching]
            potential += float(forces @ overlaps[touching]) / 2
            gradient = gradient - (forces @ self.contact.matrix(pressed)).reshape(-1, 3)
        pairs = near.rows(touching[: len(near.points)])
        return State(shape, elastic + potential, gradient, elastic, jets, places, pairs, pressed)

    def elastic(self, shape: Reals, jets: Reals) -> tuple[float, Reals]:
        """The energy of the film alone, and its gradient."""
        elastic, gradient = self.on.elasticity.energy_and_gradient(jets, self.material)
        joining, pulls = self._seams.energy_and_gradient(shape) if self._seams else (0.0, 0.0)
        return elastic + joining, gradient + pulls

    def squeeze(self, state: State) -> float:
        """The sum of the forces on the body."""
        return float(self.contact.stiffness * state.on_body.overlaps(state.places).sum())

    def hessian(self, state: State, strain: Reals) -> scipy.sparse.csc_array:
        """Its lower triangle, with the membrane stress of `strain`."""
        whole = self.on.elasticity.hessian(state.jets, strain, self.material)
        parts = [self._seams.hessian(state.shape)] if self._seams else []
        parts += [self._of_springs] if self.springs else []
        if len(state.pressed.levels):
            rows = self.contact.matrix(state.pressed)
            parts.append(self.contact.stiffness * (rows.T @ rows))
        if count := len(state.pairs.points):
            forces = self.contact.stiffness * state.pressed.overlaps(state.places)[:count]
            parts.append(self.contact.turning(state.pairs, state.places, forces))
        return whole + scipy.sparse.tril(sum(parts[1:], parts[0]), format="csc") if parts else whole

    @functools.cached_property
    def _seams(self) -> Seams | None:
        return Seams(self.on, self.material) if len(self.on.mesh.seams) else None

    @functools.cached_property
    def _of_springs(self) -> scipy.sparse.csr_array:
        assert self.springs
        rows = self.springs.rows
        return rows.T @ scipy.sparse.diags_array(self.springs.stiffnesses) @ rows


def flat_shape(film: Film, obstacles: Obstacles, on: Discretisation) -> Reals:
    """The film as it is laid down, with its lower face on the table."""
    origin = mounts.placed(film.pattern, mount_of(film, obstacles), np.zeros((1, 3)))[0]
    turned = on.basis.flat() @ mounts.turning(film.pattern)
    offset = origin + resting_height(material_of(film)) * Z
    return np.asarray(turned + np.outer(on.basis.constant(), offset))


def is_loose(film: Film, obstacles: Obstacles) -> bool:
    """True if nothing but a load can press the film on the table."""
    held = is_grabbed(obstacles.body) or obstacles.virtual_lamina
    return not held and mount_of(film, obstacles) == "none"


def resting_height(material: Material) -> float:
    """That of the middle surface, where the film lies on the table."""
    return (0.5 + SKIN) * material.thickness


def axes_of(film: Film, obstacles: Obstacles, on: Discretisation) -> Axes | None:
    """The axes, if pins or a virtual lamina need them."""
    needed = mount_of(film, obstacles) == "pins" or obstacles.virtual_lamina
    return Axes.of(film.pattern, on) if needed else None


def pose(
    film: Film,
    obstacles: Obstacles,
    on: Discretisation,
    force: float,
    axes: Axes | None = None,
    loads: float = 0.0,
) -> Problem:
    """The problem of a film. A contact that bears `force`, in G tₐ³/R, overlaps by the skin.

    `loads` is the share of its own weight that it bears. While that is 0, no plate is on it.
    """
    material, mount = material_of(film), mount_of(film, obstacles)
    unit = (material.thickness / material.flat_thickness) ** 3 / (SKIN * material.thickness)
    height, everywhere = resting_height(material), np.arange(len(on.lattice.flat))
    walls, held = gaps.NO_GAPS, []
    if obstacles.table and (loads or not is_loose(film, obstacles)):
        walls = gaps.wall(everywhere, Z, height, gaps.TABLE)
    if loads and math.isfinite(plate := height_of(obstacles.body)):
        walls = walls.then(gaps.wall(everywhere, -Z, height - plate, gaps.BODY))
    axes = axes or axes_of(film, obstacles, on)
    if axes and mount == "pins":
        held += mounts.pins(on, axes, height, PIN_FORCE * unit)
    if axes and obstacles.virtual_lamina:
        held += mounts.virtual_lamina(on, axes, PIN_FORCE * unit)
        sides = axes.sides(on.lattice.flat)
        normals = np.outer(sides[sides != 0], X)
        walls = walls.then(gaps.wall(everywhere[sides != 0], normals, 0, gaps.VIRTUAL_LAMINA))
    if on.layout.glued is not None:
        edge = mounts.sides_on(on, on.layout.glued)
        held += mounts.glue(on, edge, flat_shape(film, obstacles, on), material)
    reach = 3 * max(material.lambda1, material.lambda2) * np.abs(on.lattice.flat).max()
    held_body, floor = obstacles.body, FLOOR * material.thickness
    body = skeleton_of(held_body, reach, floor) if held_body and is_grabbed(held_body) else None
    # Near flat the forces are as small as the slopes, and a soft contact lets go in fewer steps.
    slopes = min(1, 2 * math.sqrt(abs(math.log(material.lambda2 / material.lambda1))) + 0.01)
    touching = Contact(on.lattice, material, walls, body, force * slopes * unit)
    weight = loads * weight_per_area(film)
    pulls = -weight * on.rule.weighed(np.outer(on.basis.constant(), Z)) if weight else None
    return Problem(on, touching, mounts.joined(held), pulls)
