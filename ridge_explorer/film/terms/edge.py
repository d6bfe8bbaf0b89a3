"""Sums over a part of a mesh, such as some sides, and the stiffness of springs that hold it."""

import numpy as np

from ridge_explorer.arrays import Indices, Reals
from ridge_explorer.film.mesh.elements import Elements
from ridge_explorer.film.rest_state import RestState

# How many times stiffer an edge's springs are than the element that they hold.
IN_PLANE, OUT_OF_PLANE = 2000, 1000


class Site:
    """Some `points` of a mesh, in the elements `owners`, over which a quantity is summed.

    Attributes:
        lengths: how much of an edge each point stands for, as far as stiffness goes.
        shares: its part of the whole site.
        value, x, y: the matrices that give a shape and its two tangents there.
    """

    def __init__(
        self, elements: Elements, owners: Indices, points: Reals, lengths: Reals, weights: Reals
    ) -> None:
        self.points, self.lengths, self.shares = points, lengths, weights / weights.sum()
        self._owners, self._sizes, basis = owners, elements.mesh.sizes[owners], elements.basis
        functions = basis.at(owners, points[:, None], 3)[:, 0]
        self.value, self.x, self.y = (basis.rows(owners, functions[:, i]) for i in range(3))

    def stiffnesses(self, rest: RestState, *others: "Site") -> tuple[Reals, Reals, Reals]:
        """At each point: against sliding in the plane, moving out of it, and turning.

        If it is joined to `others`, the softest side counts, since that is where the joint gives.
        """
        moduli = np.min([rest.moduli[x._owners].mean(1) for x in (self, *others)], 0)
        stretching, bending = moduli.T * self.lengths / self._sizes
        sliding, turning = IN_PLANE * 2 * stretching, OUT_OF_PLANE * 4 * bending
        return sliding, np.maximum(sliding, turning / self._sizes**2), turning


class Edge(Site):
    """`count` of Gauss's points along each of some `sides`, or else the given `points`."""

    def __init__(
        self, elements: Elements, sides: Indices, count: int, points: Reals | None = None
    ) -> None:
        shares, weights = np.polynomial.legendre.leggauss(count)
        own, tangents = elements.mesh.along(sides, (1 + shares) / 2)
        lengths = (np.linalg.norm(tangents, axis=2) * weights / 2).ravel()
        points = own.reshape(-1, 2) if points is None else points
        super().__init__(elements, np.repeat(sides // 3, count), points, lengths, lengths)
