"""The types of the NumPy arrays that the packages pass to each other."""

import numpy as np
from numpy.typing import NDArray

Reals = NDArray[np.float64]
Plane = NDArray[np.complex128]  # points or vectors of the plane, as x + iy
Indices = NDArray[np.intp]
Flags = NDArray[np.bool_]
