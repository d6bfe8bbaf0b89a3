"""From fold angles to ridges in space, and the energy of the folds.

Sector k lies between ridges k and k + 1. Its frame is the one before, turned by the sector angle
about the normal and by fold k about ridge k. So sectors are rigid and no shape is singular.

Arrays are padded to a *capacity* of at least n rows, so that one compiled program serves many n.
Folds are zero in the padding; nothing else there has a meaning.
"""

from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array

from ridge_explorer.arrays import Reals
from ridge_explorer.cone.geometry import rotation
from ridge_explorer.solving.devices import PARALLEL
from ridge_explorer.space.vectors import unit


class Pose(NamedTuple):
    """The unknowns of the cone: how it is turned as a whole, and its fold angles in radians."""

    base: Any  # (4,) the unit quaternion of the frame at ridge 0, before its fold
    folds: Any  # (capacity,) positive for a valley


class Cone(NamedTuple):
    """The unit vectors along the ridges and normal to the sectors, for one `Pose`."""

    ridges: Array  # (capacity, 3)
    normals: Array  # (capacity, 3) of the sectors
    seam: Array  # (4,) the rotation from the base frame to the last one: 1 if the fan closes


def energy(folds: Array, weights: Array) -> Array:
    """The fold energy F_r = Σ w θ², for fold angles θ in radians and ridge weights w."""
    return (weights * folds**2).sum()


@jax.jit
def place(pose: Pose, sector_angle: Array, n: Array) -> Cone:
    """Forward kinematics: compose the rotations of the first `n` sectors, from the base on."""
    cos, sin = jnp.cos(pose.folds / 2), jnp.sin(pose.folds / 2)
    c, s = jnp.cos(sector_angle / 2), jnp.sin(sector_angle / 2)
    fold_and_cross = jnp.stack([cos * c, sin * c, -sin * s, cos * s], -1)

    def next_sector(k: Array, carry: tuple[Array, Array]) -> tuple[Array, Array]:
        frame, frames = carry
        frame = rotation.compose(frame, fold_and_cross[k])
        return frame, frames.at[k].set(frame)

    if PARALLEL.value:
        turns = jnp.where(np.arange(len(cos))[:, None] < n, fold_and_cross, np.eye(4)[0])
        far_edges = rotation.compose(pose.base, jax.lax.associative_scan(rotation.compose, turns))
        last = far_edges[-1]
    else:
        start = (pose.base, jnp.broadcast_to(pose.base, fold_and_cross.shape))
        last, far_edges = jax.lax.fori_loop(0, n, next_sector, start)
    frames = rotation.compose(far_edges, jnp.stack([c, 0 * c, 0 * c, -s]))
    # Once round the apex is a full turn, which is the quaternion −1.
    seam = -rotation.compose(last, rotation.inverse(pose.base))
    return Cone(*rotation.first_and_third_axes(frames), seam)


def move(pose: Pose, base_rotation: Array, fold_change: Array) -> Pose:
    """The pose turned by the rotation vector p, (3,), with its folds changed by u."""
    return Pose(rotation.turn(pose.base, base_rotation), pose.folds + fold_change)


def sector_normals(ridges: Reals) -> Reals:
    """The unit normals, (n, 3), of a closed cone's sectors, on the face that was up."""
    a, b = ridges, np.concatenate([ridges[1:], ridges[:1]])
    # np.cross spends most of its time on its general case.
    normals = a[:, [1, 2, 0]] * b[:, [2, 0, 1]] - a[:, [2, 0, 1]] * b[:, [1, 2, 0]]
    return unit(normals)


def sector_middles(ridges: Reals) -> Reals:
    """The unit vectors that halve a closed cone's sectors."""
    return unit(ridges + np.concatenate([ridges[1:], ridges[:1]]))


def solid_angles(a: Reals, b: Reals, eye: Reals) -> Reals:
    """The signed areas of the spherical triangles (e, a, b), for unit vectors e and rows a and b.

    By Van Oosterom and Strackee's formula, tan(Ω/2) = e·(a × b) / (1 + e·a + e·b + a·b).
    """
    x, y, z = eye
    volumes = np.einsum("ij,ij->i", a @ [[0, z, -y], [-z, 0, x], [y, -x, 0]], b)
    return np.asarray(2 * np.arctan2(volumes, 1 + (a + b) @ eye + np.einsum("ij,ij->i", a, b)))
