"""The interface of a term of the potential, and the configuration at which one is evaluated."""

from __future__ import annotations

from abc import ABC, abstractmethod
from dataclasses import dataclass, field

import numpy as np
import scipy

from ridge_explorer.arrays import Reals
from ridge_explorer.film.contact.gaps import Gaps
from ridge_explorer.film.contact.pairs import Pairs
from ridge_explorer.space.surface import Contacts


@dataclass(frozen=True, eq=False)
class Configuration:
    """The unknowns, with the geometry that several terms read.

    Attributes:
        unknowns: the mesh's coefficients, and then a moving body's displacement, (n, 3).
        shape: the mesh's coefficients alone, (size, 3).
        jets: the shape's derivatives at the points of the quadrature, (m, 16, 5, 3).
        strain: the membrane strain whose stress goes into the Hessian, or None for the shape's own.
        positions: of the lattice's points and then of the body's, (k, 3).
        pairs: the corners, edges and faces that overlap.
        active_gaps: the gaps of those pairs, and then of the points that overlap a plane.
        tractions: those of friction that go into the Hessian, or None for the shape's own.
        is_balanced: False if the contacts' forces are too far off for the Hessian to turn them.
    """

    unknowns: Reals
    shape: Reals
    jets: Reals
    strain: Reals | None
    positions: Reals
    pairs: Pairs
    active_gaps: Gaps
    tractions: Reals | None = field(default=None, kw_only=True)
    is_balanced: bool = field(default=True, kw_only=True)


class Term(ABC):
    """One part of the potential, in G t³.

    Its gradient and its Hessian may end at the last unknown on which it depends.
    """

    @abstractmethod
    def evaluate(self, at: Configuration) -> tuple[float, Reals]:
        """The value, and its gradient by the unknowns, (n, 3)."""

    def hessian(self, at: Configuration) -> scipy.sparse.sparray | None:
        """By the raveled unknowns, or None if it is zero. Its upper blocks are not read."""
        return None

    def forces(self, at: Configuration) -> list[Contacts]:
        """The forces that this term puts on the film from outside, and where they act."""
        return []

    def couple(self, at: Configuration) -> Reals:
        """Its moment on the film, apart from that of the `forces`, (3,)."""
        return np.zeros(3)
