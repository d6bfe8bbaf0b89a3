"""L⁻¹ times the forces of single gaps, which is zero but for a few of the factor's panels."""

import numpy as np

from ridge_explorer.arrays import Indices, Reals
from ridge_explorer.film.contact.gaps import Gaps
from ridge_explorer.film.native import native
from ridge_explorer.film.newton.cholesky import Factor, substitute
from ridge_explorer.film.unknowns import Unknowns


class Responses:
    """The rows Wᵢ = L⁻¹Gᵢᵀ of some gaps, which open at the rates Gᵢ.

    Attributes:
        compliance: W Wᵀ, which is G K⁻¹Gᵀ.
    """

    def __init__(self, factor: Factor, unknowns: Unknowns) -> None:
        self._factor, self._motion = factor, unknowns.motion
        self._firsts = factor.elimination.panels.firsts
        # Where each row's part for each panel starts in the values, or −1 if it is zero.
        self._starts, self._values = np.zeros((0, len(self._firsts) - 1), np.intp), np.zeros(0)
        self.compliance = np.zeros((0, 0))

    def __len__(self) -> int:
        return len(self._starts)

    def add(self, gaps: Gaps) -> None:
        """Those of some further gaps."""
        factor, motion, known = self._factor, self._motion, len(self)
        ranks, panels = factor.elimination.ranks, factor.elimination.panels
        sampling = motion.indptr, motion.indices, motion.data
        forces = gaps.points, gaps.weights, gaps.normals
        starts, values = _responses(factor.values, ranks, *panels, *sampling, *forces)
        starts += len(self._values) * (starts >= 0)
        self._starts, self._values = np.r_[self._starts, starts], np.append(self._values, values)
        compliance = np.empty((len(self), len(self)))
        compliance[:known, :known] = self.compliance
        _fill_products(self._firsts, self._starts, self._values, known, compliance)
        self.compliance = compliance

    def keep(self, rows: Indices) -> None:
        """Only these."""
        self._starts, self.compliance = self._starts[rows], self.compliance[np.ix_(rows, rows)]

    def times(self, vector: Reals) -> Reals:
        """W times a vector."""
        return _times(self._firsts, self._starts, self._values, vector)

    def added_to(self, vector: Reals, factors: Reals) -> Reals:
        """A vector, plus Wᵀ times some `factors`."""
        return _added(self._firsts, self._starts, self._values, vector, factors)


@native
def _responses(
    factor: Reals,
    ranks: Indices,
    firsts: Indices,
    row_starts: Indices,
    rows: Indices,
    offsets: Indices,
    owners: Indices,
    point_starts: Indices,
    functions: Indices,
    shares: Reals,
    points: Indices,
    weights: Reals,
    normals: Reals,
) -> tuple[Indices, Reals]:
    starts = np.full((len(points), len(firsts) - 1), -1)
    size = 0
    for k in range(len(points)):  # a panel passes its part on to the owner of its next row
        for i in range(4):
            for entry in range(point_starts[points[k, i]], point_starts[points[k, i] + 1]):
                panel = owners[ranks[functions[entry]]]
                while starts[k, panel] < 0:
                    width = firsts[panel + 1] - firsts[panel]
                    starts[k, panel] = size
                    size += width
                    if row_starts[panel] + width < row_starts[panel + 1]:
                        panel = owners[rows[row_starts[panel] + width]]
    values, local = np.zeros(size), np.empty(np.diff(row_starts).max())
    for k in range(len(points)):
        for i in range(4):
            for entry in range(point_starts[points[k, i]], point_starts[points[k, i] + 1]):
                rank = ranks[functions[entry]]
                place = starts[k, owners[rank]] + rank - firsts[owners[rank]]
                for a in range(3):
                    values[place + a] += shares[entry] * weights[k, i] * normals[k, a]
    for panel in range(len(firsts) - 1):
        own = rows[row_starts[panel] : row_starts[panel + 1]]
        width = firsts[panel + 1] - firsts[panel]
        for k in range(len(points)):
            start = starts[k, panel]
            if start >= 0:
                for i in range(len(own)):
                    local[i] = 0.0
                for i in range(width):
                    local[i] = values[start + i]
                substitute(factor[offsets[panel] :], width, local[: len(own)])
                for i in range(width):
                    values[start + i] = local[i]
                for i in range(width, len(own), 3):
                    place = starts[k, owners[own[i]]] + own[i] - firsts[owners[own[i]]]
                    for a in range(3):
                        values[place + a] += local[i + a]
    return starts, values


@native
def _dot(one: Reals, other: Reals, count: int) -> float:
    total = 0.0
    for i in range(count):
        total += one[i] * other[i]
    return total


@native
def _fill_products(
    firsts: Indices, starts: Indices, values: Reals, known: int, products: Reals
) -> None:
    for k in range(known, len(starts)):
        products[k, : k + 1] = 0
        for panel in range(len(firsts) - 1):
            if starts[k, panel] >= 0:
                own, width = values[starts[k, panel] :], firsts[panel + 1] - firsts[panel]
                for j in range(k + 1):
                    if starts[j, panel] >= 0:
                        products[k, j] += _dot(own, values[starts[j, panel] :], width)
        for j in range(k):
            products[j, k] = products[k, j]


@native
def _times(firsts: Indices, starts: Indices, values: Reals, vector: Reals) -> Reals:
    result = np.zeros(len(starts))
    for k in range(len(starts)):
        for panel in range(len(firsts) - 1):
            if starts[k, panel] >= 0:
                width = firsts[panel + 1] - firsts[panel]
                result[k] += _dot(values[starts[k, panel] :], vector[firsts[panel] :], width)
    return result


@native
def _added(firsts: Indices, starts: Indices, values: Reals, vector: Reals, factors: Reals) -> Reals:
    result = vector.copy()
    for k in range(len(starts)):
        for panel in range(len(firsts) - 1 if factors[k] else 0):
            if starts[k, panel] >= 0:
                own, part = values[starts[k, panel] :], result[firsts[panel] : firsts[panel + 1]]
                for i in range(len(part)):
                    part[i] += factors[k] * own[i]
    return result
