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

WIDTH = 3 * FUNCTIONS  # an element's unknowns: its functions for x, then for y, then for z
# Where a row's columns for x with x, y and z start, those for y with y and z, and for z with z.
UPPER = (0, 3 * FUNCTIONS, 5 * FUNCTIONS)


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
    elements: Indices,
) -> None:
    """Add that of some `elements` to the `blocks` at their `slots`. Jets have a row for each point.

    It is slopesᵀ half. A point has five rows in both: for each function's two slopes and its three
    covariant second derivatives, and for the stresses on those that each unknown causes.
    """
    points = functions.shape[1]
    slopes, half = np.empty((5 * points, FUNCTIONS)), np.empty((5 * points, 6 * FUNCTIONS))
    local, scratch = np.empty((FUNCTIONS, 6 * FUNCTIONS)), np.empty((10, WIDTH))
    for e in elements:
        for q in range(points):
            k, rows = e * points + q, slice(5 * q, 5 * q + 5)
            _fill_slopes(slopes[rows], functions[e, q], frames[e, q], jets, k)
            _fill_half(half[rows], slopes[rows], jets, k, resultants[k], stiffnesses[k], scratch)
        np.dot(slopes.T, half, local)
        for f in range(FUNCTIONS):
            for g in range(FUNCTIONS):
                if slots[e, f, g] >= 0:
                    slot = np.uintp(slots[e, f, g])
                    for a in range(3):
                        blocks[slot, a, a] += local[f, UPPER[a] + g]
                        for b in range(a + 1, 3):
                            blocks[slot, a, b] += local[f, UPPER[a] + (b - a) * FUNCTIONS + g]
                            blocks[slot, b, a] += local[g, UPPER[a] + (b - a) * FUNCTIONS + f]


@native
def _fill_slopes(slopes: Reals, functions: Reals, frame: Reals, jets: Reals, k: int) -> None:
    _, one, two = _normal_and_duals(_of(jets, k, 0), _of(jets, k, 1))
    p, q, r, s = frame[0, 0], frame[0, 1], frame[1, 0], frame[1, 1]
    of_11, of_12, of_22 = second_order(p, q, r, s)
    for f in range(FUNCTIONS):
        slopes[0, f] = p * functions[1, f] + q * functions[2, f]
    for f in range(FUNCTIONS):
        slopes[1, f] = r * functions[1, f] + s * functions[2, f]
    for row, i, weights in ((2, 2, of_11), (3, 4, of_22), (4, 3, of_12)):
        first, second = dot(one, _of(jets, k, i)), dot(two, _of(jets, k, i))
        x, y = first * p + second * r, first * q + second * s
        for f in range(FUNCTIONS):
            plain = dot(weights, (functions[3, f], functions[4, f], functions[5, f]))
            slopes[np.uintp(row), f] = plain - x * functions[1, f] - y * functions[2, f]


@native
def _fill_half(
    half: Reals,
    slopes: Reals,
    jets: Reals,
    k: int,
    resultants: Reals,
    stiffnesses: Reals,
    scratch: Reals,
) -> None:
    u, v = _of(jets, k, 0), _of(jets, k, 1)
    n, one, two = _normal_and_duals(u, v)
    moments = resultants[3], resultants[4], resultants[5]
    work = dot(n, _weighted(jets, k, moments[0], moments[1], moments[2]))
    g11, g22, g12 = work * dot(one, one), work * dot(two, two), work * dot(one, two)
    # By each unknown: the six resultants, the shear on the two tangents, and the normal's tilts.
    changes, shears, tilts = scratch[:6], scratch[6:8], scratch[8:10]
    for b in range(3):
        start = np.uintp(b * FUNCTIONS)
        for i in range(6):
            by_u = 2 * stiffnesses[i, 0] * u[b] + stiffnesses[i, 2] * v[b]
            by_v = 2 * stiffnesses[i, 1] * v[b] + stiffnesses[i, 2] * u[b]
            bent = scaled(n[b], (stiffnesses[i, 3], stiffnesses[i, 4], stiffnesses[i, 5]))
            _combine(changes[i, start:], slopes, by_u, by_v, bent)
        _combine(shears[0, start:], slopes, -n[b] * g11, -n[b] * g12, scaled(-one[b], moments))
        _combine(shears[1, start:], slopes, -n[b] * g12, -n[b] * g22, scaled(-two[b], moments))
        for i in range(2):
            for f in range(FUNCTIONS):
                tilts[i, start + np.uintp(f)] = n[b] * slopes[i, f]
    for a in range(3):
        to, of, count = np.uintp(UPPER[a]), np.uintp(a * FUNCTIONS), np.uintp(WIDTH - a * FUNCTIONS)
        for i, own, other in ((0, u[a], v[a]), (1, v[a], u[a])):
            row, normal = np.uintp(i), n[a]
            for j in range(count):
                stretched = 2 * own * changes[row, of + j] + other * changes[2, of + j]
                half[row, to + j] = stretched + normal * shears[row, of + j]
            pull, shear = 2 * resultants[i], resultants[2]
            for f in range(np.uintp(FUNCTIONS)):
                half[row, to + f] += pull * slopes[row, f] + shear * slopes[np.uintp(1 - i), f]
        for i in range(3):
            normal, first, second = n[a], moments[i] * one[a], moments[i] * two[a]
            for j in range(count):
                turned = first * tilts[0, of + j] + second * tilts[1, of + j]
                half[2 + i, to + j] = normal * changes[3 + i, of + j] - turned


@native
def _combine(result: Reals, slopes: Reals, by_u: float, by_v: float, bent: Triple) -> None:
    for f in range(FUNCTIONS):
        second = dot(bent, (slopes[2, f], slopes[3, f], slopes[4, f]))
        result[f] = by_u * slopes[0, f] + by_v * slopes[1, f] + second
