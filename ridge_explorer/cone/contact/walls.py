"""The table, a wedge's faces and the virtual lamina, as planes that confine each ridge."""

import math
from typing import NamedTuple

import numpy as np

from ridge_explorer import checks, wording
from ridge_explorer.arrays import Flags, Indices, Reals
from ridge_explorer.checks import InputError
from ridge_explorer.space.bodies.body import faces_of, suits_cone
from ridge_explorer.space.obstacles import Obstacles, check_obstacles, for_films

WALLS = ("table", "lamina", "virtual_lamina")
TABLE, LAMINA, VIRTUAL_LAMINA = range(len(WALLS))


class Walls(NamedTuple):
    """Planes through the apex, one column per entry of `WALLS`. Ridge r has the gap normal · r."""

    normals: Reals  # (capacity, walls, 3), zero where a wall does not apply
    held: Flags  # (capacity, walls): the gap must be zero, not just non-negative
    compartments: Indices  # (capacity,): a wall parts sectors with different numbers


def walls(obstacles: Obstacles, n: int, capacity: int) -> Walls:
    """The planes that confine each of `n` ridges.

    Half-spaces through the apex are convex, so a sector is clear when its two ridges are.
    """
    normals = np.zeros((capacity, len(WALLS), 3))
    held = np.zeros((capacity, len(WALLS)), bool)
    if obstacles.table:
        normals[:n, TABLE] = 0, 0, 1
    if obstacles.body is not None:
        if (faces := faces_of(obstacles.body)) is not None:
            normals[: n // 2, LAMINA], normals[n // 2 : n, LAMINA] = faces
        pins = [0, n // 2]
        normals[pins, TABLE], normals[pins, LAMINA] = (0, 0, 1), (0, 1, 0)
        held[pins, TABLE] = held[pins, LAMINA] = True
    if obstacles.virtual_lamina:
        normals[:n, VIRTUAL_LAMINA] = 1, 0, 0
        normals[n // 4 + 1 : 3 * n // 4, VIRTUAL_LAMINA] = -1, 0, 0
        held[[n // 4, 3 * n // 4], VIRTUAL_LAMINA] = True
    return Walls(normals, held, np.resize(_compartments(obstacles, n), capacity))


def _compartments(obstacles: Obstacles, n: int) -> Indices:
    quarter = 4 * np.arange(n) // n
    faces = faces_of(obstacles.body)
    # The half-spaces of a wedge's two faces overlap beneath it, unless the table is there.
    halved = faces is not None and (obstacles.table or not faces.sum(0).any())
    return (quarter // 2) * halved + 2 * ((quarter + 1) // 2 % 2) * obstacles.virtual_lamina


def check_fit(obstacles: Obstacles, mu: float, n: int) -> Obstacles:
    """Return the obstacles, or raise InputError if they rule out every fan of this μ and `n`."""
    if not suits_cone(check_obstacles(obstacles).body):
        name = type(obstacles.body).__name__
        raise InputError(f"The cone cannot meet a {name}. Use {wording.the_film()}.")
    for name, value in for_films(obstacles).items():
        checks.refuse(name, value, f"left out of the cone's obstacles. Use {wording.the_film()}")
    if (obstacles.body is not None or obstacles.virtual_lamina) and n % 4:
        checks.refuse("n", n, "a multiple of 4 where there is a body or a virtual lamina")
    activation = wording.name("mu")
    if obstacles.body is not None and mu < 1:
        raise InputError(
            f"{activation} must be at least 1 with a body; got {mu:.15g}. Below 1 the disk has too "
            "little angle to lie along the body's edge. "
            f"{wording.choice('body', None)} gives the free cone."
        )
    # Two ridges of a quarter are at most a right angle apart when three planes box them in.
    boxed = obstacles.table and obstacles.virtual_lamina and faces_of(obstacles.body) is not None
    per_turn = 4 if boxed else 2
    if mu != 1 and n <= per_turn * mu:
        enough = 4 * math.floor(per_turn * mu / 4) + 4
        raise InputError(
            f"{wording.name('n')} must be more than {per_turn}μ = {per_turn * mu:.10g}; got {n}. "
            f"With so few ridges a sector spans {360 * mu / n:.4g}°, and there is room for less "
            f"than {360 // per_turn}°. Use at least {enough} ridges, or a lower μ."
        )
    return obstacles
