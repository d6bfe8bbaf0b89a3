"""The order in which Cholesky's method takes a film's unknowns, and where its factor is not zero.

It works on the graph of the mesh's vertices, which is some thirty times smaller than the matrix.
A side's function goes with the earlier of its two vertices, which adds no fill. Vertices whose
columns are nearly alike are taken together, as one dense *panel* (a relaxed supernode).
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
import scipy

from ridge_explorer.arrays import Indices
from ridge_explorer.film.native import native

MOST_ZEROS = 3  # pairs of vertices that joining two panels may add


class Panels(NamedTuple):
    """The layout of a factor. Rows and columns are counted in the order of elimination.

    Attributes:
        firsts: the first column of each panel, and then their number.
        row_starts: where each panel's `rows` start. Those of its own columns come first.
        offsets: where its values start. They lie column by column.
        owners: the panel of each column.
    """

    firsts: Indices
    row_starts: Indices
    rows: Indices
    offsets: Indices
    owners: Indices


class Elimination:
    """For functions that have these `ends`, (n, 2), among vertices with these `links`, (k, 2).

    Attributes:
        order: the raveled unknowns, as they are eliminated.
        ranks: the place of each function's first unknown in that order.
    """

    def __init__(self, ends: Indices, links: Indices) -> None:
        count = int(ends.max()) + 1
        members, below = _panels(_least_degree(links, count), links)
        position = np.empty(count, np.intp)
        position[np.concatenate(members)] = np.arange(count)
        vertex_of = position[ends].min(1)
        functions = np.argsort(vertex_of, kind="stable")
        self.order = (3 * functions[:, None] + np.arange(3)).ravel()
        self.ranks = 3 * np.argsort(functions)

        starts = np.append(0, np.cumsum(3 * np.bincount(vertex_of, minlength=count)))
        firsts = starts[np.cumsum([0, *map(len, members)])]
        lists = [np.sort(position[own + rest]) for own, rest in zip(members, below, strict=True)]
        sizes = np.diff(starts)[vertices := np.concatenate(lists)]
        before = np.append(0, np.cumsum(sizes))
        rows = np.arange(before[-1]) + np.repeat(starts[vertices] - before[:-1], sizes)
        row_starts = before[np.cumsum([0, *map(len, lists)])]
        offsets = np.append(0, np.cumsum(np.diff(row_starts) * np.diff(firsts)))
        owners = np.repeat(np.arange(len(members)), np.diff(firsts))
        self.panels = Panels(firsts, row_starts, rows, offsets, owners)

    def places(self, matrix: scipy.sparse.bsr_array) -> Indices:
        """Where each block starts in the factor, or −1 if it has no room, and its two strides."""
        return _places(matrix.indptr, matrix.indices, self.ranks, *self.panels)


def _least_degree(links: Indices, count: int) -> Indices:
    """The rank of each vertex in Liu's multiple minimum degree order, which SuperLU has."""
    pairs = np.concatenate([links, links[:, ::-1], np.arange(count).repeat(2).reshape(-1, 2)])
    values = np.where(pairs[:, 0] == pairs[:, 1], float(len(pairs)), -1.0)
    graph = scipy.sparse.csc_array((values, tuple(pairs.T.astype(np.int32))), (count, count))
    factor = scipy.sparse.linalg.splu(graph, "MMD_AT_PLUS_A", 0, options={"SymmetricMode": True})
    return np.asarray(factor.perm_c, np.intp)


def _panels(ranks: Indices, links: Indices) -> tuple[list[list[int]], list[list[int]]]:
    """The vertices of each panel, and the later ones that it is coupled with."""
    below: list[set[int]] = [set() for _ in ranks]
    for first, second in np.sort(ranks[links]).tolist():
        below[first].add(second)
    members: list[list[int]] = [[x] for x in range(len(ranks))]
    children: list[list[int]] = [[] for _ in ranks]
    for vertex, later in enumerate(below):
        later.update(*(below[child] for child in children[vertex]))
        later.discard(vertex)
        for child in sorted(children[vertex], key=lambda x: -len(below[x])):
            added = len(members[vertex]) + len(later) - len(below[child])
            if added * len(members[child]) <= MOST_ZEROS:
                members[vertex], members[child] = members[child] + members[vertex], []
        if later:
            children[min(later)].append(vertex)
    names, kept = np.argsort(ranks).tolist(), [x for x, own in enumerate(members) if own]
    return [[names[v] for v in members[x]] for x in kept], [
        [names[v] for v in below[x]] for x in kept
    ]


@native
def _places(
    starts: Indices,
    columns: Indices,
    ranks: Indices,
    firsts: Indices,
    row_starts: Indices,
    rows: Indices,
    offsets: Indices,
    owners: Indices,
) -> Indices:
    found = np.zeros((len(columns), 3), np.intp)
    for i in range(len(starts) - 1):
        for k in range(starts[i], starts[i + 1]):
            if columns[k] > i:  # it is not read, and has no strides
                continue
            row, column = max(ranks[i], ranks[columns[k]]), min(ranks[i], ranks[columns[k]])
            panel = owners[column]
            low, high = row_starts[panel], row_starts[panel + 1]
            height = high - low
            while high - low > 1:
                middle = (low + high) >> 1
                low, high = (middle, high) if rows[middle] <= row else (low, middle)
            place = offsets[panel] + (column - firsts[panel]) * height + low - row_starts[panel]
            found[k, 0] = place if rows[low] == row else -1
            found[k, 1], found[k, 2] = (1, height) if row == ranks[i] else (height, 1)
    return found
