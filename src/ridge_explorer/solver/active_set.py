"""A quadratic cost under the linearised constraints. Adam, Newton and the modes all use it.

Active constraints enter the Riccati sweep as stiff springs, preloaded with the last multipliers.
That is the method of multipliers: the springs' give vanishes as the outer iteration converges,
and constraints that depend on each other, or cannot all be met, still give a step.
"""

from typing import NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array

from ridge_explorer.cone.rotation import dot, outer
from ridge_explorer.solver import riccati
from ridge_explorer.solver.constraints import Constraints, select
from ridge_explorer.solver.problem import Multipliers, Problem
from ridge_explorer.solver.riccati import Quadratic, Step, Ties

MOST_EXCHANGES = 200
GREEDY_EXCHANGES = 30
SADDLE_EXCHANGES = 4
NOISE = 1e-13  # a gap or a force below this is rounding
LEAST_SHIFT = 1e-4


class Answer(NamedTuple):
    """The constrained minimum."""

    step: Step
    multipliers: Multipliers
    shift: Array  # the curvature that was added to make the cost convex
    convex: Array  # on every active set that was tried, with the shift that was given
    exchanges: Array


class _Search(NamedTuple):
    answer: Answer
    active: Array
    done: Array


@jax.jit
def minimise(
    cost: Quadratic,
    constraints: Constraints,
    last: Multipliers,
    active: Array,
    shift: Array,
    *,
    saddle: Array | bool = False,
    slack: Array | float = NOISE,
) -> Answer:
    """Minimise `cost` + ½ shift |u|², starting from the `active` contacts.

    The shift is raised if the cost is not convex on the active set, unless a `saddle` will do.
    A ridge that sinks by less than `slack` is let be.
    """
    n, held, seam_levers = constraints.n, constraints.held, constraints.seam_levers
    # Stiffer springs converge faster but drown the soft modes in rounding. They must beat the
    # compliance between two neighbouring contacts, which is of order 1/N².
    spring = jnp.clip(2e3 * n**2, 1e7, 1e10)
    preload = last.contact - spring * constraints.gaps
    seam_preload = last.closure - spring * constraints.seam
    cost = cost._replace(
        end_torque=cost.end_torque - dot(seam_levers.T, seam_preload),
        end_stiffness=cost.end_stiffness + spring * outer(seam_levers, seam_levers).sum(0),
    )

    def exchange(search: _Search) -> _Search:
        (_, (previous, _), shift, so_far, count), active, _ = search
        shifted = cost._replace(
            curvature=cost.curvature + shift, base=cost.base + shift / n * np.eye(3)
        )
        step, force, convex = _on_springs(shifted, constraints, active, spring, preload)
        so_far, convex = so_far & convex, convex | (saddle & (count < SADDLE_EXCHANGES))
        ends = jnp.concatenate([step.rotations[n - 1], step.base])
        closure = seam_preload - spring * dot(seam_levers, ends)

        pulling = active & ~held & (force < -NOISE)
        # Greedy exchanges are quick but can cycle. Later ones release only the first contact to
        # lose its force on the way (Lawson and Hanson), which cannot.
        greedy = count < GREEDY_EXCHANGES
        reach = jnp.where(pulling, previous / (previous - force), 1)
        released = pulling & (greedy | (reach <= reach.min()))
        contact = force + jnp.where(greedy, 0, 1 - reach.min()) * (previous - force)
        contact = jnp.where(held, contact, jnp.where(active, jnp.maximum(contact, 0), 0))
        depth = jnp.where(active, 0, force / spring)
        caught = _deepest(depth) & (depth > slack) & (greedy | ~pulling.any())
        following = _within_slots(constraints, active & ~released, caught * depth)

        multipliers = Multipliers(jnp.where(convex, contact, previous), closure)
        shift = jnp.where(convex, shift, jnp.maximum(4 * shift, LEAST_SHIFT))
        return _Search(
            Answer(step, multipliers, shift, so_far, count + 1),
            jnp.where(convex, following, active),
            convex & (following == active).all(),
        )

    def unfinished(search: _Search) -> Array:
        return ~search.done & (search.answer.exchanges < MOST_EXCHANGES)

    rest = Step(jnp.zeros(3), jnp.zeros_like(cost.slope), jnp.zeros_like(cost.torque))
    first = Answer(rest, last, shift, jnp.array(True), jnp.array(0))
    start = _Search(first, active | held, jnp.array(False))
    return jax.lax.while_loop(unfinished, exchange, start).answer


def allowance(problem: Problem) -> int:
    """The exchanges after which a compiled call should return, so that it can be cancelled."""
    return int(400 / max(1, problem.capacity / 1024, (problem.slots / 40) ** 2))


def _on_springs(
    cost: Quadratic, constraints: Constraints, active: Array, spring: Array, preload: Array
) -> tuple[Step, Array, Array]:
    """The step with a spring in each active gap, the force in every gap, and convexity."""
    fixed = active.shape[1] - 2 * (constraints.touch is not None)
    pressed = jnp.where(active[:, :fixed, None], constraints.levers[:, :fixed], 0)
    cost = cost._replace(
        torque=cost.torque - (preload[:, :fixed, None] * pressed).sum(1),
        stiffness=cost.stiffness + spring * outer(pressed, pressed).sum(1),
    )
    if constraints.touch is not None:
        links = select(constraints.touch, active[:, fixed:])
        root = jnp.sqrt(spring)
        stretch = links.used * root * links.take(constraints.levers[:, fixed:]).T
        offsets = links.used * links.take(-preload[:, fixed:]) / root
        springs = Ties(links.rows, jnp.stack([stretch, -stretch]), offsets)
        cost = cost._replace(ties=cost.ties.joined(springs))
    step, tensions, convex = riccati.minimise(cost, constraints.cone.ridges, constraints.n)
    force = preload - spring * constraints.opening(step.rotations)
    if constraints.touch is not None:
        # A tie's tension gives its force without the cancellation of the line above.
        tied = links.put(-root * tensions[-len(links.used) :], len(force))
        tied = jnp.pad(tied, [(0, 0), (fixed, 0)])
        force = jnp.where(active & (np.arange(fixed + 2) >= fixed), tied, force)
    return step, force, convex


def _within_slots(constraints: Constraints, kept: Array, caught: Array) -> Array:
    """The contacts that are `kept`, and those `caught` at some depth if there is room.

    If the new self-contacts do not all fit, only the deepest is taken.
    """
    wanted = kept | (caught > 0)
    if constraints.touch is None:
        return wanted
    slots = len(constraints.touch.slots)
    fixed = np.arange(wanted.shape[1]) < wanted.shape[1] - 2
    fewer = kept | (wanted & (fixed | (caught == caught[:, -2:].max())))
    fewest = kept | (wanted & fixed)
    fewer = jnp.where(fewer[:, -2:].sum() <= slots, fewer, fewest)
    return jnp.where(wanted[:, -2:].sum() <= slots, wanted, fewer)


def _deepest(depth: Array) -> Array:
    """The deepest ridge of each run that has sunk into a wall.

    A rim touches a plane at a few points only. Catching a whole run would release it again one
    ridge at a time; catching its deepest ridge homes in on the contact like a bisection.
    """
    around = jnp.pad(depth, [(1, 1), (0, 0)])
    return (depth >= around[:-2]) & (depth > around[2:])
