"""Minimising a quadratic cost on a chain of N hinges in O(N), by a Riccati recursion.

The chain is a control problem. Its state is x = (ω, p, z, 1): the rotation of the present sector,
that of the base, the tension of each tie between distant sectors, and a constant that carries
the linear terms. Hinge k adds u_k r_k to ω. The base is three more hinges at the start.
Eliminating the hinges from the last to the first is an LDLᵀ factorisation, so the signs of its
pivots also tell if the cost is convex.
"""

from typing import NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array

from ridge_explorer.space.vectors import dot, outer

BLOCK = 8  # hinges that update the ties' matrix at once, which saves passes over it


class Ties(NamedTuple):
    """Springs between distant sectors. One is stretched by its offset + Σ lever · ω of its ends."""

    rows: Array  # (2, ties)
    levers: Array  # (2, 3, ties)
    offsets: Array  # (ties,)

    @classmethod
    def none(cls) -> "Ties":
        """No ties."""
        return cls(jnp.zeros((2, 0), int), jnp.zeros((2, 3, 0)), jnp.zeros(0))

    def joined(self, others: "Ties") -> "Ties":
        """These ties, and then the `others`."""
        return Ties(*(jnp.concatenate(both, -1) for both in zip(self, others, strict=True)))


class Quadratic(NamedTuple):
    """A cost in the step (p, u), where u_k turns sector k and all after it by u_k r_k:

    Σ_k [slope u + ½ curvature u² + u coupling·ω + torque·ω + ½ ω·stiffness ω]_k
    + ½ |stretch of the ties|² + ½ p·base p + end_torque·y + ½ y·end_stiffness y,
    with y = (ω of the last sector, p).
    """

    slope: Array  # (capacity,)
    curvature: Array  # (capacity,)
    coupling: Array  # (capacity, 3), at right angles to the ridge
    torque: Array  # (capacity, 3)
    stiffness: Array  # (capacity, 3, 3)
    ties: Ties
    base: Array  # (3, 3)
    end_torque: Array  # (6,)
    end_stiffness: Array  # (6, 6)


class Step(NamedTuple):
    """A small change of the cone's pose, in radians."""

    base: Array  # (3,) p, the rotation vector of the base frame
    folds: Array  # (capacity,) u, the change of each fold
    rotations: Array  # (capacity, 3) ω, the rotation vector that results for each sector


class _Sweep(NamedTuple):
    value: Array  # (6, 7): the cost-to-go, in (ω, p) and the constant
    gains: Array
    pivots: Array
    tied: Array  # (6, ties): its columns for the tensions
    tie_rows: Array  # (hinges, ties): the ties' part of each row that was eliminated


def minimise(cost: Quadratic, ridges: Array, n: Array) -> tuple[Step, Array, Array]:
    """The stationary step of `cost`, the tensions of its ties, and whether it is a minimum.

    This is the Riccati recursion of linear-quadratic control. Let V be the Hessian of the cost of
    all that follows hinge k, and a its axis. Minimising over u_k leaves V − g gᵀ/d, with the row
    g = V a + coupling and the pivot d = a·V a + curvature. A forward pass then gives each
    u_k = −g·x/d. The ties border this system, and their Schur complement is solved densely, so
    the work is O(N (1 + ties²) + ties³).

    Args:
        cost: with arrays of `capacity` rows.
        ridges: the hinges' axes, (capacity, 3).
        n: the number of rows that count.
    """
    ties = len(cost.ties.offsets)

    def with_base_hinges(*per_fold: Array) -> Array:
        rows = jnp.concatenate(per_fold, -1)
        return jnp.pad(rows, [(3, 0)] + [(0, 0)] * (rows.ndim - 1))

    axes = jnp.concatenate([np.tile(np.eye(3), 2), jnp.pad(ridges, [(0, 0), (0, 3)])])
    curvatures = with_base_hinges(cost.curvature)
    couplings = with_base_hinges(cost.coupling, 0 * cost.coupling, cost.slope[:, None])
    stages = with_base_hinges(
        cost.stiffness, jnp.zeros_like(cost.stiffness), cost.torque[..., None]
    )

    # The cost-to-go is a symmetric matrix. The hinges act on its first six rows only. The ties'
    # columns are kept apart from the others, so that a sheet without ties pays nothing for them.
    def eliminate(i: Array, now: _Sweep) -> _Sweep:
        k = n + 2 - i
        value = now.value + jnp.pad(stages[k], [(0, 3), (0, 0)])
        response = _along(axes[k], value)
        pivot = dot(response[:6], axes[k]) + curvatures[k]
        row = response + couplings[k]
        gain = row / pivot
        now = now._replace(
            value=value - outer(row[:6], gain),
            gains=now.gains.at[k].set(gain),
            pivots=now.pivots.at[k].set(pivot),
        )
        if not ties:
            return now
        near, far = (cost.ties.rows == k - 3)[:, None] * cost.ties.levers
        tied = now.tied + jnp.pad(near + far, [(0, 3), (0, 0)])
        tie_row = _along(axes[k], tied)
        return now._replace(
            tied=tied - outer(gain[:6], tie_row), tie_rows=now.tie_rows.at[k].set(tie_row)
        )

    def substitute(k: Array, carry: tuple[Array, Array, Array]) -> tuple[Array, Array, Array]:
        state, turns, rotations = carry
        turn = feedforward[k] - dot(end.gains[k, :6], state)
        state = state + turn * axes[k]
        return state, turns.at[k].set(turn), rotations.at[k].set(state[:3])

    at_end = cost.end_stiffness + jnp.pad(cost.base, (3, 0))
    start = _Sweep(
        value=jnp.concatenate([at_end, cost.end_torque[:, None]], 1),
        gains=jnp.zeros_like(couplings),
        pivots=jnp.ones(len(axes)),
        tied=jnp.zeros((6, ties)),
        tie_rows=jnp.zeros((len(axes) + BLOCK, ties)),
    )
    end = jax.lax.fori_loop(0, n + 3, eliminate, start)
    feedforward, tensions, negative = -end.gains[:, 6], jnp.zeros(0), (~(end.pivots > 0)).sum()
    if ties:
        used = (cost.ties.levers != 0).any((0, 1))
        tensions, positive = _solve(_tie_system(end, cost.ties.offsets, n + 3), used)
        feedforward -= dot(end.tie_rows[:-BLOCK], tensions) / end.pivots
        # ½ t² is the stationary value of z t − ½ z², so each tie brings one negative pivot.
        negative -= positive
    no_step = (jnp.zeros(6), jnp.zeros(len(axes)), jnp.zeros((len(axes), 3)))
    _, turns, rotations = jax.lax.fori_loop(0, n + 3, substitute, no_step)
    return Step(turns[:3], turns[3:], rotations[3:]), tensions, negative == 0


def _along(axis: Array, rows: Array) -> Array:
    """axis @ rows, written out so that XLA fuses it."""
    return sum((axis[j] * rows[j] for j in range(1, len(axis))), axis[0] * rows[0])


def _tie_system(sweep: _Sweep, offsets: Array, hinges: Array) -> Array:
    """The Schur complement for the tensions z and the constant 1, (ties, ties + 1)."""
    pivots = jnp.pad(sweep.pivots, (0, BLOCK), constant_values=1)
    constants = jnp.pad(sweep.gains[:, 6:], [(0, BLOCK), (0, 0)])

    def add_block(block: Array, system: Array) -> Array:
        tie_rows, pivot, constant = (
            jax.lax.dynamic_slice_in_dim(x, BLOCK * block, BLOCK)
            for x in (sweep.tie_rows, pivots, constants)
        )
        gains = jax.lax.optimization_barrier(
            jnp.concatenate([tie_rows / pivot[:, None], constant], 1)
        )
        return system - sum(outer(tie_rows[j], gains[j]) for j in range(BLOCK))

    start = jnp.concatenate([-np.eye(len(offsets)), offsets[:, None]], 1)
    system: Array = jax.lax.fori_loop(0, (hinges + BLOCK - 1) // BLOCK, add_block, start)
    return system


def _solve(system: Array, used: Array) -> tuple[Array, Array]:
    """The z with system · (z, 1) = 0, by Gauss–Jordan, and the number of positive pivots."""
    size = len(system)

    def after(k: Array | int) -> Array:
        return jnp.where(used & (np.arange(size) > k), np.arange(size), size).min()

    def eliminate(carry: tuple[Array, Array, Array]) -> tuple[Array, Array, Array]:
        k, rows, positive = carry
        pivot = rows[k, k]
        # With the row and the column copied out first, XLA updates the matrix in place.
        column, gain = jax.lax.optimization_barrier((rows[:, k], rows[k] / pivot))
        return after(k), (rows - outer(column, gain)).at[k].set(gain), positive + (pivot > 0)

    start = (after(-1), system, jnp.array(0))
    _, rows, positive = jax.lax.while_loop(lambda carry: carry[0] < size, eliminate, start)
    return -rows[:, -1], positive
