"""Checks of a shape from its Cartesian ridges alone. They share no code with the solver."""

import numpy as np
from scipy.optimize import nnls


def following(ridges):
    return np.roll(ridges, -1, axis=0)


def normals(ridges):
    crossed = np.cross(ridges, following(ridges))
    return crossed / np.linalg.norm(crossed, axis=1, keepdims=True)


def folds(ridges):
    after = normals(ridges)
    before = np.roll(after, 1, axis=0)
    return np.arctan2((np.cross(before, after) * ridges).sum(1), (before * after).sum(1))


def energy(ridges, weights=1.0):
    return (weights * folds(ridges) ** 2).sum()


def _centre_and_axis(body):
    if type(body).__name__ == "Ball":
        return np.array([body.x, body.y, body.height]), np.zeros(3)
    axis = np.array([np.cos(body.azimuth), np.sin(body.azimuth), 0])
    return body.offset * np.cross([0, 0, 1], axis) + [0, 0, body.height], axis


def solid_gaps(tips, body):
    """From each sector to a ball or a rod, by ternary search on the convex distance."""
    centre, axis = _centre_and_axis(body)
    flatten = np.eye(3) - np.outer(axis, axis)
    a, b, centre = tips @ flatten, following(tips) @ flatten, centre @ flatten

    def distance(t):
        ray = a + t[:, None] * (b - a)
        reach = np.clip(ray @ centre / np.maximum((ray**2).sum(1), 1e-30), 0, 1)
        return np.linalg.norm(reach[:, None] * ray - centre, axis=1)

    low, high = np.zeros(len(a)), np.ones(len(a))
    for _ in range(60):
        left, right = (2 * low + high) / 3, (low + 2 * high) / 3
        closer = distance(left) < distance(right)
        low, high = np.where(closer, low, left), np.where(closer, right, high)
    ends = np.minimum(distance(0 * low), distance(0 * low + 1))
    return np.minimum(distance(low), ends) - body.radius


def conditions(ridges, mu, obstacles, lengths):
    """The quantities that must be zero, and those that must not be negative."""
    n, (x, y, z), body = len(ridges), ridges.T, obstacles.body
    sines = np.linalg.norm(np.cross(ridges, following(ridges)), axis=1)
    angles = np.arctan2(sines, (ridges * following(ridges)).sum(1))
    zero = [np.linalg.norm(ridges, axis=1) - 1, angles - 2 * np.pi * mu / n]
    positive = [np.ones(1)]
    if obstacles.table:
        positive.append(z)
    if body is not None:
        zero += [ridges[0] - [1, 0, 0], ridges[n // 2] + [1, 0, 0]]
        if hasattr(body, "tilt"):
            front, back = body.tilt + body.half_angle, body.tilt - body.half_angle
            positive.append((y * np.cos(front) - z * np.sin(front))[: n // 2])
            positive.append((z * np.sin(back) - y * np.cos(back))[n // 2 :])
        else:
            positive.append(solid_gaps(ridges * lengths[:, None], body))
    if obstacles.virtual_lamina:
        zero.append(x[[n // 4, 3 * n // 4]])
        positive += [x[: n // 4], -x[n // 4 : 3 * n // 4], x[3 * n // 4 :]]
    return np.concatenate(zero), np.concatenate(positive)


def violation(shape):
    zero, positive = conditions(shape.ridges, shape.mu, shape.obstacles, shape.lengths)
    return max(np.abs(zero).max(), -positive.min())


def touching_pairs(ridges, within=1e-7):
    """Each ridge that lies on a sector other than its own two, that sector, and its side."""
    n, a, b, up = len(ridges), ridges, following(ridges), normals(ridges)
    heights = a @ up.T
    inside = np.minimum(a @ np.cross(up, a).T, a @ np.cross(b, up).T) > -within
    ridge, sector = np.nonzero((np.abs(heights) < within) & inside)
    apart = (ridge - sector) % n > 1
    sides = [_side(ridges, i, k) for i, k in zip(ridge[apart], sector[apart], strict=True)]
    return ridge[apart], sector[apart], np.array(sides)


def _side(ridges, i, k):
    """+1 if ridge i is on the upper face of sector k, and −1 if it is on the lower.

    The rim from one to the other is a loop. Upper faces meet if it has them inside: its area is
    then that of a curve which turns left by its folds and by one cusp (Gauss–Bonnet).
    """
    loop = np.roll(np.arange(len(ridges)), -(i + 1))[: (k - i) % len(ridges)]
    loop = loop[np.abs(ridges[loop] - ridges[i]).max(1) > 1e-6]
    corners = np.concatenate([ridges[[i]], ridges[loop]])
    a, b, eye = corners, following(corners), np.array([0.36, -0.48, 0.8])
    area = 2 * np.arctan2(np.cross(a, b) @ eye, 1 + (a + b) @ eye + (a * b).sum(1)).sum()
    return np.sign(np.sin((area + folds(corners)[1:].sum()) / 2))


def stationarity(shape, self_contact=True):
    """How far ∇F_r is from the cone of the active constraints' gradients, over |∇F_r|.

    It uses differences, so it is good to about 1e-6. It does not know of the second contact where
    a rod lies on both ridges of a sector.
    """
    ridge, sector, side = (x[: None if self_contact else 0] for x in touching_pairs(shape.ridges))

    def all_conditions(ridges):
        zero, positive = conditions(ridges, shape.mu, shape.obstacles, shape.lengths)
        return zero, np.append(positive, side * (ridges[ridge] * normals(ridges)[sector]).sum(1))

    def everything(flat):
        ridges = flat.reshape(-1, 3)
        zero, positive = all_conditions(ridges)
        return np.concatenate([[energy(ridges, shape.weights)], zero, positive])

    here, h = shape.ridges.ravel(), 1e-6
    slopes = np.array([everything(here + e) - everything(here - e) for e in h * np.eye(len(here))])
    zero, positive = all_conditions(shape.ridges)
    gradient, equal, unequal = np.split(slopes / (2 * h), [1, 1 + len(zero)], axis=1)
    # Project out the equalities, which leaves a small problem in the contact forces.
    basis, strengths, _ = np.linalg.svd(equal)
    free = basis[:, (strengths > 1e-7).sum() :].T
    pushes = np.column_stack([free @ unequal[:, positive < 1e-7], np.zeros(len(free))])
    pushes[:, np.linalg.norm(pushes, axis=0) < 1e-7] = 0
    _, miss = nnls(pushes, free @ gradient[:, 0], maxiter=100 * len(here))
    return miss / max(np.linalg.norm(gradient), 1e-3)


def crosses(ridges, depth=1e-6):
    """True if the sheet passes through itself by more than `depth`."""
    return cuts(ridges, depth) or _winds_twice(ridges, 10 * depth)


def cuts(ridges, depth):
    """True if the rim of one sector passes through another, with all four ends `depth` clear."""
    a, b, up = ridges, following(ridges), normals(ridges)
    below, above = up @ a.T, up @ b.T
    straddles = (below * above < 0) & (np.minimum(abs(below), abs(above)) > depth)
    i, k = np.nonzero(straddles & straddles.T)
    hit = abs(above[i, k, None]) * a[k] + abs(below[i, k, None]) * b[k]
    hit /= np.linalg.norm(hit, axis=1, keepdims=True)
    inside = np.minimum((np.cross(a[i], hit) * up[i]).sum(1), (np.cross(hit, b[i]) * up[i]).sum(1))
    return bool((inside > 0).any())


def _winds_twice(ridges, offset):
    """A simple curve parts the sphere in two, so its winding number takes two values."""
    a, b = ridges, following(ridges)
    middles = (a + b) / np.linalg.norm(a + b, axis=1, keepdims=True)
    probes = -np.concatenate([middles + s * offset * normals(ridges) for s in (1, -1)])
    solid_angles = 2 * np.arctan2(
        probes @ np.cross(a, b).T, 1 + probes @ (a + b).T + (a * b).sum(1)
    )
    return bool(np.ptp(solid_angles.sum(1)) > 6 * np.pi)


def passed(shape):
    """True if a ball or a rod that is within the sheet's reach is on its lower side.

    An arc from just above a sector to the body then cuts the rim an odd number of times.
    """
    body, a = shape.obstacles.body, shape.ridges
    if body is None or hasattr(body, "tilt"):
        return False
    centre, _ = _centre_and_axis(body)
    chords = (a + following(a)) / 2
    reach = np.linalg.norm(chords, axis=1).min() * shape.lengths.min()
    if np.linalg.norm(centre) - body.radius >= reach:
        return False
    nearest = (chords @ centre).argmax()
    b, up = following(a), normals(a)
    above = 0.4 * a[nearest] + 0.6 * b[nearest] + 1e-7 * up[nearest]
    plane = np.cross(above, centre)
    straddles = (a @ plane > 0) != (b @ plane > 0)
    hits = np.abs(b @ plane)[:, None] * a + np.abs(a @ plane)[:, None] * b
    between = (np.cross(above, hits) @ plane > 0) & (np.cross(hits, centre) @ plane > 0)
    return bool((straddles & between).sum() % 2)
