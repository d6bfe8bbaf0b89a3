"""Small dense problems in the forces of the gaps."""

import numpy as np

from ridge_explorer.arrays import Indices, Reals
from ridge_explorer.film.native import native

MOST_EXCHANGES = 10  # for each unknown


@native
def _grow(lower: Reals, chosen: Indices, count: int, matrix: Reals) -> float:
    """Give a Cholesky factor the row for `chosen[count]`, but for its diagonal. It is the pivot."""
    own, pivot = lower[count], matrix[chosen[count], chosen[count]]
    for i in range(count):
        earlier, total = lower[i], 0.0
        for j in range(i):
            total += earlier[j] * own[j]
        own[i] = (matrix[chosen[count], chosen[i]] - total) / earlier[i]
        pivot -= own[i] * own[i]
    return float(pivot)


@native
def definite_part(matrix: Reals, least: float) -> tuple[Indices, Reals]:
    """The rows that in turn have a pivot over the `least`, and their Cholesky factor."""
    kept, lower, count = np.empty(len(matrix), np.intp), np.zeros(matrix.shape), 0
    for k in range(len(matrix)):
        kept[count] = k
        pivot = _grow(lower, kept, count, matrix)
        if pivot > least:
            lower[count, count] = np.sqrt(pivot)
            count += 1
    return kept[:count], lower[:count, :count].copy()


class NonNegative:
    """Minimises ½ xᵀA x − bᵀx over x ≥ 0, by Lawson and Hanson's exchanges.

    Each b goes on from the last x, with the factor for its positive part.
    """

    def __init__(self, matrix: Reals, start: Reals) -> None:
        self.x, self._matrix, self._lower = start, matrix, np.empty(matrix.shape)
        self._chosen = np.argsort(-start)  # those that are likeliest to stay come first
        self._count, self._factorised = int(np.count_nonzero(start)), 0

    def solve(self, right: Reals) -> Reals:
        """The x for b = `right`."""
        known = self.x, self._lower, self._chosen, self._count, self._factorised
        self._count, self._factorised = _exchange(self._matrix, right, *known)
        return self.x


@native
def _exchange(
    matrix: Reals, right: Reals, x: Reals, lower: Reals, chosen: Indices, count: int, done: int
) -> tuple[int, int]:
    goal, is_chosen = np.empty(len(x)), np.zeros(len(x), np.bool_)
    noise = 1e-11 * np.abs(right).max()
    for _ in range(MOST_EXCHANGES * len(x)):
        for i in range(count):
            if i >= done:
                least = 1e-14 * matrix[chosen[i], chosen[i]]
                lower[i, i] = np.sqrt(max(_grow(lower, chosen, i, matrix), least))
            earlier, total = lower[i], 0.0
            for j in range(i):
                total += earlier[j] * goal[j]
            goal[i] = (right[chosen[i]] - total) / earlier[i]
        share, done = 1.0, count
        for i in range(count - 1, -1, -1):
            earlier = lower[i]
            solved = goal[i] = goal[i] / earlier[i]
            for j in range(i):
                goal[j] -= solved * earlier[j]
            if solved <= 0:
                share = min(share, x[chosen[i]] / (x[chosen[i]] - solved + 1e-300))
        kept = 0
        for i in range(count):  # go toward the goal, until a force would pull
            k = chosen[i]
            is_spent = goal[i] <= 0 and x[k] <= (1 + 1e-12) * share * (x[k] - goal[i])
            x[k], is_chosen[k] = 0 if is_spent else x[k] + share * (goal[i] - x[k]), not is_spent
            if is_spent:
                done = min(done, i)
            else:
                chosen[kept], kept = k, kept + 1
        is_optimal, count = kept == count, kept
        if is_optimal:
            for k in range(len(x)):
                if not is_chosen[k]:
                    own, total = matrix[k], 0.0
                    for j in range(len(x)):
                        total += own[j] * x[j]
                    if right[k] - total > noise:
                        chosen[count], count = k, count + 1
            if count == kept:
                break
    return count, done
