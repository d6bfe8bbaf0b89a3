"""The elastic energy of a film that differs through its thickness: the law, summed over fibres."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from ridge_explorer.arrays import Indices, Reals
from ridge_explorer.film.mesh.quadrature import Quadrature
from ridge_explorer.film.native import native
from ridge_explorer.film.rest_state import Fibres, RestState
from ridge_explorer.film.terms import law
from ridge_explorer.film.terms.elasticity import TURNING, Elasticity
from ridge_explorer.film.terms.forms import forms_of, remainder_of, stresses_of

FIBRES_AT_ONCE = 2048  # which stay in the cache


def packed(fibres: Fibres, directors: Reals, volumes: Reals | float) -> Reals:
    """Each fibre as the law takes it, (fibres, ..., 8)."""
    angles = directors[fibres.layer] + fibres.turn
    frame = np.cos(angles), np.sin(angles), 1 / fibres.along, 1 / fibres.across
    moduli = volumes * fibres.shear, volumes * fibres.stiffening
    return np.stack([fibres.height, *frame, *moduli, fibres.upright], -1)


class Laminate(Elasticity):
    """The jets are along x and y, per flat length."""

    def __init__(self, quadrature: Quadrature, rest: RestState) -> None:
        areas, fibres = quadrature.areas, rest.fibres
        super().__init__(quadrature, np.tile(np.eye(2), (*areas.shape, 1, 1)))
        present = fibres.depth > 0
        self._fibres = packed(fibres, rest.directors, areas * fibres.depth)[present]
        level, self._points = np.nonzero(present.reshape(len(present), -1))
        self._layers, self._layer_count = fibres.layer[level], len(rest.directors)
        self._stiffness = (areas * rest.moduli[..., 0])[..., None]
        self._lever = (-2 * rest.neutral_height / rest.area_stretch)[..., None]
        self._known: dict[Callable[..., Reals], list[tuple[Reals, Reals]]] = {}

    def _energy_and_resultants(self, jets: Reals) -> Reals:
        return self._summed(law.fibre_energy_and_gradient, jets)

    def _resultants_and_stiffnesses(self, jets: Reals, strain: Reals | None) -> tuple[Reals, Reals]:
        resultants = self._energy_and_resultants(jets)[..., 1:]
        if strain is not None:
            # A force that is added at the neutral level has a moment about the middle.
            added = self._stiffness * ((strain - self.strain(jets)) @ law.MEMBRANE_STIFFNESS)
            resultants = resultants + np.concatenate([added, self._lever * added], -1)
        return resultants, self._stiffnesses(jets)

    def strain(self, jets: Reals) -> Reals:
        return self._as_strain(self._summed(law.fibre_energy_and_gradient, jets)[..., 1:])

    def stretching(self, jets: Reals) -> float:
        """What the film would gain if each point could stretch freely, at its present curvature."""
        forces = self._summed(law.fibre_energy_and_gradient, jets)[..., 1:4, None]
        strains = np.linalg.solve(self._stiffnesses(jets)[..., :3, :3], forces)
        return float(np.vdot(forces, strains)) / 2

    def remainder(self, jets: Reals, step: Reals) -> Reals:
        """That of both forms, (m, 16, 6), since bending stretches a stiff layer off the middle."""
        return remainder_of(jets, self.jets(step))

    def force_of(self, jets: Reals, remainder: Reals) -> Reals:
        resultants = np.einsum("mqij,mqj->mqi", self._stiffnesses(jets), remainder)
        return self.nodal_forces(stresses_of(jets, resultants))

    def strain_of(self, jets: Reals, remainder: Reals) -> Reals:
        return self._as_strain((self._stiffnesses(jets) @ remainder[..., None])[..., 0])

    def by_director(self, jets: Reals) -> tuple[Reals, Reals]:
        """To turn a layer's director is to turn the forms that it sees."""
        change = forms_of(jets).reshape(-1, 6) @ TURNING.T
        bins = self._points + len(change) * self._layers
        both = self._sums(law.fibre_gradient_and_hessian, jets, bins, self._layer_count)
        first, second = both[..., :6], both[..., 6:].reshape(*both.shape[:2], 6, 6)
        resultants = first @ TURNING + (second @ change[..., None])[..., 0]
        stresses = np.array([stresses_of(jets, x) for x in resultants])
        return (first * change).sum(2).reshape(-1, *jets.shape[:2]), stresses

    def _as_strain(self, resultants: Reals) -> Reals:
        return np.asarray(resultants[..., :3] @ law.MEMBRANE_COMPLIANCE / self._stiffness)

    def _stiffnesses(self, jets: Reals) -> Reals:
        return self._summed(law.fibre_gradient_and_hessian, jets)[..., 6:].reshape(-1, 16, 6, 6)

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
        forms = forms_of(jets).reshape(-1, 6)
        total = None
        for first in range(0, len(bins), FIBRES_AT_ONCE):
            some = slice(first, first + FIBRES_AT_ONCE)
            values = kernel(forms.take(self._points[some], 0), self._fibres[some])
            total = np.zeros((groups * len(forms), values.shape[1])) if total is None else total
            _add_rows(total, bins[some], values)
        assert total is not None
        return total.reshape(groups, len(forms), -1)


@native
def _add_rows(total: Reals, bins: Indices, values: Reals) -> None:
    for k in range(len(bins)):
        for i in range(values.shape[1]):
            total[bins[k], i] += values[k, i]
