"""Products of vectors over any leading axes.

For JAX they are sums of broadcasts, which XLA fuses. Its matrix routines cost more to call than
these few multiplications do.
"""

import numpy as np
from jax import Array
from jax.typing import ArrayLike

from ridge_explorer.arrays import Reals


def outer(a: Array, b: Array) -> Array:
    """a ⊗ b on the last axis."""
    return a[..., :, None] * b[..., None, :]


def dot(a: Array, b: ArrayLike) -> Array:
    """a · b on the last axis."""
    return (a * b).sum(-1)


def unit(vectors: Reals) -> Reals:
    """The directions of `vectors`. Zero stays zero."""
    squares = np.einsum("...i,...i", vectors, vectors)
    return np.asarray(vectors / np.sqrt(squares + 1e-300)[..., None])
