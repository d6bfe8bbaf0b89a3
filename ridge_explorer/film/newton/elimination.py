"""The order in which Cholesky's method takes a film's unknowns, and where its factor is not zero.

It works on the graph of the mesh's vertices, which is some thirty times smaller than the matrix.
The order is a nested dissection (George, 1973), by the straight cuts that meet the fewest vertices.
A side's function goes with the earlier of its two vertices, which adds no fill. Vertices whose
columns are nearly alike are taken together, as one dense *panel* (a relaxed supernode).
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
import scipy

from ridge_explorer.arrays import Indices, Reals
from ridge_explorer.film.native import native

MOST_ZEROS = 3  # pairs of vertices that joining two panels may add
DIRECTIONS = 12  # of the cuts that are tried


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

    A vertex that is not among the `places` is a body's, and comes last.

    Attributes:
        order: the raveled unknowns, as they are eliminated.
        ranks: the place of each function's first unknown in that order.
        halves: the panels before which two parts end that are not coupled with each other.
    """

    def __init__(self, ends: Indices, links: Indices, places: Reals) -> None:
        count = int(ends.max()) + 1
        order, *halves = _dissection(places, links[links.max(1) < len(places)])
        ranks = np.append(np.argsort(order), np.arange(len(order), count))
        members, below = _panels(ranks, links)
        self.halves = np.searchsorted(ranks[[own[-1] for own in members]], halves).tolist()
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


def _dissection(places: Reals, links: Indices) -> tuple[Indices, int, int]:
    """The vertices in their order, and where the two halves of the first cut end in it."""
    angles = 2 * np.pi * (np.arange(DIRECTIONS) + 0.01) / DIRECTIONS
    sweeps = np.argsort(np.c_[np.cos(angles), np.sin(angles)] @ places.T, kind="stable")
    pairs = np.concatenate([links, links[:, ::-1]])
    pairs = pairs[np.argsort(pairs[:, 0])]
    starts = np.searchsorted(pairs[:, 0], np.arange(len(places) + 1))
    first, second = _dissect(sweeps, starts, pairs[:, 1])
    return sweeps[0], first, second


@native
def _dissect(sweeps: Indices, starts: Indices, neighbours: Indices) -> tuple[int, int]:
    """Each row of `sweeps` is sorted along a direction. A part stays one range in all of them."""
    count = sweeps.shape[1]
    position, part = np.zeros(count, np.intp), np.zeros(count, np.intp)
    reach, changes = np.empty(sweeps.shape, np.intp), np.empty(count + 2, np.intp)
    side, ranges, halves = np.empty(count, np.intp), [(0, count)], (0, 0)
    while ranges:
        low, high = ranges.pop()
        least, chosen, cut = np.inf, -1, 0
        for row in range(len(sweeps)):
            for k in range(low, high):
                position[sweeps[row, k]], part[sweeps[row, k]], changes[k + 1] = k, -1, 0
            for k in range(low, high):  # a vertex is in the separator of each cut that it spans
                vertex, last = sweeps[row, k], k
                for entry in range(starts[vertex], starts[vertex + 1]):
                    if part[neighbours[entry]] < 0:
                        last = max(last, position[neighbours[entry]])
                reach[row, vertex] = last
                changes[k + 1] += 1
                changes[last + 1] -= 1
            size = 0
            for k in range(low + 1, high):
                size += changes[k]
                left, right = k - low - size, high - k
                if left and (size + 0.1) / (left * right) < least:
                    least, chosen, cut = (size + 0.1) / (left * right), row, k
        left = right = 0
        for k in range(low, high):
            vertex = sweeps[max(chosen, 0), k]
            part[vertex] = 0
            side[vertex] = (
                2 if chosen < 0 else 1 if k >= cut else 2 * (reach[chosen, vertex] >= cut)
            )
            left, right = left + (side[vertex] == 0), right + (side[vertex] == 1)
        for row in range(len(sweeps)):
            ends = [low, low + left, low + left + right]
            for k in range(low, high):
                changes[ends[side[sweeps[row, k]]]] = sweeps[row, k]
                ends[side[sweeps[row, k]]] += 1
            for k in range(low, high):
                sweeps[row, k] = changes[k]
        halves = (left, left + right) if high - low == count else halves
        if chosen >= 0:
            ranges.append((low, low + left))
            ranges.append((low + left, low + left + right))
    return halves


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
