"""What holds a film: stiff springs along its pins, its glued edge or a virtual lamina."""

from __future__ import annotations

import functools
from dataclasses import dataclass

import numpy as np
import scipy

from ridge_explorer import checks
from ridge_explorer.arrays import Indices, Reals
from ridge_explorer.film.matrices import assembled_hessian, spread
from ridge_explorer.film.mesh.elements import Elements
from ridge_explorer.film.rest_state import RestState
from ridge_explorer.film.terms.axes import Axes
from ridge_explorer.film.terms.edge import Edge
from ridge_explorer.film.terms.term import Configuration, Term
from ridge_explorer.space.surface import Contacts

X, Y, Z = np.eye(3)


@dataclass(frozen=True, eq=False)
class Springs(Term):
    """Linear springs on k vectors of a shape, each of which is a position or a tangent.

    Attributes:
        kind: the name under which their forces are reported, or "slope" if they bear a couple.
        sampling: the matrix that gives the vectors from the coefficients, (k, size).
        targets: toward which the vectors are pulled, (k, 3) or (3,).
        stiffnesses: along x, y and z, (k, 3) or (3,).
    """

    kind: str
    sampling: scipy.sparse.csr_array
    targets: Reals
    stiffnesses: Reals

    def evaluate(self, at: Configuration) -> tuple[float, Reals]:
        extensions = self.sampling @ at.shape - self.targets
        tensions = self.stiffnesses * extensions
        return float(np.vdot(tensions, extensions)) / 2, spread(
            self.sampling, np.arange(len(tensions)), tensions
        )

    def hessian(self, at: Configuration) -> scipy.sparse.bsr_array:
        return self._hessian

    def forces(self, at: Configuration) -> list[Contacts]:
        points = self.sampling @ at.shape
        kinds, pulls = np.full(len(points), self.kind), self.stiffnesses * (self.targets - points)
        return [Contacts(kinds, points, pulls, np.ones(len(points), bool))] * (self.kind != "slope")

    def couple(self, at: Configuration) -> Reals:
        return np.asarray(np.cross(self.evaluate(at)[1], at.shape).sum(0) * (self.kind == "slope"))

    @functools.cached_property
    def _hessian(self) -> scipy.sparse.bsr_array:
        rows = np.arange(self.sampling.shape[0])[:, None]
        blocks = np.broadcast_to(self.stiffnesses, (len(rows), 3))[..., None] * np.eye(3)
        return assembled_hessian(self.sampling, rows, blocks)


def pins(
    elements: Elements, axes: Axes, height: float, stiffness: float, *, curls: bool = False
) -> list[Springs]:
    """Hold the curves along ±x at y = 0 and at a `height`. They slide, but their middle stays.

    No line of a film that `curls` stays straight, so it has only the two innermost pins.
    """
    first = elements.layout.thickness / 2 if curls else None
    halves = [axes.points(axis, elements, first)[: 1 if curls else None] for axis in (0, 2)]
    if not len(points := np.concatenate(halves)):
        checks.refuse("mount", "pins", "another, since no part of the film is on the x axis")
    innermost = np.array([half[0] for half in halves if len(half)])
    middle = scipy.sparse.csr_array(elements.basis.sampling(innermost).mean(0)[None])
    offset = np.abs(innermost @ [1, 1j] - axes.hub) @ [1, -1][: len(innermost)] / len(innermost)
    return [
        Springs("pin", elements.basis.sampling(points), height * Z, stiffness * (Y + Z)),
        Springs("pin", middle, (offset if len(halves[0]) else -offset) * X, stiffness * X),
    ]


def virtual_lamina(elements: Elements, axes: Axes, stiffness: float) -> list[Springs]:
    """The curves along ±y are between the two halves, so they stay in the plane x = 0."""
    points = np.concatenate([axes.points(axis, elements) for axis in (1, 3)])
    if not len(points):
        return []
    return [Springs("virtual lamina", elements.basis.sampling(points), 0 * X, stiffness * X)]


def glue(elements: Elements, sides: Indices, flat: Reals, rest: RestState) -> list[Springs]:
    """The `sides` keep their place in the `flat` shape, and stay level."""
    edge = Edge(elements, sides, 4)
    sliding, lifting, turning = edge.stiffnesses(rest)
    tangents = scipy.sparse.vstack([edge.x, edge.y], "csr")
    return [
        Springs("mount", edge.value, edge.value @ flat, np.c_[sliding, sliding, lifting]),
        Springs("slope", tangents, 0 * Z, np.outer(np.tile(turning, 2), Z)),
    ]
