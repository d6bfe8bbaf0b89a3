"""The sparse Cholesky factor L Lᵀ of a film's shifted Hessian, by dense panels.

General libraries took five times as long: they find their order anew whenever a contact closes,
and they do not stop at the first pivot that shows a matrix to be indefinite.
"""

from __future__ import annotations

import functools
from typing import Any

import numpy as np
import scipy

from ridge_explorer.arrays import Indices, Reals
from ridge_explorer.film.matrices import Symmetric
from ridge_explorer.film.mesh.quadrature import Sparsity
from ridge_explorer.film.native import native
from ridge_explorer.film.newton.elimination import Elimination
from ridge_explorer.film.unknowns import Unknowns


class Factor:
    """That of one matrix after another on these `unknowns`. Its order changes only if it must."""

    def __init__(self, unknowns: Unknowns) -> None:
        self._sparsity = unknowns.elements.quadrature.sparsity
        ends = unknowns.elements.basis.ends
        self._ends = np.concatenate([ends, np.full((unknowns.moves, 2), ends.max() + 1)])
        self._reorder(np.zeros((0, 2), np.intp))

    def prepare(self, matrix: Symmetric, shifted_by: Symmetric) -> None:
        """Take the next matrix, and that of which it may get a multiple."""
        self._parts, self._unshifted = matrix.parts + shifted_by.parts, len(matrix.parts)
        self._places = list(map(self._places_of, self._parts))
        missing = [
            np.c_[np.searchsorted(x.indptr, k, "right") - 1, x.indices[k]]
            for x, places in zip(self._parts, self._places, strict=True)
            if places is not self._own_places and len(k := np.flatnonzero(places[:, 0] < 0))
        ]
        if missing:
            one, other = self._ends[np.concatenate(missing).T]
            keys = np.unique(one[:, :, None] * len(self._ends) + other[:, None])
            self._reorder(np.r_[self._links, np.transpose(np.divmod(keys, len(self._ends)))])
            self._places = list(map(self._places_of, self._parts))

    def factorise(self, shift: float) -> bool:
        """True if the matrix is positive definite with this `shift`. Only then can it solve."""
        self._values.fill(0)
        for index, (part, places) in enumerate(zip(self._parts, self._places, strict=True)):
            _add(self._values, places, part.data, 1.0 if index < self._unshifted else float(shift))
        return _factorise(self._values, *self._elimination.panels, *_routines())

    def forward(self, forces: Reals) -> Reals:
        """L⁻¹ times each of k raveled `forces`, (k, 3n). It is quick for those at a few points."""
        result = np.take(forces, self._elimination.order, 1)
        _forward(self._values, *self._elimination.panels[:4], result)
        return result

    def backward(self, halfway: Reals) -> Reals:
        """L⁻ᵀ times what `forward` gave, (3n,), as (n, 3)."""
        result = np.empty(len(halfway))
        panels = self._elimination.panels[:4]
        result[self._elimination.order] = _backward(self._values, *panels, halfway)
        return result.reshape(-1, 3)

    def solve(self, forces: Reals) -> Reals:
        """The matrix's inverse times (n, 3)."""
        return self.backward(self.forward(forces.reshape(1, -1))[0])

    def _reorder(self, links: Indices) -> None:
        """Make room for the mesh's own couplings, and for further `links` between vertices."""
        self._links, known = links, self._sparsity.eliminations
        if (key := (len(self._ends), links.tobytes())) not in known:
            if len(known) > 3:
                known.clear()
            known[key] = _eliminated(self._sparsity, self._ends, links)
        self._elimination, self._own_places = known[key]
        self._values = np.empty(self._elimination.panels.offsets[-1])

    def _places_of(self, part: scipy.sparse.bsr_array) -> Indices:
        is_own = self._sparsity.is_pattern_of(part)
        return self._own_places if is_own else self._elimination.places(part)


def _eliminated(sparsity: Sparsity, ends: Indices, links: Indices) -> tuple[Elimination, Indices]:
    own = ends[: len(sparsity.starts) - 1]
    elimination = Elimination(ends, np.concatenate([own[own[:, 0] != own[:, 1]], links]))
    return elimination, elimination.places(sparsity.matrix(sparsity.zeros()))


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
        if places[k, 1]:
            for a in range(3):
                for b in range(3):
                    place = np.uintp(places[k, 0] + a * places[k, 1] + b * places[k, 2])
                    values[place] += factor * blocks[k, a, b]


@native
def _factorise(
    values: Reals,
    firsts: Indices,
    row_starts: Indices,
    rows: Indices,
    offsets: Indices,
    owners: Indices,
    potrf: Any,
    trsm: Any,
    syrk: Any,
) -> bool:
    """In place. Each panel is factorised, and its outer product is taken from the later ones."""
    most = (np.diff(row_starts) - np.diff(firsts)).max()
    product, within = np.empty(most * most + 1), np.empty(most + 1, np.uintp)
    letters, sizes = np.array([76, 82, 84, 78], np.uint8), np.zeros(4, np.int32)
    lower, right, transposed, plain = letters[0:], letters[1:], letters[2:], letters[3:]
    n, m, stride, failure = sizes[0:], sizes[1:], sizes[2:], sizes[3:]
    one, zero = np.ones(1), np.zeros(1)
    for panel in range(len(firsts) - 1):
        width, height = firsts[panel + 1] - firsts[panel], row_starts[panel + 1] - row_starts[panel]
        count, top, below = height - width, values[offsets[panel] :], values[offsets[panel] + width :]
        n[0], m[0], stride[0] = width, count, height
        potrf(lower.ctypes, n.ctypes, top.ctypes, stride.ctypes, failure.ctypes)
        if failure[0] or not top[(width - 1) * (height + 1)] > 0:
            return False
        if not count:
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
            for b in range(3):
                column = values[offsets[target] + (own[j] + b - firsts[target]) * length :]
                update = product[(j + b) * count :]
                for a in range(b, 3):
                    column[within[j] + np.uintp(a)] -= update[j + a]
                for i in range(np.uintp(j + 3), np.uintp(count), np.uintp(3)):
                    for a in range(np.uintp(3)):
                        column[within[i] + a] -= update[i + a]
    return True


@native
def _forward(
    values: Reals,
    firsts: Indices,
    row_starts: Indices,
    rows: Indices,
    offsets: Indices,
    vectors: Reals,
) -> None:
    local = np.empty(np.diff(row_starts).max())
    for panel in range(len(firsts) - 1):
        own = rows[row_starts[panel] : row_starts[panel + 1]]
        first, width, height = firsts[panel], firsts[panel + 1] - firsts[panel], len(own)
        for vector in vectors:
            if not vector[first : first + width].any():
                continue
            for i in range(height):
                local[i] = vector[own[i]]
            for j in range(width):
                start = offsets[panel] + j * height + j
                solved = local[j] = local[j] / values[start]
                column, rest = values[start + 1 : start + height - j], local[j + 1 : height]
                for i in range(len(rest)):
                    rest[i] -= solved * column[i]
            for i in range(height):
                vector[own[i]] = local[i]


@native
def _backward(
    values: Reals,
    firsts: Indices,
    row_starts: Indices,
    rows: Indices,
    offsets: Indices,
    halfway: Reals,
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
