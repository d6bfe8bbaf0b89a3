"""What holds a film: stiff springs along its pins or its glued edge, and across its seams."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import scipy
import shapely

from ridge_explorer import checks
from ridge_explorer.arrays import Indices, Reals
from ridge_explorer.film import energy
from ridge_explorer.film.assembly import along, pulled_back
from ridge_explorer.film.energy import Material
from ridge_explorer.film.mesh.layout import Discretisation
from ridge_explorer.sheet.patterns.hedgehog import Hedgehog
from ridge_explorer.sheet.patterns.pattern import Pattern, is_flat, outline_of, proto_ridge_lines

X, Y, Z = np.eye(3)
# How many times stiffer an edge's springs are than the element that they hold.
IN_PLANE, OUT_OF_PLANE = 2000, 1000
PINS_PER_ELEMENT = 3


class Springs(NamedTuple):
    """Each pulls one part of a point's position or slope toward a target.

    Attributes:
        rows: the matrix that gives those parts of a shape.
        targets: (k,).
        stiffnesses: (k,).
        points: where each acts on the flat film, (k, 2).
        directions: of the part, (k, 3).
        kinds: "pin", "mount", "virtual lamina", or "slope" for those that bear a couple.
    """

    rows: scipy.sparse.csr_array
    targets: Reals
    stiffnesses: Reals
    points: Reals
    directions: Reals
    kinds: np.ndarray[tuple[int], np.dtype[np.str_]]

    def forces(self, shape: Reals) -> Reals:
        """Along their directions, on the film."""
        return np.asarray(self.stiffnesses * (self.targets - self.rows @ shape.ravel()))


def springs(
    rows: scipy.sparse.csr_array,
    points: Reals,
    direction: Reals,
    target: Reals | float,
    stiffness: Reals | float,
    kind: str,
) -> Springs:
    """Springs in one `direction` on the vectors that `rows` sample."""
    ones = np.ones(len(points))
    directions = np.outer(ones, direction)
    kinds = np.full(len(points), kind)
    return Springs(
        along(rows, directions), target * ones, stiffness * ones, points, directions, kinds
    )


def joined(parts: list[Springs]) -> Springs | None:
    """All in one, or None."""
    if not parts:
        return None
    rows, *rest = zip(*parts, strict=True)
    return Springs(scipy.sparse.vstack(rows, "csr"), *map(np.concatenate, rest))


def placed(pattern: Pattern, mount: str, points: Reals) -> Reals:
    """Where points of the flat film, (k, 3), are laid: turned, and on pins with the hub at 0."""
    hub = outline_of(pattern).hub * (mount == "pins")
    return np.asarray((points - [hub.real, hub.imag, 0]) @ turning(pattern))


def turning(pattern: Pattern) -> Reals:
    """The matrix by which the pattern's `turn` multiplies row vectors."""
    angle = 0.0 if isinstance(pattern, Hedgehog) else pattern.turn
    c, s = math.cos(angle), math.sin(angle)
    return np.array([[c, s, 0], [-s, c, 0], [0, 0, 1]])


@dataclass(frozen=True)
class Axes:
    """The four curves of the flat film that lie along +x, +y, −x and −y once it has folded.

    They are the proto-ridges of a flat pattern, since no other curve can stay straight without
    stretching, and else radii. Each is a polar angle about the `hub`, by the log of the radius.
    """

    hub: complex
    logs: Reals  # (4, samples)
    angles: Reals

    @classmethod
    def of(cls, pattern: Pattern, on: Discretisation) -> Axes:
        """The axes of a pattern at its own stretch."""
        hub, quarters = outline_of(pattern).hub, np.pi / 2 * np.arange(4)[:, None]
        logs = np.tile([-20.0, 20.0], (4, 1))
        if isinstance(pattern, Hedgehog):
            inner = max(np.abs(on.lattice.flat @ [1, 1j]).min(), on.layout.thickness)
            logs[:, 0] = math.log(inner)
            swirl = math.tan(pattern.phi0 + pattern.alpha) * (logs - logs[:, :1])
            return cls(hub, logs, quarters + swirl)
        if not is_flat(pattern):
            return cls(hub, logs, quarters - pattern.turn + 0 * logs)
        arms = proto_ridge_lines(pattern, 4) @ [1, 1j] - hub
        return cls(hub, np.log(np.abs(arms) + 1e-9), np.unwrap(np.angle(arms)))

    def points(self, axis: int, on: Discretisation) -> Reals:
        """Some points of the film along one of them, a few to each element, from the hub out."""
        reach = np.abs(on.lattice.flat @ [1, 1j] - self.hub)
        radii = np.geomspace(max(reach.min(), 1e-3 * reach.max()), reach.max(), 800)
        places = self.hub + radii * np.exp(1j * self._angle(axis, radii))
        points = places[:, None].view(float)
        inside = shapely.dwithin(on.layout.region, shapely.points(points), 1e-4)
        points, steps = points[inside], np.abs(np.gradient(places))[inside]
        if not len(points):
            return np.zeros((0, 2))
        counts = np.cumsum(PINS_PER_ELEMENT * steps / on.mesh.sizes[on.basis.locate(points)])
        shares = np.linspace(counts[0], counts[-1], math.ceil(counts[-1]) + 1)
        return np.asarray(points[np.minimum(np.searchsorted(counts, shares), len(points) - 1)])

    def sides(self, points: Reals) -> Reals:
        """+1 for flat points that are well on the side of +x, −1 on that of −x, and else 0."""
        arms = points @ [1, 1j] - self.hub
        first, second = (self._angle(axis, np.abs(arms) + 1e-9) for axis in (1, 3))
        turn, span = ((x - first) % (2 * np.pi) for x in (np.angle(arms), second))
        clear = np.minimum(np.minimum(turn, 2 * np.pi - turn), np.abs(turn - span)) > 0.15
        return np.asarray(np.sign(turn - span) * (clear & (np.abs(arms) > 1e-3)))

    def _angle(self, axis: int, radii: Reals) -> Reals:
        return np.asarray(np.interp(np.log(radii), self.logs[axis], self.angles[axis]))


def pins(on: Discretisation, axes: Axes, height: float, stiffness: float) -> list[Springs]:
    """They hold the curves along ±x at y = 0 and at a `height`, and keep the film from drifting."""
    halves = [axes.points(axis, on) for axis in (0, 2)]
    if not len(points := np.concatenate(halves)):
        checks.refuse("mount", "pins", "another, since no part of the film is on the x axis")
    rows = on.basis.sampling(points)
    innermost = np.array([half[0] for half in halves if len(half)])
    mean = scipy.sparse.csr_array(on.basis.sampling(innermost).mean(0)[None])
    offset = np.abs(innermost @ [1, 1j] - axes.hub) @ [1, -1][: len(innermost)] / len(innermost)
    place = offset if len(halves[0]) else -offset
    return [
        springs(rows, points, Y, 0.0, stiffness, "pin"),
        springs(rows, points, Z, height, stiffness, "pin"),
        springs(mean, innermost[:1], X, place, stiffness, "pin"),
    ]


def virtual_lamina(on: Discretisation, axes: Axes, stiffness: float) -> list[Springs]:
    """The curves along ±y are between the two halves, so they stay in the plane x = 0."""
    points = np.concatenate([axes.points(axis, on) for axis in (1, 3)])
    if not len(points):
        return []
    return [springs(on.basis.sampling(points), points, X, 0.0, stiffness, "virtual lamina")]


def sides_on(on: Discretisation, edge: shapely.Geometry) -> Indices:
    """The sides of the mesh's boundary that lie along an `edge` of the outline."""
    sides = np.flatnonzero(on.mesh.twins < 0)
    middles = shapely.points(on.mesh.along(sides, np.array([0.5]))[0][:, 0])
    own, nearest = (shapely.distance(x, middles) for x in (edge, on.layout.region.boundary))
    return np.asarray(sides[own <= nearest + 1e-9])


class Edge:
    """Gauss's points along some sides of a mesh, and the rows that sample a shape there."""

    def __init__(
        self, on: Discretisation, sides: Indices, count: int, points: Reals | None = None
    ) -> None:
        shares, weights = np.polynomial.legendre.leggauss(count)
        own, tangents = on.mesh.along(sides, (1 + shares) / 2)
        self.points = own.reshape(-1, 2) if points is None else points
        self.lengths = (np.linalg.norm(tangents, axis=2) * weights / 2).ravel()
        elements = np.repeat(sides // 3, count)
        self.sizes = on.mesh.sizes[elements]
        functions = on.basis.at(elements, self.points[:, None], 3)[:, 0]
        self.value, self.x, self.y = (on.basis.rows(elements, functions[:, i]) for i in range(3))

    def stiffnesses(self, material: Material) -> tuple[Reals, Reals, Reals]:
        """Against sliding in the plane, moving out of it, and turning."""
        sliding = IN_PLANE * 2 * material.moduli[0] * self.lengths / self.sizes
        turning = OUT_OF_PLANE * material.rigidity * self.lengths / self.sizes
        return sliding, np.maximum(sliding, turning / self.sizes**2), turning


def glue(on: Discretisation, sides: Indices, flat: Reals, material: Material) -> list[Springs]:
    """The `sides` keep their place in the `flat` shape, and stay level."""
    edge = Edge(on, sides, 4)
    sliding, lifting, turning = edge.stiffnesses(material)
    places = edge.value @ flat
    return [
        *(
            springs(edge.value, edge.points, axis, places @ axis, stiffness, "mount")
            for axis, stiffness in ((X, sliding), (Y, sliding), (Z, lifting))
        ),
        *(springs(rows, edge.points, Z, 0.0, turning, "slope") for rows in (edge.x, edge.y)),
    ]


class Seams:
    """The two sides of a seam share their place and their normal. Their strains are their own."""

    def __init__(self, on: Discretisation, material: Material) -> None:
        one = Edge(on, on.mesh.seams[:, 0], 6)
        other = Edge(on, on.mesh.seams[:, 1], 6, one.points)
        _, self._joining, self._turning = one.stiffnesses(material)
        self._gaps = one.value - other.value
        order = np.arange(4 * len(one.points)).reshape(4, -1).T.ravel()
        self._tangents = scipy.sparse.vstack([one.x, one.y, other.x, other.y], "csr")[order]
        scalar = self._gaps.T @ scipy.sparse.diags_array(self._joining) @ self._gaps
        self._constant = scipy.sparse.kron(scalar, np.eye(3), "csr")

    def energy_and_gradient(self, shape: Reals) -> tuple[float, Reals]:
        """Of the springs."""
        gaps = self._gaps @ shape
        kinks = energy.kink_and_gradient((self._tangents @ shape).reshape(-1, 12))
        kinks, pulls = kinks * self._turning[:, None], gaps * self._joining[:, None]
        gradient = self._gaps.T @ pulls + self._tangents.T @ kinks[:, 1:].reshape(-1, 3)
        return float((pulls * gaps).sum() / 2 + kinks[:, 0].sum()), gradient

    def hessian(self, shape: Reals) -> scipy.sparse.csr_array:
        """Both of its triangles."""
        blocks = energy.kink_hessian((self._tangents @ shape).reshape(-1, 12))
        return self._constant + pulled_back(self._tangents, blocks * self._turning[:, None, None])
