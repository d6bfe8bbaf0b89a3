"""The quadratic model of a Newton step, with the gaps that the step would close."""

import numpy as np
import scipy

from ridge_explorer.arrays import Reals
from ridge_explorer.film.contact.gaps import Gaps
from ridge_explorer.film.matrices import sampled
from ridge_explorer.film.newton.cholesky import Factor
from ridge_explorer.film.terms.contact import Contact

ROUNDS = 8
ADDED_AT_ONCE = 24
MOST_GAPS = 240


class Subproblem:
    """Minimise ½ dᵀK d − fᵀd + ½ k Σ max(0, pᵢ − Gᵢd)², for gaps that are not in K.

    K is the shifted Hessian, of which `factor` is the factor. A gap has the overlap pᵢ at the
    `positions`, and opens at the rate Gᵢ.

    Its dual is a non-negative least-squares problem in their forces. Only gaps that a step has
    closed by `depth` times the skin enter it, the deepest of each element first. With
    K = L Lᵀ, each costs one product L⁻¹Gᵢᵀ, which touches only a part of L.
    """

    def __init__(
        self, factor: Factor, contact: Contact, positions: Reals, gaps: Gaps, depth: float
    ) -> None:
        self._factor, self._contact, self._positions = factor, contact, positions
        self._waiting, self._is_waiting = gaps, np.ones(len(gaps.levels), bool)
        self._overlaps = np.zeros(0)  # of those that have entered
        self.widened = False  # by `include`
        self._depth = depth * contact.skin
        self._rows, self._compliance = np.zeros((0, 3 * contact.unknowns.count)), np.zeros((0, 0))

    def include(self, gaps: Gaps) -> None:
        """Let further gaps be considered."""
        self._waiting, self.widened = self._waiting.joined(gaps), True
        self._is_waiting = np.append(self._is_waiting, np.ones(len(gaps.levels), bool))

    def free_step(self, forces: Reals) -> Reals:
        """The step d for the `forces` f, were there no gaps."""
        return self._factor.solve(forces)

    def step(self, forces: Reals) -> Reals:
        """The step d for the `forces` f, both (n, 3)."""
        free = self._factor.forward(forces.reshape(1, -1))[0]
        for _ in range(ROUNDS):
            step = self._factor.backward(free + self._reaction(free))
            if not len(self._waiting.levels) or not self._enter(step):
                return step
        return self._factor.backward(free + self._reaction(free))

    def _reaction(self, free: Reals) -> Reals | float:
        if not len(self._rows):
            return 0.0
        overlaps = self._overlaps - self._rows @ free
        wanted = scipy.linalg.blas.dtrsv(self._upper, overlaps, trans=True)
        forces, _ = scipy.optimize.nnls(self._upper, wanted, maxiter=30 * len(wanted))
        return np.asarray(forces @ self._rows)

    def _enter(self, step: Reals) -> bool:
        """Take in the gaps that a `step` closes. False if there are none."""
        lattice, motion = self._contact.lattice, self._contact.unknowns.motion
        overlaps = self._waiting.overlaps(self._positions + sampled(motion, step))
        if not len(closed := np.flatnonzero((overlaps > self._depth) & self._is_waiting)):
            return False
        closed = closed[np.argsort(-overlaps[closed])]
        points = self._waiting.points[closed].min(1)
        owners = np.append(lattice.owners, -1)[np.minimum(points, len(lattice.owners))]
        _, firsts = np.unique(4 * owners + self._waiting.kinds[closed], return_index=True)
        chosen = closed[np.sort(firsts)][: min(ADDED_AT_ONCE, MOST_GAPS - len(self._rows))]
        if not len(chosen):
            return False
        new, self._is_waiting[chosen] = self._waiting.rows(chosen), False
        self._overlaps = np.append(self._overlaps, new.overlaps(self._positions))
        rows = self._factor.forward(self._contact.jacobian(new))
        self._rows, known = np.concatenate([self._rows, rows]), len(self._rows)
        compliance = np.empty((len(self._rows),) * 2)
        compliance[:known, :known], compliance[known:] = self._compliance, rows @ self._rows.T
        compliance[:known, known:], self._compliance = compliance[known:, :known].T, compliance
        least = 1 / self._contact.stiffness + 1e-9 * compliance.diagonal().max()
        self._upper = scipy.linalg.cholesky(compliance + least * np.eye(len(compliance)))
        return True
