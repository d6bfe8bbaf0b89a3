"""Which ridges may press on which sectors.

Every sector reaches the apex, so the sheet is clear of itself when its rim, drawn on the unit
sphere, is a simple curve. Two such arcs first meet where an end of one lies on the other. So
keeping each ridge on its side of the sector that it faces covers edge against edge too.
"""

from typing import Any, NamedTuple

import numpy as np

from ridge_explorer.arrays import Flags, Indices, Reals
from ridge_explorer.cone.geometry import kinematics
from ridge_explorer.cone.geometry.crossing import BLOCKS, cut_through
from ridge_explorer.tolerances import CROSSING_DEPTH

REACH = 0.5  # radians; parts of the rim that are farther apart are not paired
MAX_TRAVEL = 0.4 * REACH  # two parts that both move this far cannot meet unless they were paired
LAYERED = 0.02  # radians; a ridge with sheet this near on both faces pairs with both
CLOSING = np.pi - REACH  # radians; a sharper fold could pass π before it is paired again
POLE = np.array([0.48, 0.6, 0.64])  # any direction that no ridge is likely to oppose
FORWARD = 1e-11  # breaks the tie when a ridge faces a ridge, the same way for both of them


class Pairs(NamedTuple):
    """Up to two sectors for each ridge. The gap is side × the ridge's height above the sector."""

    sectors: Any  # (rows, 2)
    sides: Any  # (rows, 2): +1 on the face that was up, −1 on the other, 0 for no sector

    def gaps(self, ridges: Reals) -> Reals:
        """The gap of each pair in radians, (n, 2), and infinite where there is no sector."""
        n, normals = len(ridges), kinematics.sector_normals(ridges)
        heights = np.einsum("ijk,ik->ij", normals[self.sectors[:n]], ridges)
        return np.where(self.sides[:n] != 0, self.sides[:n] * heights, np.inf)


def pair(ridges: Reals, folds: Reals, compartments: Indices, loaded: Pairs | None = None) -> Pairs:
    """Pair each of the `ridges`, (n, 3), with the sector that it faces, unless a wall parts them.

    Among many layers that choice is a guess. If the `loaded` pairs are given, they are preferred,
    and so are the places where the rim cuts itself. Far from equilibrium both would mislead.
    """
    n = len(ridges)
    (sector, behind), (side, other_side) = _facing_sectors(ridges, folds, compartments, loaded)

    # In a hollow the ridge must clear both sectors. Over a crest one is enough: the nearer.
    corner, neighbour = _nearer_corner(ridges, ridges, sector)
    hollow = side * folds[corner] > 0
    sectors, sides = np.stack([sector, neighbour], 1), np.stack([side, side * hollow], 1)
    between = ~hollow & (other_side != 0)  # two layers, so that it may press on both
    sectors[between, 1], sides[between, 1] = behind[between], other_side[between]
    _pair_closing_folds(folds, sectors, sides)
    own = np.arange(n)[:, None]
    apart = (sectors != own) & (sectors != (own - 1) % n)
    return Pairs(sectors, sides * (apart & _share_compartment(compartments, own, sectors)))


def _pair_closing_folds(folds: Reals, sectors: Indices, sides: Reals) -> None:
    """Add the pairs that keep a fold from passing π. Its two sectors hide each other from a search.

    The ridge after the fold always gets one, and the ridge before it if it has room.
    """
    n = len(folds)
    for fold in np.flatnonzero(np.abs(folds) > CLOSING):
        for ridge, facing in (((fold + 1) % n, (fold - 1) % n), (fold - 1, fold)):
            column = int(sides[ridge, 0] != 0)
            has_room = sides[ridge, column] == 0 or ridge != fold - 1
            if has_room and facing not in sectors[ridge, sides[ridge] != 0]:
                sectors[ridge, column], sides[ridge, column] = facing, np.sign(folds[fold])


def _nearer_corner(ridges: Reals, points: Reals, sectors: Indices) -> tuple[Indices, Indices]:
    """The ridge of each sector that is nearer to its point, and the sector beyond that ridge."""
    n = len(ridges)
    ahead = np.einsum("ij,ij->i", points, ridges[(sectors + 1) % n] - ridges[sectors]) > 0
    return (sectors + ahead) % n, (sectors + 2 * ahead - 1) % n


def _share_compartment(compartments: Indices, ridge: Any, sector: Any) -> Flags:
    """Whether no wall parts a ridge from a sector. A ridge shares both its sectors' compartments.

    Two fingertips that glide on one wall can pass each other, and it then holds them the wrong
    way round. So the two halves are parted only by a wall between them.
    """
    n, there = len(compartments), compartments[sector]
    unparted = (compartments[0] == compartments[-1]) & (2 * ridge // n != 2 * sector // n)
    shared = (compartments[ridge] == there) | (compartments[ridge - 1] == there)
    return np.asarray(unparted | shared)


def _facing_sectors(
    ridges: Reals, folds: Reals, compartments: Indices, loaded: Pairs | None
) -> tuple[Indices, Reals]:
    """The sectors that each ridge may press on, and its side of each (±1, or 0), both (2, n).

    The first is the likeliest. The second is that of a layer close to the ridge's other face.
    """
    n, normals = len(ridges), kinematics.sector_normals(ridges)
    i, k, beyond = _close_approaches(ridges)
    # A simple curve touches itself with like faces, so the normals there are opposed.
    own, at = normals[i] + normals[i - 1], ridges[i]
    opposed = np.einsum("ij,ij->i", own, normals[k]) < 0
    # In a sharp hollow that may hold only for the other of its two sectors.
    corner, other = _nearer_corner(ridges, at, k)
    turned = ~opposed & (np.einsum("ij,ij->i", own, normals[other]) < 0)
    sides = _sides(ridges, folds, i, np.where(turned, other, k))
    turned &= (sides * folds[corner] > 0) & ((i - other) % n > 1)
    k, opposed = np.where(turned, other, k), opposed | turned
    heights = np.einsum("ij,ij->i", at, normals[k])
    gaps, distances = sides * heights, np.maximum(np.abs(heights), beyond)
    pierces = _pierces(ridges, i, k, gaps < -CROSSING_DEPTH)
    # A layer behind two others has no side, and seems to be passed. Where the layers lie on each
    # other only rounding tells their order, so they are judged by all of their run together.
    run = _runs(n, i, k, opposed)
    total, cuts = np.bincount(run, gaps)[run], np.bincount(run, pierces)[run]
    hidden = total < np.where(cuts, -REACH / 4, -10 * CROSSING_DEPTH)
    shared = np.any(
        [_share_compartment(compartments, i, (k + step) % n) for step in (-1, 0, 1)], axis=0
    )

    # A ridge can only press with the face on which it stands out.
    rank = np.maximum(gaps, beyond) + LAYERED * (sides * folds[i] > 0)
    likely = opposed & ~hidden
    if loaded is not None:
        same_stretch = (loaded.sectors[i] - k[:, None] + 1) % n <= 2
        kept = (same_stretch & (loaded.sides[i] == sides[:, None])).any(1)
        likely |= kept | pierces
        rank = np.where(kept, np.maximum(gaps, beyond) - CROSSING_DEPTH, rank)
    order = np.argsort(-rank)
    order = order[(likely & shared)[order]]
    sector, side = np.zeros((2, n), np.intp), np.zeros((2, n))
    sector[0, i[order]], side[0, i[order]] = k[order], sides[order]
    order = order[((sides != side[0, i]) & (distances < LAYERED))[order]]
    sector[1, i[order]], side[1, i[order]] = k[order], sides[order]
    return sector, side


def _runs(n: int, i: Indices, k: Indices, opposed: Flags) -> Indices:
    """A label that ridges i and their sectors k share while two layers run along each other."""
    run, keys = np.arange(len(i)), np.where(opposed, i * n + k, -1)
    order = np.argsort(keys)
    for back in (3, -1, 2, 0, 1):  # the likeliest last
        wanted = (i + 1) % n * n + (k - back) % n
        found = order[np.searchsorted(keys, wanted, sorter=order) % max(1, len(i))]
        run = np.where(opposed & (keys[found] == wanted), found, run)
    for _ in range(n.bit_length()):  # pointer jumping, to the end of each run
        run = run[run]
    return run


def _pierces(ridges: Reals, i: Indices, k: Indices, sunk: Flags) -> Flags:
    """Whether the rim beside each `sunk` ridge i does cut the rim beside its sector k."""
    pierces, n = np.zeros(len(i), bool), len(ridges)
    if sunk.any():
        own, other = np.mgrid[-1:1, -1:2].reshape(2, -1, 1)
        cuts = cut_through(ridges, ((i[sunk] + own) % n).ravel(), ((k[sunk] + other) % n).ravel())
        pierces[sunk] = cuts.reshape(len(own), -1).any(0)
    return pierces


def _close_approaches(ridges: Reals) -> tuple[Indices, Indices, Reals]:
    """Ridges i near another part of the rim, its nearest sectors k, and a bound on the distance."""
    n, middles = len(ridges), kinematics.sector_middles(ridges)
    stride = -(-n // BLOCKS)
    closeness = ridges @ middles[::stride].T
    around = np.concatenate([closeness[:, -1:], closeness, closeness[:, :1]], axis=1)
    sector_angle = np.arccos(np.clip(ridges[0] @ ridges[1], -1, 1))
    near = closeness > np.cos(min(np.pi, REACH + sector_angle / 2))
    i, block = np.nonzero(near & (closeness >= around[:, :-2]) & (closeness >= around[:, 2:]))
    offsets = np.arange(-stride, stride + 1)
    window = (stride * block[:, None] + offsets) % n
    cosines = np.einsum("ijk,ik->ij", middles[window], ridges[i])
    k = window[np.arange(len(i)), (cosines + FORWARD * offsets).argmax(1)]
    beyond = np.arccos(np.minimum(cosines.max(1), 1)) - sector_angle / 2
    other = (k != i) & (k != (i - 1) % n)
    return i[other], k[other], beyond[other]


def _sides(ridges: Reals, folds: Reals, i: Indices, k: Indices) -> Reals:
    """The side of sector k that ridge i belongs on, even if it touches it or has sunk into it.

    The rim between the two closes into a loop with two corners. By Gauss–Bonnet its folds and its
    area add up to 2π less the corners, modulo 4π. The corners make +π if the upper faces meet,
    and −π if the lower ones do.
    """
    areas = kinematics.solid_angles(ridges, np.roll(ridges, -1, axis=0), POLE)
    running = np.cumsum(folds + areas) - areas - folds / 2
    first, last = np.minimum(i, k), np.maximum(i, k)
    closing = kinematics.solid_angles(ridges[last], ridges[first], POLE)
    return np.asarray(np.sign(np.sin((running[last] - running[first] + closing) / 2)))
