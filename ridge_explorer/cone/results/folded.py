"""A folded fan of ridges: the part of a cone's solution that its forces and surfaces come from."""

from typing import NamedTuple

from ridge_explorer.arrays import Reals
from ridge_explorer.cone.contact.self_contact import Pairs
from ridge_explorer.cone.geometry.fan import Fan
from ridge_explorer.solving.shapes import Shape


class Record(NamedTuple):
    """The solver's own variables, from which it can go on.

    Attributes:
        base: the frame of ridge 0, as a unit quaternion.
        gaps: from each ridge or sector to each thing that it may touch, (n, columns).
        contact: the multiplier of each gap.
        closure: the moment at the seam, (3,).
        pairs: the sectors that each ridge may touch, or None with no self-contact.
    """

    base: Reals
    gaps: Reals
    contact: Reals
    closure: Reals
    pairs: Pairs | None


class FoldedFan(Shape):
    """The geometry of a `Solution`, which documents these attributes."""

    ridges: Reals
    folds: Reals
    _fan: Fan
    _record: Record

    @property
    def mu(self) -> float:
        return self._fan.mu

    @property
    def n(self) -> int:
        return self._fan.n

    @property
    def lengths(self) -> Reals:
        return self._fan.lengths

    @property
    def weights(self) -> Reals:
        return self._fan.weights

    @property
    def _tips(self) -> Reals:
        """The outer end of each ridge, in disk radii, (n, 3)."""
        return self.ridges * self.lengths[:, None]
