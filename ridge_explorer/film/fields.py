"""What can be read off a film's shape: the fields on its lattice, and the forces on it."""

import numpy as np

from ridge_explorer.arrays import Reals
from ridge_explorer.film import energy
from ridge_explorer.film.assembly import in_director_frame
from ridge_explorer.film.contact.gaps import KINDS
from ridge_explorer.film.energy import Material
from ridge_explorer.film.mesh.layout import Discretisation
from ridge_explorer.film.problem import Problem, State
from ridge_explorer.space.surface import Contacts
from ridge_explorer.space.vectors import unit

UNLOADED = 1e-6  # in G t³/R; a contact with less force is reported with none


def fields_of(on: Discretisation, shape: Reals, material: Material) -> dict[str, Reals]:
    """At the lattice's points, in units of R and G t³. `FilmSolution.fields` says what they are."""
    lattice = on.lattice
    # A point on a seam or a defect takes the director of its own element.
    centres = on.rule.points.mean(1)[lattice.owners]
    angles = on.angles(lattice.flat + 0.01 * (centres - lattice.flat))
    derivatives = lattice.derivatives @ shape[on.basis.numbers[lattice.owners]]
    jets = in_director_frame(derivatives, angles) * material.scales
    stretching, bending, s11, s12, s22 = energy.measures(jets).T
    e11, e22, e12 = energy.strain_of(jets).T
    squares = 1 + (e11 + e22) / 2 + np.outer([-1, 1], np.hypot((e11 - e22) / 2, e12))
    determinant = squares.prod(0)
    per_area = material.moduli / (material.lambda1 * material.lambda2)
    return {
        "strain": np.abs(np.sqrt(np.abs(squares)) - 1).max(0),
        "mean_curvature": ((1 + e22) * s11 + (1 + e11) * s22 - 2 * e12 * s12) / (2 * determinant),
        "gaussian_curvature": (s11 * s22 - s12**2) / determinant,
        "energy_density": per_area @ [stretching, bending],
        "director": unit(jets[:, 0]),
    }


def contacts(problem: Problem, state: State) -> Contacts:
    """Each force, at the place on the middle surface where it acts."""
    pressed, count = state.pressed, len(problem.on.lattice.flat)
    forces = problem.contact.stiffness * pressed.overlaps(state.places)[:, None] * pressed.normals
    parts = []
    for sign in (1, -1):  # the two sides of a pair have weights of opposite signs
        weights = np.maximum(sign * pressed.weights, 0) * (pressed.points < count)
        own = weights.sum(1) > 0.5
        points = np.einsum("ki,kid->kd", weights, state.places[pressed.points])
        parts.append((KINDS[pressed.kinds[own]], points[own], sign * forces[own], ~own[own]))
    if springs := problem.springs:
        pulls = springs.forces(state.shape)[:, None] * springs.directions
        for kind in sorted(set(springs.kinds) - {"slope"}):
            own = springs.kinds == kind
            flat, index = np.unique(springs.points[own], axis=0, return_inverse=True)
            summed = np.stack([np.bincount(index.ravel(), x) for x in pulls[own].T], 1)
            points = problem.on.basis.sampling(flat) @ state.shape
            parts.append((np.full(len(flat), kind), points, summed, np.ones(len(flat), bool)))
    if problem.loads is not None:  # its own weight, at its centre of mass
        one = problem.on.basis.constant()
        total = one @ problem.loads
        centre = problem.loads[:, 2] @ state.shape / total[2]
        parts.append((np.array(["weight"]), centre[None], total[None], np.zeros(1, bool)))
    found = Contacts(*map(np.concatenate, zip(*parts, strict=True)))
    return found.rows(np.abs(found.forces).max(1, initial=0) > UNLOADED)


def couple(problem: Problem, state: State) -> Reals:
    """The moment with which a glued edge keeps the film level, (3,)."""
    if not (springs := problem.springs):
        return np.zeros(3)
    forces = (springs.forces(state.shape) * (springs.kinds == "slope")) @ springs.rows
    return np.asarray(np.cross(state.shape, forces.reshape(-1, 3)).sum(0))
