"""The elastic energy of a film that differs through its thickness: the law, summed over fibres."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
import scipy

from ridge_explorer.arrays import Indices, Reals
from ridge_explorer.film.mesh.quadrature import Quadrature
from ridge_explorer.film.rest_state import Fibres, RestState
from ridge_explorer.film.terms import law
from ridge_explorer.film.terms.elasticity import Elasticity
from ridge_explorer.film.terms.term import Configuration

FIBRES_AT_ONCE = 65_536  # which bounds the memory
# How the metric and the second form change as the frame turns.
_TURNING = np.kron(np.eye(2), [[0, 0, 2], [0, 0, -2], [-1, 1, 0]])


def packed(fibres: Fibres, directors: Reals, volumes: Reals | float) -> Reals:
    """Each fibre as the law takes it, (fibres, ..., 8)."""
    angles = directors[fibres.layer] + fibres.turn
    frame = np.cos(angles), np.sin(angles), 1 / fibres.along, 1 / fibres.across
    moduli = volumes * fibres.shear, volumes * fibres.stiffening
    return np.stack([fibres.height, *frame, *moduli, fibres.upright], -1)


class Laminate(Elasticity):
    """The jets are along x and y, per flat length. The energy is a function of their `forms`."""

    def __init__(self, quadrature: Quadrature, rest: RestState) -> None:
        areas, fibres = quadrature.areas, rest.fibres
        super().__init__(quadrature, np.zeros(areas.shape), np.ones((len(areas), 1, 1, 1)))
        present = fibres.depth > 0
        self._fibres = packed(fibres, rest.directors, areas * fibres.depth)[present]
        level, self._points = np.nonzero(present.reshape(len(present), -1))
        self._layers, self._layer_count = fibres.layer[level], len(rest.directors)
        self._stiffness = (areas * rest.moduli[..., 0])[..., None]
        self._lever = (-2 * rest.neutral_height / rest.area_stretch)[..., None]
        self._known: dict[Callable[..., Reals], list[tuple[Reals, Reals]]] = {}

    def evaluate(self, at: Configuration) -> tuple[float, Reals]:
        both = self._summed(law.fibre_energy_and_gradient, at.jets)
        return float(both[..., 0].sum()), self._pulled_back(at.jets, both[..., 1:])

    def _second_derivatives(self, jets: Reals, offsets: Reals, some: slice) -> Reals:
        # A force that is added at the neutral level has a moment about the middle.
        added = self._stiffness[some] * (offsets[some] @ law.MEMBRANE_STIFFNESS)
        resultants = self._summed(law.fibre_energy_and_gradient, jets)[some, :, 1:]
        resultants = resultants + np.concatenate([added, self._lever[some] * added], -1)
        tangents = self._summed(law.fibre_hessian, jets)[some]
        return law.hessian_through_forms(jets[some].reshape(-1, 15), resultants, tangents)

    def strain(self, jets: Reals) -> Reals:
        return self._as_strain(self._summed(law.fibre_energy_and_gradient, jets)[..., 1:])

    def stretching(self, jets: Reals) -> float:
        """What the film would gain if each point could stretch freely, at its present curvature."""
        forces = self._summed(law.fibre_energy_and_gradient, jets)[..., 1:4, None]
        strains = np.linalg.solve(self._tangents(jets)[..., :3, :3], forces)
        return float(np.vdot(forces, strains)) / 2

    def remainder(self, jets: Reals, moved: Reals) -> Reals:
        """That of both forms, (m, 16, 6), since bending stretches a stiff layer off the middle."""
        return law.remainder_of_forms(jets.reshape(-1, 15), moved).reshape(*jets.shape[:2], 6)

    def force_of(self, jets: Reals, remainder: Reals) -> Reals:
        return self._pulled_back(jets, (self._tangents(jets) @ remainder[..., None])[..., 0])

    def strain_of(self, jets: Reals, remainder: Reals) -> Reals:
        return self._as_strain((self._tangents(jets) @ remainder[..., None])[..., 0])

    def by_director(self, jets: Reals) -> tuple[Reals, Reals]:
        """To turn a layer's director is to turn the forms that it sees."""
        flat = jets.reshape(-1, 15)
        change = law.forms(flat) @ _TURNING.T
        first, second = (
            self._sums(kernel, jets, self._points + len(flat) * self._layers, self._layer_count)
            for kernel in (law.fibre_energy_and_gradient, law.fibre_hessian)
        )
        first, second = first[..., 1:], second.reshape(*first.shape[:2], 6, 6)
        resultants = first @ _TURNING + (second @ change[..., None])[..., 0]
        stresses = np.array([law.gradient_through_forms(flat, x) for x in resultants])
        return (first * change).sum(2).reshape(-1, *jets.shape[:2]), stresses.reshape(
            -1, *jets.shape
        )

    def _as_strain(self, resultants: Reals) -> Reals:
        return np.asarray(resultants[..., :3] @ law.MEMBRANE_COMPLIANCE / self._stiffness)

    def _tangents(self, jets: Reals) -> Reals:
        return self._summed(law.fibre_hessian, jets).reshape(*jets.shape[:2], 6, 6)

    def _pulled_back(self, jets: Reals, resultants: Reals) -> Reals:
        stresses = law.gradient_through_forms(jets.reshape(-1, 15), resultants)
        return self.nodal_forces(stresses.reshape(jets.shape))

    def _summed(self, kernel: Callable[..., Reals], jets: Reals) -> Reals:
        """Through the thickness, (m, 16, n). A step asks for those of its two ends many times."""
        known = self._known.get(kernel, [])
        found = next((x for x in known if x[0] is jets), None)
        found = found or (
            jets,
            self._sums(kernel, jets, self._points, 1).reshape(*jets.shape[:2], -1),
        )
        self._known[kernel] = [found, *(x for x in known if x is not found)][:2]
        return found[1]

    def _sums(self, kernel: Callable[..., Reals], jets: Reals, bins: Indices, groups: int) -> Reals:
        """The fibres' values, added up in some groups of a bin for each point: (groups, k, n)."""
        forms = law.forms(jets.reshape(-1, 15))
        total: Reals | float = 0.0
        for first in range(0, len(bins), FIBRES_AT_ONCE):
            some = slice(first, first + FIBRES_AT_ONCE)
            values = kernel(forms[self._points[some]], self._fibres[some])
            entries = np.ones(len(values)), bins[some], np.arange(len(values) + 1)
            summing = scipy.sparse.csc_array(entries, (groups * len(forms), len(values)))
            total = total + summing @ values.reshape(len(values), -1)
        return np.reshape(total, (groups, len(forms), -1))
