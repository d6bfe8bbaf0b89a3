"""The geometry between a shape and the law: the two fundamental forms, and their derivatives.

The *forms* are the metric aᵢⱼ = yᵢ·yⱼ and then bᵢⱼ = yᵢⱼ·n, each in the order 11, 22, 12. An
energy's derivatives by them are its *resultants*, and its second derivatives its *stiffnesses*.

With the dual tangents aᵏ, Γᵏᵢⱼ = aᵏ·yᵢⱼ and the covariant derivative δy|ᵢⱼ = δyᵢⱼ − Γᵏᵢⱼ δyₖ,

    δbᵢⱼ = n·δy|ᵢⱼ,    δ²bᵢⱼ = −2 (aᵏ·δy|ᵢⱼ)(n·δyₖ) − bᵢⱼ aᵏ·aˡ (n·δyₖ)(n·δyₗ).
"""

import math

import numpy as np

from ridge_explorer.arrays import Indices, Reals
from ridge_explorer.film.mesh.argyris import FUNCTIONS
from ridge_explorer.film.mesh.jets import second_order
from ridge_explorer.film.native import native
from ridge_explorer.film.triples import Triple, along, cross, dot, scaled

RANK = 8  # of a point's Hessian, but for the membrane's stress: six forms, and δ²b


def forms_of(jets: Reals) -> Reals:
    """Of jets, (..., 5, 3): (..., 6). Of the tangents alone, (..., 2, 3), it is the metric."""
    return _forms(jets.reshape(-1, *jets.shape[-2:])).reshape(*jets.shape[:-2], -1)


def stresses_of(jets: Reals, resultants: Reals) -> Reals:
    """The derivatives by the jets. If the resultants are of the metric alone, by the tangents."""
    found = _stresses(jets.reshape(-1, 5, 3), resultants.reshape(jets.size // 15, -1))
    return found.reshape(*jets.shape[:-2], -1, 3)


def remainder_of(jets: Reals, moved: Reals) -> Reals:
    """The part of the change in the forms that is not linear in how the jets have `moved`."""
    linear = _changes(jets.reshape(-1, 5, 3), moved.reshape(-1, 5, 3))
    return np.asarray(forms_of(jets + moved) - forms_of(jets) - linear.reshape(*jets.shape[:-2], 6))


@native
def _of(jets: Reals, k: int, i: int) -> Triple:
    return jets[k, i, 0], jets[k, i, 1], jets[k, i, 2]


@native
def _normal_and_duals(u: Triple, v: Triple) -> tuple[Triple, Triple, Triple]:
    normal = cross(u, v)
    inverse = 1 / math.sqrt(dot(normal, normal))
    normal = scaled(inverse, normal)
    return normal, scaled(inverse, cross(v, normal)), scaled(inverse, cross(normal, u))


@native
def _weighted(jets: Reals, k: int, m11: float, m22: float, m12: float) -> Triple:
    return along(along(scaled(m11, _of(jets, k, 2)), m22, _of(jets, k, 4)), m12, _of(jets, k, 3))


@native
def _forms(jets: Reals) -> Reals:
    forms = np.empty((len(jets), 6 if jets.shape[1] > 2 else 3))
    for k in range(len(jets)):
        u, v = _of(jets, k, 0), _of(jets, k, 1)
        forms[k, 0], forms[k, 1], forms[k, 2] = dot(u, u), dot(v, v), dot(u, v)
        if jets.shape[1] > 2:
            n = _normal_and_duals(u, v)[0]
            forms[k, 3], forms[k, 4] = dot(n, _of(jets, k, 2)), dot(n, _of(jets, k, 4))
            forms[k, 5] = dot(n, _of(jets, k, 3))
    return forms


@native
def _changes(jets: Reals, moved: Reals) -> Reals:
    changes = np.empty((len(jets), 6))
    for k in range(len(jets)):
        u, v, du, dv = _of(jets, k, 0), _of(jets, k, 1), _of(moved, k, 0), _of(moved, k, 1)
        changes[k, 0], changes[k, 1] = 2 * dot(u, du), 2 * dot(v, dv)
        changes[k, 2] = dot(u, dv) + dot(v, du)
        n, one, two = _normal_and_duals(u, v)
        turn = along(scaled(-dot(n, du), one), -dot(n, dv), two)
        for form, i in ((3, 2), (4, 4), (5, 3)):
            changes[k, form] = dot(n, _of(moved, k, i)) + dot(turn, _of(jets, k, i))
    return changes


@native
def _stresses(jets: Reals, resultants: Reals) -> Reals:
    stresses = np.empty((len(jets), 5 if resultants.shape[1] > 3 else 2, 3))
    for k in range(len(jets)):
        u, v = _of(jets, k, 0), _of(jets, k, 1)
        by_u = along(scaled(2 * resultants[k, 0], u), resultants[k, 2], v)
        by_v = along(scaled(2 * resultants[k, 1], v), resultants[k, 2], u)
        if resultants.shape[1] > 3:
            m11, m22, m12 = resultants[k, 3], resultants[k, 4], resultants[k, 5]
            (n, one, two), bent = _normal_and_duals(u, v), _weighted(jets, k, m11, m22, m12)
            by_u, by_v = along(by_u, -dot(one, bent), n), along(by_v, -dot(two, bent), n)
            for a in range(3):
                stresses[k, 2, a], stresses[k, 3, a] = m11 * n[a], m12 * n[a]
                stresses[k, 4, a] = m22 * n[a]
        for a in range(3):
            stresses[k, 0, a], stresses[k, 1, a] = by_u[a], by_v[a]
    return stresses


@native
def add_hessian(
    blocks: Reals,
    slots: Indices,
    functions: Reals,
    frames: Reals,
    jets: Reals,
    resultants: Reals,
    stiffnesses: Reals,
) -> None:
    """Add each element's to the `blocks` at its `slots`. The last three have a row for each point.

    It is X + Xᵀ with X = leftᵀ right, and the membrane's stress, which is alike for x, y and z.
    """
    points, width = functions.shape[1], 3 * FUNCTIONS
    left, right = np.empty((points * RANK, width)), np.empty((points * RANK, width))
    slopes, pulls = np.empty((2 * points, FUNCTIONS)), np.empty((2 * points, FUNCTIONS))
    half, alike = np.empty((width, width)), np.empty((FUNCTIONS, FUNCTIONS))
    bends = np.empty((4, FUNCTIONS))  # the covariant derivatives 11, 22 and 12, and their moment
    for e in range(len(slots)):
        for q in range(points):
            k, top = e * points + q, q * RANK
            u, v = _of(jets, k, 0), _of(jets, k, 1)
            n, one, two = _normal_and_duals(u, v)
            p0, p1, r0, r1 = (
                frames[e, q, 0, 0],
                frames[e, q, 0, 1],
                frames[e, q, 1, 0],
                frames[e, q, 1, 1],
            )
            of_11, of_12, of_22 = second_order(p0, p1, r0, r1)
            n11, n22, n12 = 2 * resultants[k, 0], 2 * resultants[k, 1], resultants[k, 2]
            moments = resultants[k, 3], resultants[k, 4], resultants[k, 5]
            by_u, by_v = slopes[2 * q], slopes[2 * q + 1]
            for f in range(FUNCTIONS):
                x, y = functions[e, q, 1, f], functions[e, q, 2, f]
                by_u[f], by_v[f] = p0 * x + p1 * y, r0 * x + r1 * y
                pulls[2 * q, f] = n11 * by_u[f] + n12 * by_v[f]
                pulls[2 * q + 1, f] = n22 * by_v[f] + n12 * by_u[f]
            for form, i, weights in ((0, 2, of_11), (1, 4, of_22), (2, 3, of_12)):
                first, second = dot(one, _of(jets, k, i)), dot(two, _of(jets, k, i))
                for f in range(FUNCTIONS):
                    plain = functions[e, q, 3, f], functions[e, q, 4, f], functions[e, q, 5, f]
                    bends[form, f] = dot(weights, plain) - first * by_u[f] - second * by_v[f]
            for f in range(FUNCTIONS):
                bends[3, f] = dot(moments, (bends[0, f], bends[1, f], bends[2, f]))
            work = dot(n, _weighted(jets, k, moments[0], moments[1], moments[2])) / 2
            g11, g22, g12 = work * dot(one, one), work * dot(two, two), work * dot(one, two)
            for a in range(3):
                ua, va, na, start = u[a], v[a], n[a], a * FUNCTIONS
                for f in range(FUNCTIONS):
                    c = np.uintp(start + f)
                    left[top, c], left[top + 1, c] = 2 * ua * by_u[f], 2 * va * by_v[f]
                    left[top + 2, c] = ua * by_v[f] + va * by_u[f]
                    left[top + 3, c], left[top + 4, c] = na * bends[0, f], na * bends[1, f]
                    left[top + 5, c] = na * bends[2, f]
                    left[top + 6, c], left[top + 7, c] = na * by_u[f], na * by_v[f]
                    right[top + 6, c] = -one[a] * bends[3, f] - na * (g11 * by_u[f] + g12 * by_v[f])
                    right[top + 7, c] = -two[a] * bends[3, f] - na * (g12 * by_u[f] + g22 * by_v[f])
            for i in range(6):
                d0, d1, d2 = stiffnesses[k, i, 0], stiffnesses[k, i, 1], stiffnesses[k, i, 2]
                d3, d4, d5 = stiffnesses[k, i, 3], stiffnesses[k, i, 4], stiffnesses[k, i, 5]
                own, result = left[top : top + 6], right[top + i]
                for j in range(width):
                    of_metric = d0 * own[0, j] + d1 * own[1, j] + d2 * own[2, j]
                    result[j] = (of_metric + d3 * own[3, j] + d4 * own[4, j] + d5 * own[5, j]) / 2
        np.dot(left.T, right, half)
        np.dot(slopes.T, pulls, alike)
        for f in range(FUNCTIONS):
            for g in range(FUNCTIONS):
                if slots[e, f, g] >= 0:
                    slot = np.uintp(slots[e, f, g])
                    for a in range(3):
                        blocks[slot, a, a] += alike[f, g]
                        for b in range(3):
                            i, j = a * FUNCTIONS + f, b * FUNCTIONS + g
                            blocks[slot, a, b] += half[i, j] + half[j, i]
