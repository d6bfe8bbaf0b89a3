"""Where a free object has gone from the place that it was given.

A pose is (4, 3): a shift in radii, and then the matrix of a rotation, which multiplies row vectors.
"""

import copy

import numpy as np

from ridge_explorer.arrays import Reals
from ridge_explorer.space.bodies.body import UNMOVED, Body


def pose_of(body: Body | None) -> Reals:
    """That of a body, or of none."""
    return body._pose if body else UNMOVED


def posed(body: Body, pose: Reals) -> Body:
    """An equal body in this pose."""
    other = copy.copy(body)
    other._keep(_pose=pose)
    return other


def then(pose: Reals, centre: Reals, motion: Reals) -> Reals:
    """The pose after a `motion`, (4, 3): a shift, and a turn about `centre` less the identity."""
    moved = pose + pose @ motion[1:]
    moved[0] += motion[0] - centre @ motion[1:]
    return np.asarray(moved)


def centre_of(body: Body) -> Reals:
    """The centre of mass of a uniform object, in its present pose."""
    from trimesh.triangles import mass_properties  # slow to import

    vertices, triangles = body._mesh(1.0)
    centre = mass_properties(vertices[triangles], skip_inertia=True).center_mass
    return np.asarray(np.append(1, centre) @ body._pose)
