"""Integrals along the sides of a mesh, and the stiffness of springs that hold them."""

import numpy as np

from ridge_explorer.arrays import Indices, Reals
from ridge_explorer.film.mesh.elements import Elements
from ridge_explorer.film.rest_state import RestState

# How many times stiffer an edge's springs are than the element that they hold.
IN_PLANE, OUT_OF_PLANE = 2000, 1000


class Edge:
    """`count` of Gauss's points along each of some `sides`, or else the given `points`.

    Attributes:
        lengths: the weight of each point.
        value, x, y: the matrices that give a shape and its two tangents there.
    """

    def __init__(
        self, elements: Elements, sides: Indices, count: int, points: Reals | None = None
    ) -> None:
        mesh, basis = elements.mesh, elements.basis
        shares, weights = np.polynomial.legendre.leggauss(count)
        own, tangents = mesh.along(sides, (1 + shares) / 2)
        self.points = own.reshape(-1, 2) if points is None else points
        self.lengths = (np.linalg.norm(tangents, axis=2) * weights / 2).ravel()
        self._owners = owners = np.repeat(sides // 3, count)
        self._sizes = mesh.sizes[owners]
        functions = basis.at(owners, self.points[:, None], 3)[:, 0]
        self.value, self.x, self.y = (basis.rows(owners, functions[:, i]) for i in range(3))

    def stiffnesses(self, rest: RestState, *others: "Edge") -> tuple[Reals, Reals, Reals]:
        """At each point: against sliding in the plane, moving out of it, and turning.

        If it is joined to `others`, the softest side counts, since that is where the joint gives.
        """
        moduli = np.min([rest.moduli[x._owners].mean(1) for x in (self, *others)], 0)
        stretching, bending = moduli.T * self.lengths / self._sizes
        sliding, turning = IN_PLANE * 2 * stretching, OUT_OF_PLANE * 4 * bending
        return sliding, np.maximum(sliding, turning / self._sizes**2), turning
