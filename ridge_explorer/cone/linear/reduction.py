"""`riccati.minimise` for a GPU: by repeated halving, in O(log N) operations on many hinges each.

A stretch of the chain is known by how its far end turns, and what moment its near end bears, for
a given rotation of the near end and a given moment on the far one. Two neighbours join into one
stretch of the same form, so the chain is a binary tree. This is the parallel form of
linear-quadratic control (Särkkä and García-Fernández, IEEE Trans. Autom. Control 68, 2023).
"""

from typing import NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array

from ridge_explorer.cone.linear.riccati import Quadratic, Step
from ridge_explorer.space.vectors import dot, outer

# The columns of a matrix that acts on (x, 1, m), and masks that keep those of one end.
X, CONSTANT, MOMENT = slice(0, 3), slice(3, 4), slice(4, 7)
NEAR_END, FAR_END = 1.0 * (np.arange(7) < 4), 1.0 * (np.arange(7) >= 3)


class _Response(NamedTuple):
    """A rotation and a moment, as matrices (count, 3, 7) that act on (x, 1, m).

    x is the rotation of a stretch's near end, and m the moment on its far end. Two of the blocks
    are transposes of each other, but to use that would let the springs magnify their rounding.
    """

    rotation: Array
    moment: Array


def minimise(cost: Quadratic, ridges: Array, n: Array, *, convex: bool) -> tuple[Step, Array]:
    """The stationary step of a `cost` with no ties, and whether it is a minimum.

    The number of rows is a power of two. If the cost is known to be `convex`, that is not checked.
    """
    row = np.arange(len(ridges))[:, None]
    axes, coupling = (jnp.where(row < n, x, 0) for x in (ridges, cost.coupling))
    load = jnp.where(row < n, jnp.concatenate([coupling, cost.slope[:, None], axes], 1), 0)
    folding = -load / cost.curvature[:, None]
    on_sectors = jnp.concatenate([cost.stiffness, cost.torque[..., None]], -1)
    before = jnp.where(row[..., None] < n, jnp.pad(on_sectors[:-1], [(1, 0), (0, 0), (0, 3)]), 0)
    stretches = _Response(  # of the far end, and on the near one
        rotation=outer(axes, folding) + np.eye(3, 7),
        moment=outer(coupling, folding) + before + np.eye(3, 7, 4),
    )
    levels = []
    while len(stretches.rotation) > 1:
        near, far = (_Response(*(x[first::2] for x in stretches)) for first in (0, 1))
        # Without the barrier XLA would fuse levels, and compute the lower ones many times over.
        stretches, joints = jax.lax.optimization_barrier(_merge(near, far))
        levels.append((joints, far))

    whole = _Response(*(x[0] for x in stretches))
    base, last, moment, is_minimum = _solve_ends(whole, cost, on_sectors[n - 1])
    turns, moments = base[None], moment[None]
    beyond = (cost.end_stiffness[:3, :3] + cost.stiffness[n - 1])[None]
    for joints, far in reversed(levels):
        ends = jnp.concatenate([_homogeneous(turns), moments], -1)
        turns = _interleaved(turns, _matvec(joints.rotation, ends))
        moments = _interleaved(_matvec(joints.moment, ends), moments)
        turns, moments = jax.lax.optimization_barrier((turns, moments))
        beyond = jax.lax.optimization_barrier(_interleaved(_stiffness(far, beyond), beyond))

    folds = dot(folding, jnp.concatenate([_homogeneous(turns), moments], -1))
    rotations = jnp.where(row < n - 1, jnp.roll(turns, -1, 0), jnp.where(row < n, last, 0))
    pivots = cost.curvature + dot(axes, _matvec(beyond, axes))  # those of the Riccati sweep
    is_minimum = jnp.array(True) if convex else is_minimum & (pivots > 0).all()
    return Step(base, folds, rotations), is_minimum


def _merge(near: _Response, far: _Response) -> tuple[_Response, _Response]:
    """Merge neighbouring stretches: the response of each pair, and that of the joint within it."""
    yielding = _matmul(near.rotation[..., MOMENT], far.moment)
    turn = _solve_3x3(-yielding[..., X] + np.eye(3), near.rotation * NEAR_END + yielding * FAR_END)
    borne = _matmul(far.moment[..., X], turn) + far.moment * FAR_END
    both = _Response(
        rotation=_matmul(far.rotation[..., X], turn) + far.rotation * FAR_END,
        moment=_matmul(near.moment[..., MOMENT], borne) + near.moment * NEAR_END,
    )
    return both, _Response(turn, borne)


def _solve_ends(
    whole: _Response, cost: Quadratic, on_last: Array
) -> tuple[Array, Array, Array, Array]:
    """From the end conditions: the base's rotation, the last one, its moment, and convexity."""
    end, linear = cost.end_stiffness, cost.end_torque[:, None]
    stiffness, yielding = end[:3, :3] + on_last[:, X], whole.rotation[:, MOMENT]
    # Each of these acts on (p, 1).
    load = jnp.concatenate([end[:3, 3:], linear[:3] + on_last[:, CONSTANT]], 1)
    free = whole.rotation[:, :4] + _matmul(yielding, load)
    last = _solve_3x3(-_matmul(yielding, stiffness) + np.eye(3), free)
    moment = _matmul(stiffness, last) + load
    balance = jnp.concatenate([cost.base + end[3:, 3:], linear[3:]], 1) + whole.moment[:, :4]
    balance += _matmul(end[3:, :3], last) + _matmul(whole.moment[:, MOMENT], moment)

    base = -_solve_3x3(balance[:, X], balance[:, CONSTANT])[:, 0]
    rest, positive = balance[:, X], jnp.array(True)
    for _ in range(3):
        positive &= rest[0, 0] > 0
        rest = rest[1:, 1:] - outer(rest[1:, 0], rest[0, 1:] / rest[0, 0])
    return base, _matvec(last, _homogeneous(base)), _matvec(moment, _homogeneous(base)), positive


def _stiffness(stretches: _Response, beyond: Array) -> Array:
    """The stiffness, (count, 3, 3), at the near ends, if the far ends are held by `beyond`."""
    rotation, moment = stretches
    far_end = _solve_3x3(-_matmul(rotation[..., MOMENT], beyond) + np.eye(3), rotation[..., X])
    return moment[..., X] + _matmul(moment[..., MOMENT], _matmul(beyond, far_end))


def _solve_3x3(matrix: Array, right: Array) -> Array:
    """matrix⁻¹ right for 3 × 3 matrices, by elimination. Stiff springs make pivoting necessary."""

    def ordered(a: Array, b: Array) -> tuple[Array, Array]:
        swap = jnp.abs(b[..., :1]) > jnp.abs(a[..., :1])
        return jnp.where(swap, b, a), jnp.where(swap, a, b)

    def reduced(row: Array, by: Array) -> Array:
        return row[..., 1:] - row[..., :1] / by[..., :1] * by[..., 1:]

    a, b, c = jnp.unstack(jnp.concatenate([matrix, right], -1), axis=-2)
    a, b = ordered(a, b)
    a, c = ordered(a, c)
    b, c = ordered(reduced(b, a), reduced(c, a))
    c = reduced(c, b)
    z = c[..., 1:] / c[..., :1]
    y = (b[..., 2:] - b[..., 1:2] * z) / b[..., :1]
    x = (a[..., 3:] - a[..., 1:2] * y - a[..., 2:3] * z) / a[..., :1]
    return jnp.stack([x, y, z], -2)


def _matmul(a: Array, b: Array) -> Array:
    """a @ b, written out so that XLA fuses it."""
    first, *others = (outer(a[..., j], b[..., j, :]) for j in range(a.shape[-1]))
    return sum(others, first)


def _matvec(matrix: Array, vector: Array) -> Array:
    return dot(matrix, vector[..., None, :])


def _homogeneous(vectors: Array) -> Array:
    return jnp.concatenate([vectors, jnp.ones_like(vectors[..., :1])], -1)


def _interleaved(even: Array, odd: Array) -> Array:
    return jnp.stack([even, odd], 1).reshape(-1, *even.shape[1:])
