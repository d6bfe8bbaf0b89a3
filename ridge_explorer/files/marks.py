"""The marks by which a printed sheet is aligned with the outline that it is cut by."""

import numpy as np

from ridge_explorer.arrays import Reals


def alignment_marks(points: Reals) -> list[Reals]:
    """Crosses just outside three corners of the box round `points`. Three show a mirror image."""
    low, high = points.min(0), points.max(0)
    arm = 0.015 * (high - low).max()
    low, high = low - 1.5 * arm, high + 1.5 * arm
    centres = np.array([[low[0], high[1]], high, [high[0], low[1]]])
    return [centre + arm * np.array([-axis, axis]) for centre in centres for axis in np.eye(2)]
