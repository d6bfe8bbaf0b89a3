"""Proving that a fan has no shape between the table and a wedge.

Each half of the rim runs from pin to pin within a lune. Let φ be a ridge's angle from the first
pin. A sector can change φ by at most its own angle δ, and in a narrow lune by not much less. If no
run of such changes ends on the second pin, there is no shape, whether or not it may cross itself.
"""

import numpy as np

from ridge_explorer.space.bodies.body import faces_of
from ridge_explorer.space.obstacles import Obstacles

CELLS = 720  # in φ. Each step is allowed a cell of slack, so rounding cannot make a proof.


def too_narrow(obstacles: Obstacles, mu: float, n: int) -> bool:
    """True if it is proved that `n` sectors at this μ fit no shape. False proves nothing."""
    faces = faces_of(obstacles.body)
    if faces is None or not obstacles.table:
        return False
    # The virtual lamina holds each half's middle ridge, and keeps each quarter to its side.
    end, sectors = (np.pi / 2, n // 4) if obstacles.virtual_lamina else (np.pi, n // 2)
    widths = np.arccos(-faces[:, 2])
    return not all(_reaches(end, sectors, 2 * np.pi * mu / n, width) for width in widths)


def _reaches(end: float, sectors: int, sector_angle: float, width: float) -> bool:
    """Whether so many sectors might lead from φ = 0 to `end`, and never beyond it."""
    phi, slack = np.linspace(0, end, CELLS + 1, retstep=True)
    cos, sin = np.cos(phi), np.sin(phi)
    nearest = np.abs(phi[:, None] - phi)
    farthest = np.arccos(np.clip(np.outer(cos, cos) + np.cos(width) * np.outer(sin, sin), -1, 1))
    joined = (nearest <= sector_angle + 1.01 * slack) & (farthest >= sector_angle - 1.01 * slack)
    reached = phi == 0
    for _ in range(sectors):
        reached = joined[reached].any(0)
    return bool(reached[-1])
