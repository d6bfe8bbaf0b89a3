"""Wedges of uniform director that meet at the centre of the disk."""

import math
from dataclasses import dataclass

import jax.numpy as jnp
from jax import Array


@dataclass(frozen=True)
class Wedges:
    """The director `directors[k]` from the polar angle `seams[k]` up to the next seam."""

    seams: tuple[float, ...]
    directors: tuple[float, ...]

    def __call__(self, x: Array, y: Array) -> Array:
        return jnp.array(self.directors)[wedge_at(self.seams, x, y)]


def wedge_at(seams: tuple[float, ...], x: Array, y: Array) -> Array:
    """The index of the seam that a point comes after. `seams` rise, over less than a turn."""
    beyond_first = (jnp.arctan2(y, x) - seams[0]) % (2 * math.pi)
    return (beyond_first >= jnp.array(seams) - seams[0]).sum() - 1


def mirrored(openings: list[float], across: bool) -> Wedges:
    """Wedges whose directors are mirror images in each seam, so that the seams do not shear.

    With an odd number of wedges that fixes the first director. With an even number it starts on
    the first wedge's bisector, and the last seam fits only if the alternate openings add up to a
    multiple of a right angle. Either way, turning all directors by a right angle fits as well.
    """
    seams = [math.fsum(openings[:k]) for k in range(len(openings))]
    first = openings[0] / 2
    if len(openings) % 2:
        fixed = sum(seams[1::2]) - sum(seams[2::2])
        first += math.remainder(fixed - first, math.pi / 2)
    directors = [first + across * math.pi / 2]
    for seam in seams[1:]:
        directors.append(2 * seam - directors[-1])
    return Wedges(tuple(seams), tuple(angle % math.pi for angle in directors))
