"""Vectors of space within compiled loops. They are tuples, which stay in the registers."""

import numpy as np

from ridge_explorer.arrays import Reals
from ridge_explorer.film.native import native

Triple = tuple[float, float, float]


@native
def row(array: Reals, index: int | np.uintp) -> Triple:
    """A row of an array, (k, 3)."""
    return array[index, 0], array[index, 1], array[index, 2]


@native
def dot(u: Triple, v: Triple) -> float:
    """u · v"""
    return u[0] * v[0] + u[1] * v[1] + u[2] * v[2]


@native
def cross(u: Triple, v: Triple) -> Triple:
    """u × v"""
    return u[1] * v[2] - u[2] * v[1], u[2] * v[0] - u[0] * v[2], u[0] * v[1] - u[1] * v[0]


@native
def minus(u: Triple, v: Triple) -> Triple:
    """u − v"""
    return u[0] - v[0], u[1] - v[1], u[2] - v[2]


@native
def scaled(factor: float, u: Triple) -> Triple:
    """factor × u"""
    return factor * u[0], factor * u[1], factor * u[2]


@native
def along(start: Triple, share: float, way: Triple) -> Triple:
    """start + share × way"""
    return start[0] + share * way[0], start[1] + share * way[1], start[2] + share * way[2]
