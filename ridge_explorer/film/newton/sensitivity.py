"""How an equilibrium moves when the film is changed, by implicit differentiation on a fixed mesh.

With the gradient g(y, p) = 0 and its Hessian H, the shape moves by dy = −H⁻¹ g_p dp. A quantity J
changes by (J_p − aᵀg_p) dp, where H a = J_y: one solve, however many parameters there are.
"""

import copy
from dataclasses import replace

import numpy as np
import scipy

from ridge_explorer.arrays import Reals
from ridge_explorer.film.assembly import Elasticity
from ridge_explorer.film.iterate import Iterate
from ridge_explorer.film.newton.descent import NEUTRAL_SHIFTS, Newton
from ridge_explorer.film.newton.subproblem import FACTOR
from ridge_explorer.film.problem import Problem, State

REFINEMENTS = 3  # each takes out all but about 1% of the error from the factor's shift


def turned(point: Iterate, angles: Reals) -> Iterate:
    """The same shape on a film whose director has these `angles` at the quadrature's points."""
    on = copy.copy(point.on)
    on.elasticity = Elasticity(on.rule, lambda _: angles)
    return replace(point, on=on, converged=False)


def quantities(problem: Problem, state: State) -> Reals:
    """The elastic energy, the height and the squeeze, in units of G t³ and R."""
    height = np.ptp(state.places[: len(problem.on.lattice.flat), 2])
    return np.array([state.elastic, height, problem.squeeze(state)])


class Linearisation:
    """An equilibrium with its Hessian factorised. Use it up before this thread's next Newton step.

    Attributes:
        regular: False if the Hessian is plainly not positive definite, as just before a snap.
    """

    def __init__(self, point: Iterate) -> None:
        newton = Newton(point.problem(), point.shape)
        newton.factorise()
        self.problem, self.state = newton.problem, newton.state
        self.regular = newton.shift < NEUTRAL_SHIFTS * newton.least_shift
        self._lower = newton.hessian

    def solve(self, forces: Reals, refinements: int = REFINEMENTS) -> Reals:
        """H⁻¹ times each column. The part along a neutral mode is arbitrary."""
        whole, result = self._lower + scipy.sparse.triu(self._lower.T, 1), FACTOR.solve(forces)
        for _ in range(refinements):
            result = result + FACTOR.solve(forces - whole @ result)
        return result

    def by_modes(self, modes: Reals) -> Reals:
        """dy/dc for a director that turns by Σ c × mode, from (m, 16, k): (size, 3, k)."""
        elasticity, material = self.problem.on.elasticity, self.problem.material
        _, stresses = elasticity.turning(self.state.jets, material)
        forces = [
            elasticity.work(stresses * mode[..., None, None], material).ravel()
            for mode in np.moveaxis(modes, -1, 0)
        ]
        return -self.solve(np.transpose(forces), 1).reshape(-1, 3, len(forces))

    def adjoints(self) -> Reals:
        """a for each of the `quantities`, (3, size, 3)."""
        problem, state, sampling = self.problem, self.state, self.problem.on.lattice.sampling
        heights = state.places[: sampling.shape[0], 2]
        top, bottom = sampling[[heights.argmax(), heights.argmin()]].toarray()
        on_body = state.on_body
        gradients = [
            problem.elastic(state.shape, state.jets)[1].ravel(),
            np.outer(top - bottom, [0, 0, 1]).ravel(),
            -problem.contact.stiffness * problem.contact.matrix(on_body).sum(0),
        ]
        return self.solve(np.transpose(gradients)).T.reshape(3, -1, 3)

    def by_director(self, adjoints: Reals) -> Reals:
        """Each quantity's derivative by the angle at each point of the quadrature, (3, m, 16)."""
        elasticity, material = self.problem.on.elasticity, self.problem.material
        direct, stresses = elasticity.turning(self.state.jets, material)
        found = np.array([-(stresses * elasticity.jets(a, material)).sum((2, 3)) for a in adjoints])
        found[0] += direct
        return found

    def by_parameter(self, adjoints: Reals, less: Iterate, more: Iterate) -> Reals:
        """Each quantity's change between two nearly equal films, to first order, (3,).

        J_p and g_p are differences at this one shape, so nothing is solved again.
        """

        def lagrangian(point: Iterate) -> Reals:
            state = (problem := point.problem()).state(self.state.shape)
            return np.asarray(quantities(problem, state) - (adjoints * state.gradient).sum((1, 2)))

        return lagrangian(more) - lagrangian(less)
