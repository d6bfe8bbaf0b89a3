"""Evenly spaced lines along a director, on any area, with its holes, defects and seams.

The method is Jobard and Lefer's (1997): each line seeds its neighbours one spacing to either side,
and ends where it comes too near another. Here the seeds where the director splays most go first,
so that lines run from a defect out to the edge, and later ones fill the wedges between them.

Points are complex numbers, and the unit of length within `_Filling` is the spacing.
"""

import cmath
import heapq
import itertools
import math
from collections import defaultdict
from collections.abc import Iterator

import numpy as np
import shapely

from ridge_explorer.arrays import Plane, Reals
from ridge_explorer.sheet.patterns.extension import Extension

# In spacings. Lines part until another fits between them, so they are 0.7 to 1.4 apart.
CLOSEST = 0.7
MARGIN = CLOSEST / 2  # from an edge
STEP = 1 / 3  # less than two margins, so that no step jumps a slit
SHORTEST = 1.0  # of a line that does not run from edge to edge
PITCH = 0.3  # of the director's samples
SHARPEST_TURN = 0.5  # radians in a step; a line ends at a defect or at a sharp seam
LEEWAY = 1.2  # by which the spacing may change, so that whole lines fit across a part
_AROUND = [complex(x, y) for x in (0, -1, 1) for y in (0, -1, 1)]


def streamlines(
    director: Extension, area: shapely.Geometry, spacing: float, turn: float = 0.0
) -> list[Reals]:
    """Polylines, (k, 2), about `spacing` apart, along a director that is turned by `turn` radians.

    The points of each are evenly spread, a third of a spacing apart. None is much nearer than
    that to an edge of the `area`, so a narrow part may have no line.
    """
    lines = []
    for part in shapely.get_parts(area):
        filling = _Filling(director, turn, part, spacing)
        start, fitted = filling.first_seed()
        if abs(fitted - 1) > 1e-3:
            filling = _Filling(director, turn, part, spacing * fitted)
        lines += [filling.unit * evenly(x, STEP) for x in filling.lines(start / fitted)]
    return [np.stack([line.real, line.imag], 1) for line in lines]


def evenly(line: Plane, longest: float) -> Plane:
    """The same line in equal steps, which are at most `longest`."""
    along = np.append(0, np.cumsum(np.abs(np.diff(line))))
    places = np.linspace(0, along[-1], math.ceil(along[-1] / longest - 1e-6) + 1)
    return np.asarray(np.interp(places, along, line))


class _Filling:
    """One connected area, and the lines that it has so far."""

    def __init__(self, director: Extension, turn: float, area: shapely.Polygon, unit: float):
        self.director, self.turn, self.unit = director, cmath.exp(1j * turn), unit
        self.area = shapely.transform(area, lambda points: points / unit)
        self.inner = self.area.buffer(-MARGIN)
        shapely.prepare([self.area, self.inner])
        # A line is traced a point at a time, which is far quicker on samples than on a formula.
        left, bottom, right, top = self.area.bounds
        self.corner = complex(left - 1.013, bottom - 1.017)
        x, y = np.ogrid[: right - left + 3 : PITCH, : top - bottom + 3 : PITCH]
        points = self.corner + x + 1j * y
        near = shapely.contains_xy(self.area.buffer(2 * PITCH), points.real, points.imag)
        parts = np.array_split(points[near] * unit, 1 + near.sum() // 100_000)
        self.squares = np.zeros(points.shape, complex)  # m², which is the same for m and −m
        self.squares[near] = np.concatenate([director.at(x)[0] for x in parts]) ** 2
        self.squares = np.nan_to_num(self.squares * self.turn**2)
        # The points in each unit square, with numbers that count along their lines.
        self.taken: dict[complex, list[tuple[complex, int]]] = defaultdict(list)
        self.numbers = itertools.count(1 << 32, 1 << 32)

    def first_seed(self) -> tuple[complex, float]:
        """A point in the widest part, and the spacing at which whole lines fit across there."""
        middle = complex(*shapely.maximum_inscribed_circle(self.area, 0.02).coords[0])
        across, most = 1j * self._along(middle, 1), round(self.area.length / STEP)
        if not across:
            return middle, 1.0
        back, ahead = (
            list(itertools.islice(self._steps(middle, way, self.area, 1j), most))
            for way in (-across, across)
        )
        line = np.array([*back[::-1], middle, *ahead])
        along = np.append(0, np.cumsum(np.abs(np.diff(line))))
        if not along[-1]:
            return middle, 1.0
        fitted = along[-1] / max(1, round(along[-1]))
        place = (min(along[len(back)], 0.999 * along[-1]) // fitted + 0.5) * fitted
        return complex(np.interp(place, along, line)), min(max(fitted, 1 / LEEWAY), LEEWAY)

    def lines(self, start: complex) -> Iterator[Plane]:
        """Fill the area. Seeds beside a line go first, then those by an edge, then narrow gaps."""
        order = itertools.count()
        # Each is its rank, −splay, a tie-break, its place, and the way back to the line it is from.
        seeds = [(0, 0.0, next(order), start, 0j)]
        for rank, inset in ((1, 0.5), (3, 1.02 * MARGIN)):
            edge = shapely.get_coordinates(self.area.buffer(-inset).segmentize(STEP)) @ [1, 1j]
            seeds += [(rank, 0.0, next(order), seed, 0j) for seed in edge.tolist()]
        while seeds:
            rank, splay, _, seed, back = heapq.heappop(seeds)
            is_in = self._holds(self.inner, seed)
            room = self._room(seed) if is_in else 0.5
            if room < (CLOSEST if rank > 1 else 0.95):
                if back and room > 2 * CLOSEST - 1:
                    heapq.heappush(seeds, (2, splay, next(order), seed + back * (1 - room) / 2, 0j))
                continue
            if (line := self._line(seed)) is None:
                continue
            yield line
            line = line[::2]
            m, gradient = self.director.at(line * self.unit)
            normals = np.nan_to_num(1j * m * self.turn)
            splays = np.nan_to_num(np.abs((gradient * normals.conj()).real) * self.unit).round(4)
            for at, normal, size in zip(
                *(x.tolist() for x in (line, normals, splays)), strict=True
            ):
                for side in (normal, -normal):
                    heapq.heappush(seeds, (0, -size, next(order), at + side, -side))

    def _line(self, seed: complex) -> Plane | None:
        """The line through a seed, which then takes up its room. None if it is too short."""
        if not (heading := self._along(seed, 1)):
            return None
        first, points, free_ends = next(self.numbers), {0: seed}, 0
        self.taken[_square(seed)].append((seed, first))
        for way in (1, -1):
            closing = False
            for count, at in enumerate(self._steps(seed, way * heading, self.inner), 1):
                if not closing and self._room(at, first + way * count) < CLOSEST:
                    break
                points[way * count] = at
                self.taken[_square(at)].append((at, first + way * count))
                closing = way == 1 and count * STEP > 3 and self._leads_to(at, seed)
                if closing and abs(at - seed) < 1.1 * STEP:
                    return np.array([*points.values(), seed])
            else:
                free_ends += 1
        line = np.array([points[k] for k in sorted(points)])
        if np.abs(np.diff(line)).sum() > (0.1 if free_ends == 2 else SHORTEST):
            return line
        for at in points.values():
            self.taken[_square(at)].pop()
        return None

    def _steps(
        self, at: complex, heading: complex, within: shapely.Geometry, turn: complex = 1
    ) -> Iterator[complex]:
        """The midpoint rule, up to the edge of an area or to a sharp turn."""
        while True:
            guess = self._along(at, heading, turn)
            before, heading = heading, self._along(at + STEP / 2 * guess, heading, turn)
            if (heading * before.conjugate()).real < math.cos(SHARPEST_TURN):
                return
            if not self._holds(within, at + STEP * heading):
                break
            at += STEP * heading
            yield at
        for halving in range(1, 12):
            ahead = at + STEP * heading / 2**halving
            at = ahead if self._holds(within, ahead) else at
        yield at

    def _along(self, at: complex, like: complex, turn: complex = 1) -> complex:
        """The unit director on the side of `like`, or 0 where it has no value."""
        place, item = (at - self.corner) / PITCH, self.squares.item
        (i, u), (j, v) = divmod(place.real, 1), divmod(place.imag, 1)
        i, j = int(i), int(j)
        lower = item(i, j) * (1 - u) + item(i + 1, j) * u
        upper = item(i, j + 1) * (1 - u) + item(i + 1, j + 1) * u
        m = turn * cmath.sqrt(lower * (1 - v) + upper * v)
        return m and m / math.copysign(abs(m), (m * like.conjugate()).real)

    def _leads_to(self, at: complex, seed: complex) -> bool:
        """True if a line has come round so exactly that it can be closed."""
        chord = seed - at
        if not 0 < abs(chord) < CLOSEST + 1.2 * STEP:
            return False
        return abs(cmath.phase(self._along(at + chord / 2, chord) * chord.conjugate())) < 0.03

    def _room(self, at: complex, number: int = 0) -> float:
        """The distance, up to 1, to any point but the neighbours of the one with this `number`."""
        square, least = _square(at), 1.0
        for step in _AROUND:
            for point, other in self.taken.get(square + step, ()):
                if (distance := abs(point - at)) < least and abs(other - number) > 4:
                    least = distance
        return least

    @staticmethod
    def _holds(area: shapely.Geometry, at: complex) -> bool:
        return bool(shapely.contains_xy(area, at.real, at.imag))


def _square(at: complex) -> complex:
    return complex(at.real // 1, at.imag // 1)
