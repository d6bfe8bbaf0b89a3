"""Sparse matrices on arrays of vectors, (n, 3).

A *sampling* gives some vectors as sums of others. A symmetric matrix is in blocks of 3 × 3, of
which only those on and below the diagonal are read. Blocks of 1 × 1 stand for multiples of the
identity.
"""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np
import scipy

from ridge_explorer.arrays import Indices, Reals
from ridge_explorer.film.native import native


class Symmetric:
    """The sum of some `parts`, each of which may end before the last row."""

    def __init__(self, parts: Iterable[scipy.sparse.sparray]) -> None:
        self.parts = [x if x.format == "bsr" else x.tobsr((3, 3)) for x in parts]

    def times(self, vectors: Reals) -> Reals:
        """Its product with (n, 3)."""
        result = np.zeros(vectors.shape)
        for part in self.parts:
            _add_product(part.indptr, part.indices, part.data, vectors, result)
        return result


def in_blocks(blocks: Reals, columns: Indices, starts: Indices) -> scipy.sparse.bsr_array:
    """The square matrix whose rows of blocks begin at these `starts`."""
    return scipy.sparse.bsr_array(
        (blocks, columns, starts), (blocks.shape[1] * (len(starts) - 1),) * 2
    )


def sampled(sampling: scipy.sparse.csr_array, vectors: Reals) -> Reals:
    """`sampling @ vectors`, in a third of the time."""
    return _sampled(sampling.indptr, sampling.indices, sampling.data, vectors)


def spread(sampling: scipy.sparse.csr_array, rows: Indices, forces: Reals) -> Reals:
    """`sampling[rows].T @ forces`: what forces on some of the vectors are to the coefficients."""
    matrix = sampling.indptr, sampling.indices, sampling.data
    return _spread(*matrix, rows, forces, sampling.shape[1])


def assembled_hessian(
    sampling: scipy.sparse.csr_array, rows: Indices, blocks: Reals
) -> scipy.sparse.bsr_array:
    """That of k terms in p sampled vectors each, from their `rows`, (k, p), and (k, 3p, 3p)."""
    matrix, count = (sampling.indptr, sampling.indices, sampling.data), rows.shape[1]
    blocks = blocks.reshape(len(rows), count, 3, count, 3)
    return in_blocks(*_assembled(*matrix, rows, blocks, sampling.shape[1]))


@native
def _add_product(
    starts: Indices, columns: Indices, blocks: Reals, vectors: Reals, result: Reals
) -> None:
    for i in range(len(starts) - 1):
        for k in range(starts[i], starts[i + 1]):
            j = columns[k]
            if j <= i:
                for a in range(3):
                    for b in range(3):
                        if blocks.shape[1] > 1 or a == b:
                            entry = blocks[k, a, b] if blocks.shape[1] > 1 else blocks[k, 0, 0]
                            result[i, a] += entry * vectors[j, b]
                            result[j, b] += entry * vectors[i, a] if j < i else 0.0


@native
def _sampled(starts: Indices, columns: Indices, weights: Reals, vectors: Reals) -> Reals:
    result = np.empty((len(starts) - 1, 3))
    for i in range(len(result)):
        x = y = z = 0.0
        for k in range(np.uintp(starts[i]), np.uintp(starts[i + 1])):
            j = np.uintp(columns[k])  # unsigned, so that it is not tested for a minus sign
            x += weights[k] * vectors[j, 0]
            y += weights[k] * vectors[j, 1]
            z += weights[k] * vectors[j, 2]
        result[i, 0], result[i, 1], result[i, 2] = x, y, z
    return result


@native
def _spread(
    starts: Indices, columns: Indices, weights: Reals, rows: Indices, forces: Reals, count: int
) -> Reals:
    result = np.zeros((count, 3))
    for i in range(len(rows)):
        for k in range(starts[rows[i]], starts[rows[i] + 1]):
            for a in range(3):
                result[columns[k], a] += weights[k] * forces[i, a]
    return result


@native
def _nine(table: Reals, k: int) -> tuple[float, ...]:
    x = table[k]
    return x[0], x[1], x[2], x[3], x[4], x[5], x[6], x[7], x[8]


@native
def _assembled(
    starts: Indices, columns: Indices, weights: Reals, rows: Indices, blocks: Reals, count: int
) -> tuple[Reals, Indices, Indices]:
    """Sᵀ H S, a row at a time (Gustavson, 1978): first Sᵀ H, and then that times S."""
    terms, each = rows.shape
    # Linked lists: of the terms that a vector is in, and of the vectors that a coefficient is in.
    first_use, next_use = np.full(len(starts), -1), np.empty(terms * each, np.intp)
    first_entry, next_entry = np.full(count, -1), np.empty(len(columns), np.intp)
    vector_of = np.empty(len(columns), np.intp)
    for use in range(terms * each):
        vector = rows[use // each, use % each]
        if first_use[vector] < 0:
            for k in range(starts[vector], starts[vector + 1]):
                next_entry[k], vector_of[k] = first_entry[columns[k]], vector
                first_entry[columns[k]] = k
        next_use[use], first_use[vector] = first_use[vector], use

    half, met, met_in = np.empty((len(starts), 9)), np.empty(len(starts), np.intp), first_use * 0
    found, found_columns = np.empty((4 * count, 9)), np.empty(4 * count, np.intp)
    found_starts, slots = np.zeros(count + 1, np.intp), np.full(count, -1)
    for i in range(count):
        known, entry = 0, first_entry[i]
        while entry >= 0:
            use = first_use[vector_of[entry]]
            while use >= 0:
                term, p, weight = np.uintp(use // each), np.uintp(use % each), weights[entry]
                for q in range(each):
                    other = rows[term, q]
                    if met_in[other] != i + 1:
                        met_in[other], met[known] = i + 1, other
                        for a in range(9):
                            half[other, a] = 0.0
                        known += 1
                    for a in range(3):
                        for b in range(3):
                            half[other, 3 * a + b] += weight * blocks[term, p, a, q, b]
                use = next_use[use]
            entry = next_entry[entry]
        end = found_starts[i]
        if end + count > len(found):
            found = np.concatenate((found, found))
            found_columns = np.concatenate((found_columns, found_columns))
        for other in met[:known]:
            own = _nine(half, other)
            for k in range(starts[other], starts[other + 1]):
                j = columns[k]
                if j <= i:
                    if slots[j] < found_starts[i]:
                        slots[j], found_columns[end] = end, j
                        for a in range(9):
                            found[end, a] = 0.0
                        end += 1
                    slot, weight = np.uintp(slots[j]), weights[k]
                    for a in range(9):
                        found[slot, a] += weight * own[a]
        found_starts[i + 1] = end
    end = found_starts[count]
    return found[:end].reshape(end, 3, 3), found_columns[:end], found_starts
