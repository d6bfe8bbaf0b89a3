"""The fields that can be read off a film's shape: strain, curvature, energy and director."""

import numpy as np

from ridge_explorer.arrays import Reals
from ridge_explorer.film.definition import Film
from ridge_explorer.film.mesh.elements import Elements
from ridge_explorer.film.mesh.quadrature import in_director_frame
from ridge_explorer.film.rest_state import rest_state_of
from ridge_explorer.film.terms import law
from ridge_explorer.space.vectors import unit


def fields_of(film: Film, elements: Elements, shape: Reals) -> dict[str, Reals]:
    """At the lattice's points, in units of R and G t³. `FilmSolution.fields` says what they are."""
    lattice = elements.lattice
    # A point on a seam or a defect takes the director of its own element.
    centres = elements.quadrature.points.mean(1)[lattice.owners]
    rest = rest_state_of(film, elements.angles(lattice.flat + 0.01 * (centres - lattice.flat)))
    derivatives = lattice.derivatives @ shape[elements.basis.numbers[lattice.owners]]
    jets = in_director_frame(derivatives, rest.director) * rest.scales
    stretching, bending, s11, s12, s22 = law.energies_and_curvatures(jets).T
    e11, e22, e12 = law.strain_of(jets).T
    squares = 1 + (e11 + e22) / 2 + np.outer([-1, 1], np.hypot((e11 - e22) / 2, e12))
    determinant = squares.prod(0)
    per_area = rest.moduli.T / rest.stretches.prod(1)
    return {
        "strain": np.abs(np.sqrt(np.abs(squares)) - 1).max(0),
        "mean_curvature": ((1 + e22) * s11 + (1 + e11) * s22 - 2 * e12 * s12) / (2 * determinant),
        "gaussian_curvature": (s11 * s22 - s12**2) / determinant,
        "energy_density": (per_area * [stretching, bending]).sum(0),
        "director": unit(jets[:, 0]),
    }
