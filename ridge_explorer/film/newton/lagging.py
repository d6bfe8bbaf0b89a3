"""Bringing friction into agreement with the shape, between the steps of Newton's method."""

import math
from dataclasses import replace

import numpy as np

from ridge_explorer.arrays import Reals
from ridge_explorer.film.potential import Potential, State

NEAR = 1e-2  # of the energy; with a greater decrement the normal forces are mostly noise
ROUGH_MISS, FINE_MISS = 0.2, 0.02  # of the limit, by which tractions may miss the law on average
AGREED = 4.0  # times the root of the tolerance: how much a renewal may change the normal forces
LONGEST_MOVE = 0.1  # of an object's radius, after which its spots are renewed in any case
KEPT = 0.5  # of the old normal forces, when they swing to and fro


class Lagging:
    """What a minimisation knows of its friction.

    Attributes:
        tractions: those that the last step predicted, or None for the law's own.
        is_current: True if the spots were found just before the last step, and had hardly changed.
    """

    def __init__(self, state: State) -> None:
        self.tractions: Reals | None = None
        self.is_current = False
        self._renewed_at, self._change, self._kept, self._miss = state, math.inf, 0.0, math.inf
        self._is_new = False

    def follow(self, potential: Potential, before: State, after: State, tolerance: float) -> None:
        """Take note of a step of a minimisation that has this `tolerance` on its decrement."""
        assert potential.friction
        before = replace(before, tractions=self.tractions)
        self.tractions, self._miss = potential.friction.predicted(before, after)
        agrees = abs(self._change) < AGREED * math.sqrt(tolerance)
        self.is_current = self._is_new and self._miss < FINE_MISS and agrees
        self._is_new = False

    def renewed(self, potential: Potential, state: State, decrement: float) -> Potential:
        """The potential for the next step. The last one's `decrement` is a share of the energy."""
        assert potential.friction
        unknowns, moved = potential.unknowns, state.unknowns - self._renewed_at.unknowns
        is_far = unknowns.body_move(moved) > LONGEST_MOVE
        if not (is_far or (decrement < NEAR and self._miss < ROUGH_MISS)):
            return potential
        friction = potential.friction.renewed(state, kept := 0.0 if is_far else self._kept)
        old, new = potential.friction.limits.sum(), friction.limits.sum()
        change = float((new - old) / (np.maximum(new, old) + 1e-300) / (1 - kept))
        self._kept = KEPT * (change * self._change < 0 and abs(change) > abs(self._change) / 2)
        self._renewed_at, self._change, self._is_new, self.tractions = state, change, True, None
        return replace(potential, friction=friction)
