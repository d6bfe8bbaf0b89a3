"""The cone's constraints, their first derivatives, and the balance of moments at each ridge.

The fan must close (its *seam* must vanish), and no *gap* to an obstacle or to itself may be
negative. A step turns the base frame by a rotation vector p and changes the folds by u, so sector
k turns by ω_k = p + Σ_{j≤k} u_j r_j, where r_j is ridge j. A gap to an obstacle depends on one
ω_k, a gap within the sheet on the difference of two, and the seam on the last and p.
"""

from typing import NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array

from ridge_explorer.cone.contact.walls import TABLE
from ridge_explorer.cone.geometry import kinematics
from ridge_explorer.cone.geometry.kinematics import Cone, Pose
from ridge_explorer.cone.problem import (
    SOLID,
    Measurement,
    Multipliers,
    Problem,
    Residuals,
    SelfContact,
    State,
)
from ridge_explorer.solving.devices import PARALLEL
from ridge_explorer.space.bodies.body import Approach
from ridge_explorer.space.vectors import dot


class Constraints(NamedTuple):
    """Gaps and closure at one pose, with their first derivatives."""

    n: Array
    cone: Cone
    gaps: Array  # (capacity, columns)
    levers: Array  # (capacity, columns, 3): ∂gap/∂ω of the row's own sector
    held: Array  # (capacity, columns): the gap must be zero
    seam: Array  # (3,) must be zero
    seam_levers: Array  # (3, 6): ∂seam/∂(ω of the last sector, p)
    near: Approach | None  # of each sector to the solid
    growth: Array  # (capacity, 2): ∂(gap to the solid)/∂μ, as a sector widens and shortens
    self_contact: SelfContact | None

    @property
    def violation(self) -> Array:
        """The largest error in closure, pins and obstacles."""
        depth = jnp.where(self.held, jnp.abs(self.gaps), -self.gaps)
        return jnp.maximum(depth.max(), jnp.abs(self.seam).max())

    def opening(self, rotations: Array) -> Array:
        """The first-order growth of each gap when the sectors turn by ω, (capacity, 3)."""
        own = dot(self.levers, rotations[:, None])
        if self.self_contact is None:
            return own
        other = dot(self.levers[:, -2:], rotations[self.self_contact.pairs.sectors])
        return own - jnp.pad(other, [(0, 0), (own.shape[1] - 2, 0)])

    def torques(self, forces: Array) -> Array:
        """The moment on each sector, (capacity, 3), of the contact `forces` in the gaps."""
        torques = forces[..., None] * self.levers
        if self.self_contact is None:
            return torques.sum(1)
        links = pack_pairs(self.self_contact, forces[:, -2:] != 0)
        reactions = links.used[:, None] * links.take(torques[:, -2:])
        return add_at(torques.sum(1), links.rows[1], -reactions)


class Links(NamedTuple):
    """The self-contact pairs that may bear a force, packed into a fixed number of slots."""

    pair_indices: Array  # (slots,) into the pairs, (capacity, 2), flattened
    rows: Array  # (2, slots): the pair's ridge and its sector
    used: Array  # (slots,)

    def take(self, per_pair: Array) -> Array:
        """The slots' entries of an array (capacity, 2, ...)."""
        return per_pair.reshape(-1, *per_pair.shape[2:])[self.pair_indices]

    def put(self, per_slot: Array, capacity: int) -> Array:
        """The inverse of `take`: an array (capacity, 2) that is zero for pairs with no slot."""
        return add_at(jnp.zeros(2 * capacity), self.pair_indices, self.used * per_slot).reshape(
            -1, 2
        )


def pack_pairs(self_contact: SelfContact, wanted: Array) -> Links:
    """Pack the `wanted` pairs, (capacity, 2), into the slots in order, until those are full."""
    slots, flat = len(self_contact.slots), wanted.ravel()

    def visit(place: Array, carry: tuple[Array, Array]) -> tuple[Array, Array]:
        count, index = carry
        return count + flat[place], index.at[jnp.minimum(count, slots)].set(place)

    count, index = jax.lax.fori_loop(0, len(flat), visit, (0, jnp.zeros(slots + 1, int)))
    index = index[:-1]
    rows = jnp.stack([index // 2, self_contact.pairs.sectors.ravel()[index]])
    return Links(index, rows, np.arange(slots) < count)


def add_at(total: Array, rows: Array, terms: Array) -> Array:
    """`total.at[rows].add(terms)`, as a loop, since XLA has no native code for a scatter."""

    def add(i: Array, total: Array) -> Array:
        return total.at[rows[i]].set(total[rows[i]] + terms[i])

    result: Array = jax.lax.fori_loop(0, len(rows), add, total)
    return result


def _outer_corners(problem: Problem, cone: Cone) -> Array:
    """The two outer corners of each sector, (capacity, 2, 3)."""
    angle, ridges = problem.sector_angle, cone.ridges
    following = jnp.cos(angle) * ridges + jnp.sin(angle) * jnp.cross(cone.normals, ridges)
    lengths = jnp.divide(problem.lengths, jnp.sqrt(problem.mu))
    return jnp.stack([ridges, following], 1) * lengths[..., None]


def _gap_slope_in_mu(problem: Problem, cone: Cone, corners: Array, near: Approach) -> Array:
    """∂(gap to the solid)/∂μ, as each sector widens and shortens."""
    tip, next_tip, up = corners[:, :1], corners[:, 1:], cone.normals[:, None]
    share = dot(jnp.cross(tip, near.point), up) / dot(jnp.cross(tip, next_tip), up)
    widening = share[..., None] * jnp.cross(up, next_tip) * 2 * np.pi / problem.n
    return dot(near.normal, widening - near.point / (2 * problem.mu))


@jax.jit
def linearise(problem: Problem, pose: Pose) -> Constraints:
    """The gaps and the closure error at `pose`, with their gradients.

    A ridge r has the gap r·m to a plane with the normal m, and turning it by ω changes that by
    ω·(r × m). So r × m is the gap's lever. The same holds for the nearest point and the normal of
    a solid, and for the plane of another sector.
    """
    cone = kinematics.place(pose, problem.sector_angle, problem.n)
    ridges, normals = cone.ridges[:, None], problem.walls.normals
    gaps, levers = [dot(ridges, normals)], [jnp.cross(ridges, normals)]
    near, growth = None, jnp.zeros((problem.capacity, 2))
    if problem.solid is not None:
        corners, real = (
            _outer_corners(problem, cone),
            np.arange(problem.capacity)[:, None] < problem.n,
        )
        near = jax.vmap(problem.solid.approach)(jnp.pad(corners, [(0, 0), (1, 0), (0, 0)]))
        gaps.append(jnp.where(real, near.gap, 1))
        levers.append(jnp.where(real[..., None], jnp.cross(near.point, near.normal), 0))
        growth = _gap_slope_in_mu(problem, cone, corners, near)
    if problem.self_contact is not None:
        sectors, sides = problem.self_contact.pairs
        faces = sides[..., None] * cone.normals[sectors]
        gaps.append(jnp.where(sides == 0, 1, dot(ridges, faces)))
        levers.append(jnp.cross(ridges, faces))

    straight, twist = cone.seam[0] * np.eye(3), jnp.cross(cone.seam[1:], np.eye(3))
    return Constraints(
        n=problem.n,
        cone=cone,
        gaps=jnp.concatenate(gaps, 1),
        levers=jnp.concatenate(levers, 1),
        held=jnp.pad(problem.walls.held, [(0, 0), (0, sum(g.shape[1] for g in gaps[1:]))]),
        seam=2 * cone.seam[1:],
        seam_levers=jnp.concatenate([twist + straight, twist - straight], axis=1),
        near=near,
        growth=growth,
        self_contact=problem.self_contact,
    )


def carried_moments(constraints: Constraints, multipliers: Multipliers) -> tuple[Array, ...]:
    """The moments of the contact and closure forces: on each sector, M_k, and in total.

    M_k is the moment of all contact forces and of the closure on the sectors from k on, summed
    from the last sector back, as in an adjoint method.
    """
    n, applied = constraints.n, constraints.torques(multipliers.contact)
    at_seam = dot(constraints.seam_levers.T, multipliers.closure)

    def one_sector_back(i: Array, carry: tuple[Array, Array]) -> tuple[Array, Array]:
        total, moments = carry
        total = total + applied[n - 1 - i]
        return total, moments.at[n - 1 - i].set(total)

    if PARALLEL.value:
        moments = at_seam[:3] + jax.lax.associative_scan(jnp.add, applied, reverse=True)
        total, moments = moments[0], jnp.where(np.arange(len(applied))[:, None] < n, moments, 0)
    else:
        total, moments = jax.lax.fori_loop(0, n, one_sector_back, (at_seam[:3], 0 * applied))
    return applied, moments, total + at_seam[3:]


@jax.jit
def measure(
    problem: Problem, constraints: Constraints, folds: Array, multipliers: Multipliers
) -> tuple[Measurement, Array]:
    """The residuals of the Karush–Kuhn–Tucker conditions, and the moments M, (capacity, 3).

    At an equilibrium each ridge carries its share, 2 w_k θ_k = r_k·M_k, and the whole sheet none.
    """
    n, cone = constraints.n, constraints.cone
    applied, moments, total = carried_moments(constraints, multipliers)
    energy, gradient = jax.value_and_grad(kinematics.energy)(folds, problem.weights)
    unbalanced = gradient - dot(cone.ridges, moments)
    slack = jnp.abs(jnp.minimum(multipliers.contact, jnp.abs(constraints.gaps)))
    # The pins' gaps are also zero if a pin has swung round to the opposite end of the axis.
    swung = jnp.maximum(-cone.ridges[0, 0], cone.ridges[n // 2, 0]) * constraints.held[0, TABLE]
    residuals = Residuals(
        constraints=jnp.maximum(constraints.violation, swung),
        stationarity=jnp.maximum(jnp.abs(unbalanced).max(), jnp.abs(total).max()),
        complementarity=jnp.where(constraints.held, 0, slack).max(),
    )
    # Widening sector k turns all that follows it about its normal.
    slope = -dot(cone.normals, moments - applied).sum() * 2 * np.pi / n
    if problem.solid is not None:
        slope -= (multipliers.contact[:, SOLID] * constraints.growth).sum()
    return Measurement(cone.ridges, constraints.gaps, energy, slope, residuals), moments


def measure_state(state: State) -> Measurement:
    """The ridges, gaps, energy and residuals of a state, by `linearise` and `measure`."""
    problem, pose, multipliers = state
    return Measurement(*measure(problem, linearise(problem, pose), pose.folds, multipliers)[0])


def largest_residual(residuals: Residuals) -> Array:
    """The largest of the three residuals, by which convergence is judged."""
    return jnp.stack(residuals).max()
