"""The quadratic program (QP) inside each step of Adam, Newton's method and the mode search.

Active constraints enter the Riccati sweep as stiff springs, preloaded with the last multipliers.
That is the method of multipliers: the springs' give vanishes as the outer iteration converges,
and constraints that depend on each other, or cannot all be met, still give a step.
"""

import functools
import math
from typing import NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array

from ridge_explorer import tolerances
from ridge_explorer.cone.constraints import Constraints, carried_moments, pack_pairs
from ridge_explorer.cone.linear import reduction, riccati
from ridge_explorer.cone.linear.riccati import Quadratic, Step, Ties
from ridge_explorer.cone.problem import Multipliers, Problem
from ridge_explorer.solving.devices import PARALLEL
from ridge_explorer.space.vectors import dot, outer

MOST_EXCHANGES = 200
GREEDY_EXCHANGES = 30
SADDLE_EXCHANGES = 4
LEAST_SHIFT = 1e-4
STIFFEST = 1e10  # a stiffer spring would drown the soft modes in rounding


class QpSolution(NamedTuple):
    """The minimiser of the quadratic program, with the forces that hold its constraints."""

    step: Step
    multipliers: Multipliers
    shift: Array  # the curvature that was added to make the cost convex
    convex: Array  # on every active set that was tried, with the shift that was given
    exchanges: Array


class _Search(NamedTuple):
    solution: QpSolution
    active: Array
    degenerate: Array  # the closed gaps that bear no force have been made active too
    done: Array


@functools.partial(jax.jit, static_argnames="known_convex")
def minimise(
    cost: Quadratic,
    constraints: Constraints,
    last: Multipliers,
    active: Array,
    shift: Array,
    *,
    saddle: Array | bool = False,
    error: Array | float = 0.0,
    skip: Array | bool = False,
    known_convex: bool = False,
    spring: Array | None = None,
) -> QpSolution:
    """Minimise `cost` + ½ shift |u|², with the linearised gaps ≥ 0 and the linearised seam = 0.

    This is a primal-dual active-set method. Each exchange solves the problem with the active gaps
    closed, releases those whose force pulls, and adds those that have been passed.

    Args:
        cost: the quadratic objective.
        constraints: the gaps, (capacity, columns), and their gradients.
        last: the multipliers with which the springs are preloaded.
        active: the first guess at the closed gaps, (capacity, columns).
        shift: it is raised until the cost is convex on the active set.
        saddle: if True, a stationary point will do, and the shift stays.
        error: of the iterate that the cost is a model of. Finer detail of the contacts than
            that model can give is not chased.
        skip: if True, nothing is solved. It saves a branch in the caller's loop.
        known_convex: if True, the cost is convex on any active set, and that need not be checked.
        spring: the stiffness of the active constraints, if not the `usual_spring`.
    """
    n, held, seam_levers = constraints.n, constraints.held, constraints.seam_levers
    spring = usual_spring(n) if spring is None else spring
    preload = last.contact - spring * constraints.gaps
    seam_preload = last.closure - spring * constraints.seam
    cost = cost._replace(
        end_torque=cost.end_torque - dot(seam_levers.T, seam_preload),
        end_stiffness=cost.end_stiffness + spring * outer(seam_levers, seam_levers).sum(0),
    )

    if PARALLEL.value:
        cost = _recentred(cost, constraints, last)

    slack = jnp.clip(error**2, tolerances.ROUNDING, 1e-6)
    movable = (constraints.levers != 0).any(-1)
    closed = movable & (constraints.gaps <= jnp.maximum(slack, tolerances.CLOSED_GAP))

    def exchange(search: _Search) -> _Search:
        active, previous = search.active, search.solution.multipliers.contact
        shift, count = search.solution.shift, search.solution.exchanges
        shifted = cost._replace(
            curvature=cost.curvature + shift, base=cost.base + shift / n * np.eye(3)
        )
        step, force, convex = _penalty_step(
            shifted, constraints, active, spring, preload, known_convex
        )
        always_convex = search.solution.convex & convex
        convex |= saddle & (count < SADDLE_EXCHANGES)
        ends = jnp.concatenate([step.rotations[n - 1], step.base])
        closure = seam_preload - spring * dot(seam_levers, ends)

        noise = search.degenerate * jnp.minimum(error, 1e-2) / 10
        least_pull = jnp.maximum(tolerances.ROUNDING, noise)
        pulling = active & ~held & (force < -least_pull)
        # Greedy exchanges are quick but can cycle. Later ones release only the first contact to
        # lose its force on the way (Lawson and Hanson), which cannot.
        greedy = count < GREEDY_EXCHANGES
        reach = jnp.where(pulling, previous / (previous - force), 1)
        released = pulling & (greedy | (reach <= reach.min()))
        contact = force + jnp.where(greedy, 0, 1 - reach.min()) * (previous - force)
        contact = jnp.where(held, contact, jnp.where(active, jnp.maximum(contact, 0), 0))
        depth = jnp.where(active, 0, force / spring)
        passed = _deepest(depth) & (depth > slack) & (greedy | ~pulling.any())
        following = _within_slots(constraints, active & ~released, passed * depth)

        multipliers = Multipliers(jnp.where(convex, contact, previous), closure)
        # A flat stretch lies on a wall with no force, and would buckle into it if it were let go.
        # So the first remedy for a cost that is not convex is to hold all that is closed.
        shift = jnp.where(convex | ~search.degenerate, shift, jnp.maximum(4 * shift, LEAST_SHIFT))
        with_closed = _within_slots(constraints, active, closed * ~active * ~search.degenerate)
        return _Search(
            QpSolution(step, multipliers, shift, always_convex, count + 1),
            jnp.where(convex, following, with_closed),
            search.degenerate | ~convex,
            convex & (following == active).all(),
        )

    def unfinished(search: _Search) -> Array:
        return ~search.done & (search.solution.exchanges < MOST_EXCHANGES)

    rest = Step(jnp.zeros(3), jnp.zeros_like(cost.slope), jnp.zeros_like(cost.torque))
    first = QpSolution(rest, last, shift, jnp.array(True), jnp.array(0))
    start = _Search(first, active | held, jnp.array(False), jnp.asarray(skip))
    return jax.lax.while_loop(unfinished, exchange, start).solution


def usual_spring(n: Array) -> Array:
    """A stiffness that beats the compliance between neighbouring contacts, of order 1/N²."""
    return jnp.clip(2e3 * n**2, 1e7, STIFFEST)


def exchange_cost(problem: Problem) -> float:
    """Roughly the work of one exchange, over that of 96 ridges with no self-contact."""
    return (1 + (problem.slots / 14) ** 2) * math.sqrt(max(1, int(problem.n) / 96))


def exchange_limit(problem: Problem) -> int:
    """The active-set exchanges after which a compiled call returns, so that it can be stopped."""
    return int(400 / max(1, problem.capacity / 1024, (problem.slots / 40) ** 2))


def _recentred(cost: Quadratic, constraints: Constraints, last: Multipliers) -> Quadratic:
    """The same cost, with the work of the `last` forces written in the folds, not the rotations.

    Each linear term then vanishes at a minimum, and so does the rounding of `reduction`.
    """
    applied, moments, total = carried_moments(constraints, last)
    at_seam = dot(constraints.seam_levers.T, last.closure)
    return cost._replace(
        slope=cost.slope - dot(constraints.cone.ridges, moments),
        torque=cost.torque + applied,
        end_torque=cost.end_torque + at_seam - jnp.pad(total, (3, 0)),
    )


def _penalty_step(
    cost: Quadratic,
    constraints: Constraints,
    active: Array,
    spring: Array,
    preload: Array,
    known_convex: bool,
) -> tuple[Step, Array, Array]:
    """The step with a spring in each active gap, the force in every gap, and convexity."""
    fixed = active.shape[1] - 2 * (constraints.self_contact is not None)
    pressed = jnp.where(active[:, :fixed, None], constraints.levers[:, :fixed], 0)
    cost = cost._replace(
        torque=cost.torque - (preload[:, :fixed, None] * pressed).sum(1),
        stiffness=cost.stiffness + spring * outer(pressed, pressed).sum(1),
    )
    if constraints.self_contact is not None:
        links = pack_pairs(constraints.self_contact, active[:, fixed:])
        root = jnp.sqrt(spring)
        stretch = links.used * root * links.take(constraints.levers[:, fixed:]).T
        offsets = links.used * links.take(-preload[:, fixed:]) / root
        springs = Ties(links.rows, jnp.stack([stretch, -stretch]), offsets)
        cost = cost._replace(ties=cost.ties.joined(springs))
    ridges, n = constraints.cone.ridges, constraints.n
    if PARALLEL.value:
        step, convex = reduction.minimise(cost, ridges, n, convex=known_convex)
    else:
        step, tensions, convex = riccati.minimise(cost, ridges, n)
    force = preload - spring * constraints.opening(step.rotations)
    if constraints.self_contact is not None:
        # A tie's tension gives its force without the cancellation of the line above.
        tied = links.put(-root * tensions[-len(links.used) :], len(force))
        tied = jnp.pad(tied, [(0, 0), (fixed, 0)])
        force = jnp.where(active & (np.arange(fixed + 2) >= fixed), tied, force)
    return step, force, convex


def _within_slots(constraints: Constraints, kept: Array, passed: Array) -> Array:
    """The contacts that are `kept`, and those `passed` at some depth if there is room.

    If the new self-contacts do not all fit, only the deepest is taken, or else none.
    """
    wanted = kept | (passed > 0)
    if constraints.self_contact is None:
        return wanted
    slots = len(constraints.self_contact.slots)
    fixed = np.arange(wanted.shape[1]) < wanted.shape[1] - 2
    fewer = kept | (wanted & (fixed | (passed == passed[:, -2:].max())))
    fewest = kept | (wanted & fixed)
    fewer = jnp.where(fewer[:, -2:].sum() <= slots, fewer, fewest)
    return jnp.where(wanted[:, -2:].sum() <= slots, wanted, fewer)


def _deepest(depth: Array) -> Array:
    """A mask of the deepest ridge in each run of neighbours that has sunk into a wall.

    A rim touches a plane at a few points only. Adding a whole run would release it again one
    ridge at a time; adding its deepest ridge homes in on the contact like a bisection.
    """
    around = jnp.pad(depth, [(1, 1), (0, 0)])
    return (depth >= around[:-2]) & (depth > around[2:])
