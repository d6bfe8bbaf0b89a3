"""Dead loads, which do not change as the film moves, and a thread that draws an object."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import scipy

from ridge_explorer.arrays import Reals
from ridge_explorer.film.mesh.quadrature import Quadrature
from ridge_explorer.film.terms.term import Configuration, Term
from ridge_explorer.space.surface import Contacts


@dataclass(frozen=True, eq=False)
class DeadLoad(Term):
    """The potential −f·u of constant forces f, (n, 3), on the unknowns u."""

    loads: Reals

    def evaluate(self, at: Configuration) -> tuple[float, Reals]:
        return -float(np.vdot(self.loads, at.unknowns[: len(self.loads)])), -self.loads


@dataclass(frozen=True, eq=False)
class Thread(Term):
    """It draws a free object's centre up by a `rise`, with this `stiffness`, and holds no more."""

    rise: float
    stiffness: float

    def tension(self, at: Configuration) -> float:
        """Its upward force on the object."""
        return self.stiffness * (self.rise - float(at.unknowns[len(at.shape), 2]))

    def evaluate(self, at: Configuration) -> tuple[float, Reals]:
        gradient, tension = np.zeros(at.unknowns.shape), self.tension(at)
        gradient[len(at.shape), 2] = -tension
        return tension**2 / (2 * self.stiffness), gradient

    def hessian(self, at: Configuration) -> scipy.sparse.coo_array:
        place = [at.shape.size + 2]
        return scipy.sparse.coo_array(([self.stiffness], (place, place)), (at.unknowns.size,) * 2)


class Weight(DeadLoad):
    """The film's own weight, from that per flat area at the points of a `quadrature`."""

    def __init__(self, quadrature: Quadrature, per_area: Reals) -> None:
        super().__init__(quadrature.integrated(per_area[..., None] * [0, 0, -1]))
        self._total = float(np.vdot(per_area, quadrature.areas))

    def forces(self, at: Configuration) -> list[Contacts]:
        centre = -self.loads[:, 2] @ at.shape / self._total
        force = np.array([[0, 0, -self._total]])
        return [Contacts(np.array(["weight"]), centre[None], force, np.zeros(1, bool))]
