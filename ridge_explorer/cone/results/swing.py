"""A shape swung to and fro along its softest mode, for the eye, and never into an obstacle."""

import numpy as np

from ridge_explorer.arrays import Reals
from ridge_explorer.cone.contact.walls import walls
from ridge_explorer.cone.results.contacts import gaps_to_solid
from ridge_explorer.cone.results.solution import Solution
from ridge_explorer.space.bodies.body import solid_of
from ridge_explorer.space.vectors import unit

FARTHEST = 0.2  # that a ridge's tip moves, in ridge lengths
PUSHES = 30
SUNK = 1e-4  # disk radii


def along_softest_mode(shape: Solution, frames: int) -> list[Reals]:
    """The ridges in each frame of one swing. The mode is of first order, and obstacles stop it."""
    velocity = shape.softest_mode().ridges
    farthest = FARTHEST * velocity / np.linalg.norm(velocity, axis=1).max()
    ridges, swing = shape.ridges, []
    for amount in np.sin(2 * np.pi * np.arange(1, frames + 1) / frames):
        wanted = shape.ridges + amount * farthest
        swing.append(ridges := _outside(shape, wanted, ridges))
    return swing


def _outside(shape: Solution, wanted: Reals, last: Reals) -> Reals:
    """Unit ridges near those `wanted`, pushed out of each obstacle in turn until all are clear.

    If the obstacles leave no room for them, the sheet stays where it was `last`.
    """
    normals, solid = walls(shape.obstacles, shape.n, shape.n)[0], solid_of(shape.obstacles.body)
    ridges = unit(wanted)
    for _ in range(PUSHES):
        depths = np.maximum(0, -np.einsum("jwx,jx->jw", normals, ridges))
        push = np.einsum("jw,jwx->jx", depths, normals)
        if solid is not None:
            gaps, points, outward = gaps_to_solid(solid, ridges * shape.lengths[:, None])
            angles = np.maximum(0, -gaps) / (np.linalg.norm(points, axis=1) + 1e-9)
            # A ridge bounds two sectors, and follows the deeper.
            deeper = np.arange(shape.n) - (np.roll(angles, 1) > angles)
            push += (angles[:, None] * outward)[deeper]
        if np.abs(push).max() < SUNK:
            return ridges
        ridges = unit(ridges + push)
    return last
