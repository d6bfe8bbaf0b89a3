"""The types of the NumPy arrays that the packages pass to each other."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

Reals = NDArray[np.float64]
Plane = NDArray[np.complex128]  # points or vectors of the plane, as x + iy
Indices = NDArray[np.intp]
Flags = NDArray[np.bool_]


def sides_of(bounds: Sequence[float]) -> Reals:
    """The width and the height of the box (left, bottom, right, top)."""
    return np.asarray(np.ptp(np.reshape(bounds, (2, 2)), axis=0), float)
