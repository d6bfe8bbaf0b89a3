"""Dead loads: forces that do not change as the film moves."""

from dataclasses import dataclass

import numpy as np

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


class Weight(DeadLoad):
    """The film's own weight, from that per flat area at the points of a `quadrature`."""

    def __init__(self, quadrature: Quadrature, per_area: Reals) -> None:
        super().__init__(quadrature.integrated(per_area[..., None] * [0, 0, -1]))
        self._total = float(np.vdot(per_area, quadrature.areas))

    def forces(self, at: Configuration) -> list[Contacts]:
        centre = -self.loads[:, 2] @ at.shape / self._total
        force = np.array([[0, 0, -self._total]])
        return [Contacts(np.array(["weight"]), centre[None], force, np.zeros(1, bool))]
