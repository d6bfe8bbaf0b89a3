"""The quadratic model of a Newton step, with the gaps that the step would close."""

import numpy as np
import scipy

from ridge_explorer.arrays import Reals
from ridge_explorer.film.contact.gaps import NO_GAPS, Gaps
from ridge_explorer.film.newton.linear_solver import Factor
from ridge_explorer.film.terms.contact import Contact

ROUNDS = 8
ADDED_AT_ONCE = 24
MOST_GAPS = 240


class Subproblem:
    """Minimise ½ dᵀK d − fᵀd + ½ k Σ max(0, pᵢ − Gᵢd)², for gaps that are not in K.

    K is the shifted Hessian, of which `factor` is the factor. A gap has the overlap pᵢ at the
    `positions`, and opens at the rate Gᵢ.

    Its dual is a non-negative least-squares problem in their forces. Only gaps that a step has
    closed by `depth` times the skin enter it, the deepest of each element first,
    and each costs one solve with K.
    """

    def __init__(
        self, factor: Factor, contact: Contact, positions: Reals, gaps: Gaps, depth: float
    ) -> None:
        self._factor, self._contact, self._positions = factor, contact, positions
        self._waiting, self._entered = gaps, NO_GAPS
        self.widened = False  # by `include`
        self._depth = depth * contact.skin
        size = 3 * contact.unknowns.count
        self._rows, self._responses = np.zeros((0, size)), np.zeros((size, 0))

    def include(self, gaps: Gaps) -> None:
        """Let further gaps be considered."""
        self._waiting, self.widened = self._waiting.joined(gaps), True

    def free_step(self, forces: Reals) -> Reals:
        """The step d for the `forces` f, were there no gaps."""
        return self._factor.solve(forces.ravel()).reshape(-1, 3)

    def step(self, forces: Reals) -> Reals:
        """The step d for the `forces` f, both (n, 3)."""
        free = self._factor.solve(forces.ravel())
        for _ in range(ROUNDS):
            step = (free + self._reaction(free)).reshape(-1, 3)
            if not len(self._waiting.levels) or not self._enter(step):
                return step
        return (free + self._reaction(free)).reshape(-1, 3)

    def _reaction(self, free: Reals) -> Reals | float:
        if not len(self._rows):
            return 0.0
        overlaps = self._entered.overlaps(self._positions) - self._rows @ free
        wanted = scipy.linalg.solve_triangular(self._upper, overlaps, trans="T")
        forces, _ = scipy.optimize.nnls(self._upper, wanted, maxiter=30 * len(wanted))
        return np.asarray(self._responses @ forces)

    def _enter(self, step: Reals) -> bool:
        """Take in the gaps that a `step` closes. False if there are none."""
        lattice, motion = self._contact.lattice, self._contact.unknowns.motion
        overlaps = self._waiting.overlaps(self._positions + motion @ step)
        closed = np.flatnonzero(overlaps > self._depth)
        closed = closed[np.argsort(-overlaps[closed])]
        points = self._waiting.points[closed].min(1)
        owners = np.append(lattice.owners, -1)[np.minimum(points, len(lattice.owners))]
        _, firsts = np.unique(4 * owners + self._waiting.kinds[closed], return_index=True)
        chosen = closed[np.sort(firsts)][: min(ADDED_AT_ONCE, MOST_GAPS - len(self._rows))]
        if not len(chosen):
            return False
        new = self._waiting.rows(chosen)
        self._waiting = self._waiting.rows(np.delete(np.arange(len(overlaps)), chosen))
        self._entered, rows = self._entered.joined(new), self._contact.jacobian(new).toarray()
        self._rows = np.concatenate([self._rows, rows])
        self._responses = np.concatenate([self._responses, self._factor.solve(rows.T)], 1)
        compliance = self._rows @ self._responses
        least = 1 / self._contact.stiffness + 1e-9 * compliance.diagonal().max()
        self._upper = scipy.linalg.cholesky(
            (compliance + compliance.T) / 2 + least * np.eye(len(compliance))
        )
        return True
