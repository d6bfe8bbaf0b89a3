"""Whether contacts can hold a body by friction, and the weight that it can have.

The body hangs from the gripper, so its weight pulls it along +z, away from the palm. Each contact
presses with at most the force that the sheet has there: a body that is pressed unequally gives way
to the stronger finger. Only forces are balanced, since the body is kept from turning.
"""

import numpy as np

from ridge_explorer.arrays import Reals
from ridge_explorer.space.vectors import unit

EDGES = 128  # of the pyramid that stands for a friction cone; it is 0.03% narrower at most
NOTHING = 1e-8  # a weight below this share of the contact forces is none


def opposed(pushes: Reals) -> bool:
    """True if two of the normal forces `pushes`, (k, 3), come from opposite sides of the z axis."""
    level = unit(pushes)[:, :2]
    return bool((level @ level.T < -NOTHING).any())


def grabs(pushes: Reals, friction: float) -> bool:
    """True if the normal forces on a body oppose each other and can bear some weight."""
    # That depends on directions alone, so a finger that has only just arrived is not lost.
    return opposed(pushes) and greatest_weight(unit(pushes), friction) > 0


def greatest_weight(pushes: Reals, friction: float) -> float:
    """The greatest pull along +z that forces within the contacts' friction cones can balance."""
    from scipy.optimize import linprog  # slow to import, and a solve does not need it

    sizes, normals = np.linalg.norm(pushes, axis=1), unit(pushes)
    # One edge of each pyramid points most nearly down, so a symmetric grip is exact.
    level = np.cross(normals, [0.0, 0.0, 1.0])
    level = unit(np.where(np.abs(level).max(1, keepdims=True) > 1e-12, level, [1.0, 0.0, 0.0]))
    angles = 2 * np.pi * np.arange(EDGES)[:, None, None] / EDGES
    edges = normals + friction * (
        np.cos(angles) * np.cross(normals, level) + np.sin(angles) * level
    )
    forces = edges.reshape(-1, 3).T
    best = linprog(
        forces[2],
        A_ub=np.tile(np.eye(len(sizes)), EDGES),
        b_ub=sizes / sizes.max(),
        A_eq=forces[:2],
        b_eq=np.zeros(2),
        options={
            "presolve": False,
            "primal_feasibility_tolerance": 1e-10,
            "dual_feasibility_tolerance": 1e-10,
        },
    )
    return float(-best.fun * sizes.max()) if best.success and -best.fun > NOTHING else 0.0
