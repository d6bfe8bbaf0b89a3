"""How an equilibrium moves when the film is changed, by implicit differentiation on a fixed mesh.

With the gradient g(y, p) = 0 and its Hessian H, the shape moves by dy = −H⁻¹ g_p dp. A quantity J
changes by (J_p − aᵀg_p) dp, where H a = J_y: one solve, however many parameters there are.
"""

import copy
from dataclasses import replace

import numpy as np

from ridge_explorer.arrays import Reals
from ridge_explorer.film.contact.gaps import BODY
from ridge_explorer.film.fields import curvature_gradient, curvatures_of
from ridge_explorer.film.iterate import Iterate
from ridge_explorer.film.newton.descent import Newton
from ridge_explorer.film.newton.shift import NEUTRAL
from ridge_explorer.film.potential import Potential, State

REFINEMENTS = 3  # each takes out all but about 1% of the error from the factor's shift


def turned(point: Iterate, angles: Reals) -> Iterate:
    """The same shape on a film whose directors have these `angles` at the quadrature's points."""
    elements = copy.copy(point.elements)
    elements.directors = angles
    return replace(point, elements=elements, converged=False)


def quantities(potential: Potential, state: State) -> Reals:
    """The elastic energy, the height, the squeeze and the curvature, in units of G t³ and R."""
    height = np.ptp(potential.elements.lattice.sampling @ state.shape[:, 2])
    curvature = curvatures_of(potential.elements, state.shape).along
    return np.array([state.elastic, height, potential.contact.squeeze(state), curvature])


def is_stable(point: Iterate) -> bool:
    """True unless the Hessian at a point has an eigenvalue that is plainly negative."""
    potential = point.potential()
    newton = Newton(potential, potential.unknowns.padded(point.shape))
    newton.shifted.shift = NEUTRAL
    return not newton.factorise()


class Linearisation:
    """An equilibrium with its Hessian factorised.

    Attributes:
        regular: False if the Hessian is plainly not positive definite, as just before a snap.
    """

    def __init__(self, point: Iterate) -> None:
        self.potential = point.potential()
        newton = Newton(self.potential, self.potential.unknowns.padded(point.shape))
        newton.factorise()
        self.state, shifted = newton.state, newton.shifted
        self._hessian, self._factor = shifted.hessian, shifted.factor
        self.regular = shifted.is_neutral

    def solve(self, forces: list[Reals], refinements: int = REFINEMENTS) -> Reals:
        """H⁻¹ times each of k `forces`: (k, n, 3). The part along a neutral mode is arbitrary."""
        results = []
        for right in map(self.potential.unknowns.padded, forces):
            result = self._factor.solve(right)
            for _ in range(refinements):
                result += self._factor.solve(right - self._hessian.times(result))
            results.append(result)
        return np.array(results)

    def by_modes(self, modes: Reals, layers: list[int]) -> Reals:
        """dy/dc as each layer turns by Σ c × mode, from (m, 16, k): (n, 3, layers × k)."""
        elasticity = self.potential.elasticity
        _, stresses = elasticity.by_director(self.state.jets)
        turns = np.moveaxis(modes, -1, 0)[..., None, None]
        forces = [elasticity.nodal_forces(stresses[layer] * x) for layer in layers for x in turns]
        return -np.moveaxis(self.solve(forces, 1), 0, -1)

    def adjoints(self) -> Reals:
        """The vector a for each of the `quantities`, (4, n, 3)."""
        potential, state, sampling = (
            self.potential,
            self.state,
            self.potential.elements.lattice.sampling,
        )
        heights = sampling @ state.shape[:, 2]
        top, bottom = sampling[[heights.argmax(), heights.argmin()]].toarray()
        elastic = sum(x.evaluate(state)[1] for x in (potential.elasticity, *potential.internal))
        on_body = -potential.contact.stiffness * (state.active_gaps.kinds == BODY)
        squeeze = potential.contact.spread(state.active_gaps, on_body)
        height, bend = (
            np.outer(top - bottom, [0, 0, 1]),
            curvature_gradient(potential.elements, state.shape),
        )
        return self.solve([np.asarray(elastic), height, squeeze, bend])

    def by_director(self, adjoints: Reals) -> Reals:
        """Each quantity's derivative by each layer's angle at each point, (4, layers, m, 16)."""
        elasticity = self.potential.elasticity
        direct, stresses = elasticity.by_director(self.state.jets)
        found = np.array([-(stresses * elasticity.jets(a)).sum((3, 4)) for a in adjoints])
        found[0] += direct
        return found

    def by_parameter(self, adjoints: Reals, less: Iterate, more: Iterate) -> Reals:
        """Each quantity's change between two nearly equal films, to first order, (4,).

        J_p and g_p are differences at this one shape, so nothing is solved again.
        """

        def lagrangian(point: Iterate) -> Reals:
            potential, state = point.evaluated()
            gradient = state.gradient[: len(adjoints[0])]
            work = (adjoints[:, : len(gradient)] * gradient).sum((1, 2))
            return np.asarray(quantities(potential, state) - work)

        return lagrangian(more) - lagrangian(less)
