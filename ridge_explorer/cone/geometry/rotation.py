"""Rotations as unit quaternions (w, x, y, z), over any leading axes."""

import jax.numpy as jnp
import numpy as np
from jax import Array

from ridge_explorer.arrays import Reals
from ridge_explorer.space.vectors import dot


def compose(p: Array, q: Array) -> Array:
    """The rotation q, then p."""
    a, b, c, d = jnp.unstack(p, axis=-1)
    w, x, y, z = jnp.unstack(q, axis=-1)
    product = [
        a * w - b * x - c * y - d * z,
        a * x + b * w + c * z - d * y,
        a * y - b * z + c * w + d * x,
        a * z + b * y - c * x + d * w,
    ]
    return jnp.stack(product, -1)


def inverse(q: Array) -> Array:
    """The rotation that undoes q."""
    return q * np.array([1.0, -1.0, -1.0, -1.0])


def turn(q: Array, rotation: Array) -> Array:
    """q, then a small rotation vector, which is followed to second order."""
    turned = compose(jnp.concatenate([jnp.ones(1), rotation / 2]), q)
    return turned / jnp.sqrt(dot(turned, turned))


def first_and_third_axes(q: Array) -> tuple[Array, Array]:
    """Where q takes e₁ and e₃."""
    w, x, y, z = jnp.unstack(q, axis=-1)
    norm = dot(q, q)[..., None]
    first = [w * w + x * x - y * y - z * z, 2 * (x * y + w * z), 2 * (x * z - w * y)]
    third = [2 * (x * z + w * y), 2 * (y * z - w * x), w * w - x * x - y * y + z * z]
    return jnp.stack(first, -1) / norm, jnp.stack(third, -1) / norm


def turned_on_host(q: Reals, rotation: Reals) -> Reals:
    """`turn` for NumPy arrays, which JAX would compile a program for."""
    w, v, half = q[0], q[1:], rotation / 2
    turned = np.array([w - half @ v, *(v + w * half + np.cross(half, v))])
    return np.asarray(turned / np.linalg.norm(turned))
