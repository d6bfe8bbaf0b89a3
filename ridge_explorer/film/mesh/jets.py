"""A shape's derivatives at the points of a quadrature, and the transpose of that map.

A point's *jet*, (5, 3), is y₁, y₂, y₁₁, y₁₂ and y₂₂. The directions 1 and 2 are the rows of its
*frame*, (2, 2), on the flat sheet. With a `count` of 2, a jet is only the two tangents.
"""

import numpy as np

from ridge_explorer.arrays import Indices, Reals
from ridge_explorer.film.mesh.argyris import FUNCTIONS
from ridge_explorer.film.native import native
from ridge_explorer.film.triples import Triple, dot


@native
def second_order(p: float, q: float, r: float, s: float) -> tuple[Triple, Triple, Triple]:
    """What y₁₁, y₁₂ and y₂₂ take of the derivatives xx, xy and yy, in the frame (p, q; r, s)."""
    return (p * p, 2 * p * q, q * q), (p * r, p * s + q * r, q * s), (r * r, 2 * r * s, s * s)


@native
def jets_of(functions: Reals, numbers: Indices, frames: Reals, shape: Reals, count: int) -> Reals:
    """(m, 16, count, 3), from the `functions` and `numbers` of a quadrature."""
    jets = np.empty((len(numbers), functions.shape[1], count, 3))
    own, plain = np.empty((3, FUNCTIONS)), np.empty((3, 5))
    for e in range(len(numbers)):
        for f in range(FUNCTIONS):
            for a in range(3):
                own[a, f] = shape[numbers[e, f], a]
        for k in range(functions.shape[1]):
            for i in range(count):
                x = y = z = 0.0
                for f in range(FUNCTIONS):
                    x += functions[e, k, i + 1, f] * own[0, f]
                    y += functions[e, k, i + 1, f] * own[1, f]
                    z += functions[e, k, i + 1, f] * own[2, f]
                plain[0, i], plain[1, i], plain[2, i] = x, y, z
            p, q, r, s = (
                frames[e, k, 0, 0],
                frames[e, k, 0, 1],
                frames[e, k, 1, 0],
                frames[e, k, 1, 1],
            )
            of_11, of_12, of_22 = second_order(p, q, r, s)
            for a in range(3):
                jets[e, k, 0, a] = p * plain[a, 0] + q * plain[a, 1]
                jets[e, k, 1, a] = r * plain[a, 0] + s * plain[a, 1]
                if count > 2:
                    second = plain[a, 2], plain[a, 3], plain[a, 4]
                    jets[e, k, 2, a], jets[e, k, 3, a] = dot(of_11, second), dot(of_12, second)
                    jets[e, k, 4, a] = dot(of_22, second)
    return jets


@native
def nodal_forces_of(
    functions: Reals, numbers: Indices, frames: Reals, stresses: Reals, size: int
) -> Reals:
    """From derivatives by the jets, (m, 16, count, 3), to those by the coefficients, (size, 3)."""
    forces, own = np.zeros((size, 3)), np.empty((3, FUNCTIONS))
    for e in range(len(numbers)):
        own[:] = 0
        for k in range(functions.shape[1]):
            p, q, r, s = (
                frames[e, k, 0, 0],
                frames[e, k, 0, 1],
                frames[e, k, 1, 0],
                frames[e, k, 1, 1],
            )
            of_11, of_12, of_22 = second_order(p, q, r, s)
            for a in range(3):
                x = p * stresses[e, k, 0, a] + r * stresses[e, k, 1, a]
                y = q * stresses[e, k, 0, a] + s * stresses[e, k, 1, a]
                for f in range(FUNCTIONS):
                    own[a, f] += x * functions[e, k, 1, f] + y * functions[e, k, 2, f]
                if stresses.shape[2] > 2:
                    second = stresses[e, k, 2, a], stresses[e, k, 3, a], stresses[e, k, 4, a]
                    xx = dot((of_11[0], of_12[0], of_22[0]), second)
                    xy = dot((of_11[1], of_12[1], of_22[1]), second)
                    yy = dot((of_11[2], of_12[2], of_22[2]), second)
                    for f in range(FUNCTIONS):
                        bent = functions[e, k, 3, f], functions[e, k, 4, f], functions[e, k, 5, f]
                        own[a, f] += dot((xx, xy, yy), bent)
        for f in range(FUNCTIONS):
            for a in range(3):
                forces[numbers[e, f], a] += own[a, f]
    return forces
