"""The lines of the director on the flat disk, evenly spaced: the paths that a printer follows.

Points are complex numbers here, and pairs (x, y) in what is returned.
"""

import functools
import math
from collections.abc import Callable
from typing import Any

import numpy as np

from ridge_explorer.arrays import Flags, Indices, Reals
from ridge_explorer.sheet.directors.director import Director, Plane
from ridge_explorer.sheet.patterns.field import DirectorField
from ridge_explorer.sheet.patterns.hedgehog import Hedgehog

Line = Reals  # (points, 2)

SPACING = 0.08  # between lines, in disk radii
CLOSEST = 0.6  # of the spacing; a line ends where it would come nearer to another
STEP = 0.02  # between the points of a line, at most
SEEDS = 512
COUNTS = (1, 2, 3, 4, 6, 8, 12, 16, 24, 32, 48, 64, 96)  # these thin out evenly, by halves


def director_lines(sheet: Hedgehog | DirectorField) -> tuple[Line, ...]:
    """Polylines along the director, between the core and the rim, in disk radii.

    They depend on neither λ₁ nor `turn`. A line that meets a seam has a corner exactly there.
    """
    if isinstance(sheet, Hedgehog):
        return _pairs(_spirals(sheet.alpha, sheet.core))
    return _traced(Director(sheet.angle, sheet.seams), sheet._hub, sheet.core)


def segments(lines: tuple[Line, ...]) -> Reals:
    """The same lines as one array of straight pieces, (pieces, 2 ends, 2)."""
    pieces = [np.stack([line[:-1], line[1:]], 1) for line in lines]
    return np.concatenate([np.zeros((0, 2, 2)), *pieces])


def _pairs(lines: list[Plane]) -> tuple[Line, ...]:
    return tuple(np.stack([line.real, line.imag], 1) for line in lines)


def _spirals(alpha: float, core: float) -> list[Plane]:
    """A hedgehog's lines in closed form, so that they are symmetric and move smoothly with α."""
    cos, heading = math.cos(alpha), complex(math.cos(alpha), math.sin(alpha))

    def inward(radius: float, run: float) -> Plane:
        """The spiral from (radius, 0), over `run` = ∫ds/r."""
        count = math.ceil(run / min(0.12, STEP / radius * 2)) + 1
        return np.asarray(radius * np.exp(-heading * np.linspace(0, run, count)))

    def crowded(count: int) -> float:
        """The radius within which so many spirals are too close."""
        return max(core, CLOSEST * SPACING * count / (2 * math.pi * cos))

    counts = [count for count in COUNTS if count <= 1.15 * 2 * math.pi * cos / SPACING]
    lines, total = [], max(counts, default=0)
    for k in range(total):
        peers = total // math.gcd(k, total)
        if total % 3 == 0 and k:  # the last three lines thin out to one
            peers = math.lcm(peers, 3)
        spiral = inward(1, -math.log(crowded(peers)) / cos)
        lines.append(spiral * np.exp(2j * np.pi * k / total))
    # Where even one spiral winds too tightly, single turns take its place.
    first = crowded(1) - SPACING if total else 1 - SPACING / 2
    for radius in np.arange(first, core, -SPACING):
        lines.append(inward(radius, min(2 * np.pi, math.log(radius / core) / cos)))
    return lines


@functools.lru_cache(maxsize=4)
def _traced(field: Director, hub: complex, core: float) -> tuple[Line, ...]:
    return _evenly_spaced(functools.partial(_paths, field, hub, core))


def _evenly_spaced(trace: Callable[[Plane], Plane]) -> tuple[Line, ...]:
    """Evenly spaced streamlines: trace one through each of `SEEDS` seeds, and keep those apart.

    `trace` goes both ways from seeds in the unit disk, (steps, 2, seeds), with NaN past the ends.
    """
    k = np.arange(SEEDS) + 0.5
    seeds = np.sqrt(k / SEEDS) * np.exp(1j * np.pi * (3 - math.sqrt(5)) * k)
    paths = trace(seeds)
    cell = SPACING / 10
    side = round(2.4 / cell)
    taken, stamp = np.zeros(side * side, bool), np.indices((21, 21)) - 10
    stamp = (side * stamp[0] + stamp[1])[np.hypot(*stamp) <= CLOSEST * SPACING / cell]

    def cells(points: Plane) -> Indices:
        index = np.round((points + 1.2 + 1.2j) / cell)
        return np.asarray(index.real * side + index.imag, np.intp)

    lines = []
    clearance = np.where(np.isfinite(paths[1]).any(0), 10.0, 0)
    while (free := clearance >= 0.95 * SPACING).any():
        seed = np.where(free, clearance, np.inf).argmin()
        back, ahead = (path[np.isfinite(path)] for path in paths[:, :, seed].T)
        back, ahead = (path[: _first_true(taken[cells(path)])] for path in (back, ahead))
        line, clearance[seed] = _without_overlap(back, ahead), 0
        if np.abs(np.diff(line)).sum() > SPACING:
            lines.append(line)
            taken[cells(line)[:, None] + stamp] = True
            clearance = np.minimum(clearance, np.abs(seeds[:, None] - line).min(1))
    return _pairs(lines)


def _first_true(marks: Flags) -> int:
    return int(np.append(marks, True).argmax())


def _without_overlap(back: Plane, ahead: Plane) -> Plane:
    """The line through two halves from one seed, cut where it comes round to itself."""
    line = np.concatenate([back[:0:-1], ahead])
    along = np.append(0, np.cumsum(np.abs(np.diff(line))))[: len(line)]
    apart = np.abs(line[:, None] - line)
    again = (apart < SPACING * CLOSEST) & (along[:, None] - along > 3 * apart + 2 * SPACING)
    end = _first_true(again.any(1))
    if end < len(line):  # go on to where it is nearest, so that a closed line closes
        end += _first_true(np.diff(apart[end:, again[end].argmax()]) > 0) + 1
    return line[:end]


def _paths(field: Director, hub: complex, core: float, seeds: Plane) -> Plane:
    """Streamlines both ways from each seed by the midpoint rule, (steps, 2, seeds), then NaN."""
    rays = np.exp(1j * np.array([*field.seams, np.nan]))

    def director(at: Plane, like: Any) -> Plane:
        inside = np.nan_to_num(at / np.maximum(1, np.abs(at)), nan=0.5)
        m = np.exp(1j * np.angle(field.at(inside)[0]))
        return np.asarray(np.where((m * np.conj(like)).real < 0, -m, m))

    def to_seam(at: Plane, step: Plane) -> tuple[Reals, Plane]:
        """The share of a step that leads to the first seam, and the way across that seam."""
        start, move = at[..., None] / rays, step[..., None] / rays
        share = -start.imag / move.imag
        share = np.where((share > 0) & (start.real + share * move.real > 0), share, np.inf)
        ray = rays[share.argmin(-1)]
        return share.min(-1), 1j * ray * np.sign((step / ray).imag)

    with np.errstate(all="ignore"):
        at = np.where(np.abs(seeds - hub) > core, np.stack([seeds, seeds]), np.nan)
        heading, path = director(at, 1) * [[-1], [1]], [at]
        while len(path) < np.pi / STEP + 20 and np.isfinite(at).any():
            length = np.minimum(STEP, 0.15 * np.abs(at - hub) + 2e-3)
            first = length * director(at, heading)
            clear = to_seam(at, first)[0] > 0.5
            step = np.where(clear, length * director(at + first / 2, first), first)
            share, across = to_seam(at, step)
            heading = np.where(share < 1, across, step)
            step *= np.minimum(1, share + 1e-9)
            along = (at * np.conj(step)).real / np.abs(step) ** 2
            to_rim = np.sqrt(along**2 + (1 - np.abs(at) ** 2) / np.abs(step) ** 2) - along
            going = (np.abs(at) < 1 - 1e-12) & (np.abs(at + step - hub) > core)
            at = np.where(going, at + step * np.minimum(1, to_rim), np.nan)
            path.append(at)
    return np.array([*path, np.nan * at])
