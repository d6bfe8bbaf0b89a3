"""The sparse Cholesky factor L Lᵀ of a film's shifted Hessian, by dense panels.

The libraries that install everywhere under a free licence take several times as long. They find
their order anew whenever a contact closes, go on past a pivot that shows a matrix to be indefinite,
and do not offer L alone, which contact needs.
"""

from __future__ import annotations

import functools
from typing import Any

import numpy as np
import scipy

from ridge_explorer.arrays import Flags, Indices, Reals
from ridge_explorer.film.cores import both
from ridge_explorer.film.matrices import Symmetric
from ridge_explorer.film.mesh.quadrature import Sparsity
from ridge_explorer.film.native import native
from ridge_explorer.film.newton.elimination import Elimination
from ridge_explorer.film.unknowns import Unknowns


class Factor:
    """That of one matrix after another on these `unknowns`. Its order changes only if it must.

    Attributes:
        elimination: its order and its panels.
        values: of the panels.
    """

    def __init__(self, unknowns: Unknowns) -> None:
        self._sparsity = unknowns.elements.quadrature.sparsity
        self._vertices = unknowns.elements.basis.vertices
        ends = unknowns.elements.basis.ends
        self._ends = np.concatenate([ends, np.full((unknowns.moves, 2), ends.max() + 1)])
        self._reorder(np.zeros((0, 2), np.intp))

    def prepare(self, *matrices: Symmetric) -> None:
        """Take the matrices of which the next ones are sums."""
        self._parts = [part for matrix in matrices for part in matrix.parts]
        self._counts = [len(matrix.parts) for matrix in matrices]
        self._places = list(map(self._places_of, self._parts))
        if any(x is not self._own_places and x[:, 0].min(initial=0) < 0 for x in self._places):
            self._reorder(self._further_links())
            self._places = list(map(self._places_of, self._parts))

    def factorise(self, *factors: float) -> bool:
        """That of their sum with these `factors`. False if it is not positive definite."""
        self.values.fill(0)
        each = np.repeat(factors, self._counts)
        for part, places, factor in zip(self._parts, self._places, each, strict=True):
            if factor:
                _add(self.values, places, part.data, float(factor))
        panels, (middle, top) = self.elimination.panels, self.elimination.halves
        shared = self.values[panels.offsets[top] :]
        # Both halves take from the last panels, so the second has its own account of that.
        own, is_spoilt = np.zeros(len(shared)), np.zeros(1, bool)
        work = functools.partial(_factorise, self.values, is_spoilt, *panels, *_routines())
        first, second = (
            functools.partial(work, *x, top) for x in [(0, middle, shared), (middle, top, own)]
        )
        both(first, second, len(self._sparsity.slots))
        shared += own
        work(top, len(panels.offsets) - 1, shared, top)
        return not is_spoilt[0]

    def forward(self, forces: Reals) -> Reals:
        """L⁻¹ times `forces`, (n, 3), as (3n,)."""
        result: Reals = forces.ravel()[self.elimination.order]
        _forward(self.values, result, *self.elimination.panels)
        return result

    def backward(self, halfway: Reals) -> Reals:
        """L⁻ᵀ times what `forward` gave, (3n,), as (n, 3)."""
        result = np.empty(len(halfway))
        result[self.elimination.order] = _backward(self.values, halfway, *self.elimination.panels)
        return result.reshape(-1, 3)

    def solve(self, forces: Reals) -> Reals:
        """The matrix's inverse times (n, 3)."""
        return self.backward(self.forward(forces))

    def _further_links(self) -> Indices:
        """The pairs of vertices that the matrices couple and the mesh does not."""
        count, keys = len(self._ends), []
        for part in (x for x in self._parts if not self._sparsity.is_pattern_of(x)):
            rows = np.arange(len(part.indptr) - 1).repeat(np.diff(part.indptr))
            one, other = self._ends[rows][:, :, None], self._ends[part.indices][:, None]
            keys.append((np.minimum(one, other) * count + np.maximum(one, other)).ravel())
        own = self._ends.min(1) * count + self._ends.max(1)
        return np.transpose(np.divmod(np.setdiff1d(np.concatenate(keys), own), count))

    def _reorder(self, links: Indices) -> None:
        """Make room for the mesh's own couplings, and for further `links` between vertices."""
        known = self._sparsity.eliminations
        if (key := (len(self._ends), links.tobytes())) not in known:
            if len(known) > 3:
                known.clear()
            known[key] = _eliminated(self._sparsity, self._ends, links, self._vertices)
        self.elimination, self._own_places = known[key]
        self.values = np.empty(self.elimination.panels.offsets[-1])

    def _places_of(self, part: scipy.sparse.bsr_array) -> Indices:
        is_own = self._sparsity.is_pattern_of(part)
        return np.asarray(self._own_places) if is_own else self.elimination.places(part)


def _eliminated(
    sparsity: Sparsity, ends: Indices, links: Indices, places: Reals
) -> tuple[Elimination, Indices]:
    own = ends[: len(sparsity.starts) - 1]
    elimination = Elimination(ends, np.concatenate([own[own[:, 0] != own[:, 1]], links]), places)
    return elimination, elimination.places(sparsity.matrix(np.zeros((len(sparsity.columns), 1, 1))))


@functools.cache
def _routines() -> tuple[Any, ...]:
    """LAPACK's and BLAS's, from SciPy. They take the addresses of all their arguments."""
    import ctypes

    from numba.extending import get_cython_function_address

    return tuple(
        ctypes.CFUNCTYPE(None, *[ctypes.c_void_p] * count)(
            get_cython_function_address(f"scipy.linalg.cython_{library}", name)
        )
        for library, name, count in [
            ("lapack", "dpotrf", 5),
            ("blas", "dtrsm", 11),
            ("blas", "dsyrk", 10),
        ]
    )


@native
def _add(values: Reals, places: Indices, blocks: Reals, factor: float) -> None:
    for k in range(len(places)):
        first, down, across = places[k, 0], places[k, 1], places[k, 2]
        for a in range(3 if down else 0):
            if blocks.shape[1] == 1:
                values[np.uintp(first + a * (down + across))] += factor * blocks[k, 0, 0]
            else:
                for b in range(3):
                    values[np.uintp(first + a * down + b * across)] += factor * blocks[k, a, b]


@native
def _factorise(
    values: Reals,
    is_spoilt: Flags,
    firsts: Indices,
    row_starts: Indices,
    rows: Indices,
    offsets: Indices,
    owners: Indices,
    potrf: Any,
    trsm: Any,
    syrk: Any,
    first: int,
    end: int,
    last_values: Reals,
    first_of_last: int,
) -> None:
    """Each panel from the `first` is factorised, and its outer product is taken from later ones."""
    most = (np.diff(row_starts) - np.diff(firsts)).max()
    product, within = np.empty(most * most + 1), np.empty(most + 1, np.uintp)
    letters, sizes = np.array([76, 82, 84, 78], np.uint8), np.zeros(4, np.int32)
    lower, right, transposed, plain = letters[0:], letters[1:], letters[2:], letters[3:]
    n, m, stride, failure = sizes[0:], sizes[1:], sizes[2:], sizes[3:]
    one, zero = np.ones(1), np.zeros(1)
    for panel in range(first, end):
        if is_spoilt[0]:
            return
        width, height = firsts[panel + 1] - firsts[panel], row_starts[panel + 1] - row_starts[panel]
        count, top, below = (
            height - width,
            values[offsets[panel] :],
            values[offsets[panel] + width :],
        )
        n[0], m[0], stride[0] = width, count, height
        potrf(lower.ctypes, n.ctypes, top.ctypes, stride.ctypes, failure.ctypes)
        if failure[0] or not top[(width - 1) * (height + 1)] > 0:
            is_spoilt[0] = True
        if is_spoilt[0] or not count:
            continue
        # fmt: off
        trsm(right.ctypes, lower.ctypes, transposed.ctypes, plain.ctypes, m.ctypes, n.ctypes,
             one.ctypes, top.ctypes, stride.ctypes, below.ctypes, stride.ctypes)
        syrk(lower.ctypes, plain.ctypes, m.ctypes, n.ctypes, one.ctypes, below.ctypes,
             stride.ctypes, zero.ctypes, product.ctypes, m.ctypes)
        # fmt: on
        own, target = rows[row_starts[panel] + width :], -1
        for j in range(0, count, 3):  # a function's three unknowns are together
            if owners[own[j]] != target:
                target = owners[own[j]]
                place = row_starts[target]
                for i in range(j, count, 3):
                    while rows[place] != own[i]:
                        place += 3
                    within[i] = place - row_starts[target]
            length = row_starts[target + 1] - row_starts[target]
            start = offsets[target] + (own[j] - firsts[target]) * length
            is_last = target >= first_of_last
            columns = last_values[start - offsets[first_of_last] :] if is_last else values[start:]
            for b in range(3):
                column = columns[b * length :]
                update = product[(j + b) * count :]
                for a in range(b, 3):
                    column[within[j] + np.uintp(a)] -= update[j + a]
                for i in range(np.uintp(j + 3), np.uintp(count), np.uintp(3)):
                    for a in range(np.uintp(3)):
                        column[within[i] + a] -= update[i + a]


@native
def substitute(panel: Reals, width: int, local: Reals) -> None:
    """Forward substitution through one `panel`, on the entries of its rows, in place."""
    height = len(local)
    for j in range(width):
        start = j * (height + 1)
        solved = local[j] = local[j] / panel[start]
        column, rest = panel[start + 1 : start + height - j], local[j + 1 :]
        for i in range(len(rest)):
            rest[i] -= solved * column[i]


@native
def _forward(
    values: Reals,
    vector: Reals,
    firsts: Indices,
    row_starts: Indices,
    rows: Indices,
    offsets: Indices,
    _: Indices,
) -> None:
    local = np.empty(np.diff(row_starts).max())
    for panel in range(len(firsts) - 1):
        own = rows[row_starts[panel] : row_starts[panel + 1]]
        for i in range(len(own)):
            local[i] = vector[np.uintp(own[i])]
        substitute(values[offsets[panel] :], firsts[panel + 1] - firsts[panel], local[: len(own)])
        for i in range(len(own)):
            vector[np.uintp(own[i])] = local[i]


@native
def _backward(
    values: Reals,
    halfway: Reals,
    firsts: Indices,
    row_starts: Indices,
    rows: Indices,
    offsets: Indices,
    _: Indices,
) -> Reals:
    local, vector = np.empty(np.diff(row_starts).max()), halfway.copy()
    for panel in range(len(firsts) - 2, -1, -1):
        own = rows[row_starts[panel] : row_starts[panel + 1]]
        first, width, height = firsts[panel], firsts[panel + 1] - firsts[panel], len(own)
        for i in range(height):
            local[i] = vector[own[i]]
        for j in range(width - 1, -1, -1):
            start, total = offsets[panel] + j * height + j, 0.0
            column, rest = values[start + 1 : start + height - j], local[j + 1 : height]
            for i in range(len(rest)):
                total += column[i] * rest[i]
            vector[first + j] = local[j] = (local[j] - total) / values[start]
    return vector
