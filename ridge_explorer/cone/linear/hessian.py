"""The second-order model of the Lagrangian, as a cost on the chain of hinges."""

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array

from ridge_explorer import tolerances
from ridge_explorer.cone.constraints import Constraints, add_at, pack_pairs
from ridge_explorer.cone.geometry import kinematics
from ridge_explorer.cone.linear.riccati import Quadratic, Ties
from ridge_explorer.cone.problem import SOLID, Multipliers, Problem, SelfContact
from ridge_explorer.space.bodies.body import Approach
from ridge_explorer.space.vectors import dot, outer


def loaded_gaps(constraints: Constraints, multipliers: Multipliers) -> Array:
    """A mask, (capacity, columns), of the pins and of the contacts that bear a force."""
    return constraints.held | jnp.greater(multipliers.contact, tolerances.FORCE_FREE)


def quadratic_model(
    problem: Problem,
    constraints: Constraints,
    folds: Array,
    multipliers: Multipliers,
    moments: Array,
) -> Quadratic:
    """The quadratic model of Newton's method: the gradient of F_r, and the Lagrangian's Hessian.

    The Lagrangian is F_r − Σ force · gap − closure · seam. Its Hessian in the step (p, u) is dense,
    but in the sectors' rotations ω it has one 3 × 3 block to a sector, and one tie to each loaded
    pair of self-contact. `moments` are those of `constraints.measure`.

    Rotations do not commute: ω then u r is ω + u r + ½ u ω × r to second order. The moment that a
    ridge carries works on that last term, which couples each fold to its own sector only.
    """
    ridges, contact = constraints.cone.ridges, multipliers.contact
    planes = problem.walls.normals
    stiffness = -_rotation_hessian((contact[:, : planes.shape[1], None] * planes).sum(1), ridges)
    ties = Ties.none()
    if constraints.near is not None:
        sliding = _sliding_contact_hessian(constraints.near)
        stiffness -= (contact[:, SOLID, None, None] * sliding).sum(1)
    if problem.self_contact is not None:
        blocks, ties = _self_contact(problem.self_contact, constraints, contact[:, -2:])
        stiffness = add_at(stiffness, ties.rows.ravel(), blocks)

    twist = jnp.pad(jnp.cross(multipliers.closure, np.eye(3)) / 2, [(0, 3), (3, 0)])
    resisting = loaded_gaps(constraints, multipliers)[..., None] * constraints.levers
    return Quadratic(
        slope=jax.grad(kinematics.energy)(folds, problem.weights),
        curvature=2 * problem.weights,
        coupling=jnp.cross(moments, ridges) / 2,
        torque=jnp.zeros_like(moments),
        stiffness=stiffness,
        ties=ties,
        base=_free_rotations(resisting[:, : problem.fixed_columns]) / problem.n,
        end_torque=jnp.zeros(6),
        end_stiffness=twist + twist.T,
    )


def _rotation_hessian(force: Array, arm: Array) -> Array:
    """The Hessian of force · arm in the rotation of either one."""
    both = outer(force, arm) + outer(arm, force)
    return both / 2 - dot(force, arm)[..., None, None] * np.eye(3)


def _sliding_contact_hessian(near: Approach) -> Array:
    """The Hessian of a gap to the solid in the sector's rotation, as the contact slides over it."""
    moves = jnp.cross(np.eye(3), near.point[..., None, :])
    bent = dot(moves[..., None, :], near.curvature[..., None, :, :])
    fixed = _rotation_hessian(near.normal, near.point)
    fixed += dot(bent[..., None, :], moves[..., None, :, :])
    slides = near.slides
    mixed = dot(slides[..., None, :], bent[..., None, :, :])
    mixed += jnp.cross(slides, near.normal[..., None, :])
    own = (outer(slides, slides) * near.curvature[..., None, :, :]).sum((-2, -1))
    return fixed - (outer(mixed, mixed) / (own[..., None, None] + 1e-14)).sum(-3)


def _self_contact(
    self_contact: SelfContact, constraints: Constraints, forces: Array
) -> tuple[Array, Ties]:
    """The ties that loaded pairs add, and the stiffness at each of their ends.

    A ridge r, turning by a, presses with force f on a face m, turning by b. Beside the turning of
    each, that adds f (a·m)(b·r) = ½f [(a·m + b·r)² − (a·m)² − (b·r)²], which is one tie.
    """
    cone, sides = constraints.cone, self_contact.pairs.sides
    links = pack_pairs(self_contact, forces > 0)
    root = jnp.sqrt(links.used * links.take(forces))[:, None]
    face = root * links.take(sides)[:, None] * cone.normals[links.rows[1]]
    ridge = root * cone.ridges[links.rows[0]]
    ends = jnp.stack([face, ridge])
    blocks = -_rotation_hessian(face, ridge) - outer(ends, ends)
    return blocks.reshape(-1, 3, 3), Ties(links.rows, ends.mT, jnp.zeros(len(root)))


def _free_rotations(levers: Array) -> Array:
    """The projector on the rigid rotations that none of the `levers` resists.

    They cost nothing, so a spring on them picks one step out of many and changes no other mode.
    """
    resisted = outer(levers, levers).sum((0, 1))
    start = np.eye(3) - resisted / (1 + dot(resisted, np.eye(3)).sum())
    # Squaring leaves only the eigenvalues that are 1, with no call to a library routine.
    projector: Array = jax.lax.fori_loop(0, 24, lambda _, m: dot(m[:, None], m.T[None]), start)
    return projector
