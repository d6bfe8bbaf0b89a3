"""What keeps a free object rigid in Newton's model, in which its matrix could also strain it."""

from __future__ import annotations

import numpy as np
import scipy

from ridge_explorer.arrays import Reals

STIFFER = 100.0  # than anything that acts on the object


def stress_of(turn: Reals, gradient: Reals) -> Reals:
    """The symmetric S for which S `turn` is the part of a `gradient` that would strain it."""
    product = gradient @ turn.T
    return np.asarray((product + product.T) / 2)


def hessian(turn: Reals, stress: Reals, others: float, size: int) -> scipy.sparse.coo_array:
    """A stiffness against strain, and the curvature of the rotations under this `stress`.

    It is for the last nine of `size` unknowns, on which the `others` have at most that stiffness.
    """
    products = np.einsum("ik,jl->ijkl", np.eye(3), turn)
    strains = (products + products.swapaxes(0, 1)).reshape(9, 9)
    block = STIFFER * others * strains.T @ strains - np.kron(stress, np.eye(3))
    places = np.mgrid[size - 9 : size, size - 9 : size].reshape(2, -1)
    return scipy.sparse.coo_array((block.ravel(), tuple(places)), (size, size))
