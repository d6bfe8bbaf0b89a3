"""How a cone's equilibrium moves when its problem is changed, by implicit differentiation.

The optimality conditions R(z, p) = 0 hold in the pose and the multipliers z, with the same contacts
loaded. So z moves by dz = −R_z⁺ R_p dp. The pseudo-inverse leaves neutral modes where they are.
"""

from dataclasses import replace
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np

from ridge_explorer import checks, runtime, tolerances
from ridge_explorer.arrays import Reals
from ridge_explorer.cone.constraints import linearise, measure
from ridge_explorer.cone.geometry import kinematics
from ridge_explorer.cone.problem import Multipliers, State
from ridge_explorer.cone.results.solution import Solution, record_of, state_of
from ridge_explorer.space.vectors import dot

MOST_RIDGES = 1024  # R_z is dense
COLUMNS = 64  # of R_z, to one call
SINGULAR = 1e-9  # of the largest singular value; a neutral mode's is at the solver's tolerance


def _moved(state: State, step: Any) -> State:
    """A step is of the base's rotation, the closure, the folds and the contacts' multipliers."""
    rows, (contact, closure) = state.problem.capacity, state.multipliers
    forces = Multipliers(contact + step[6 + rows :].reshape(contact.shape), closure + step[3:6])
    return State(state.problem, kinematics.move(state.pose, step[:3], step[6 : 6 + rows]), forces)


def _conditions(state: State, step: Any) -> jax.Array:
    """In the order of a step: the net moment, the seam, each ridge's moment, and the gaps."""
    problem, pose, multipliers = _moved(state, step)
    found = linearise(problem, pose)
    _, moments = measure(problem, found, pose.folds, multipliers)
    net = moments[0] + dot(found.seam_levers.T, multipliers.closure)[3:]
    unbalanced = 2 * problem.weights * pose.folds - dot(found.cone.ridges, moments)
    return jnp.concatenate([net, found.seam, unbalanced, found.gaps.ravel()])


@jax.jit
def _linear(state: State, steps: Any) -> tuple[jax.Array, jax.Array]:
    """The conditions, and their change along each of the `steps`."""

    def along(step: Any) -> Any:
        return jax.jvp(lambda x: _conditions(state, x), [0 * step], [step])

    values, changes = jax.vmap(along)(steps)
    return values[0], changes


@jax.jit
def _after(state: State, step: Any) -> Any:
    problem, pose, multipliers = _moved(state, step)
    return pose, multipliers, kinematics.place(pose, problem.sector_angle, problem.n).ridges


class Linearisation:
    """A converged cone with R_z inverted.

    Attributes:
        regular: False if a change that was asked for has no first-order answer, as at a snap.
        marginal: True if such a change moves a contact that touches with no force.
    """

    def __init__(self, shape: Solution) -> None:
        checks.whole("n", shape.n, 4, MOST_RIDGES)
        self._shape, self._state = shape, state_of(shape)
        problem, contact = self._state.problem, self._state.multipliers.contact
        real = np.arange(problem.capacity) < shape.n
        loaded = np.abs(contact) > tolerances.UNLOADED
        loaded[:, : problem.walls.held.shape[1]] |= problem.walls.held
        self._free = np.r_[np.ones(6, bool), real, (loaded & real[:, None]).ravel()]
        touching = np.zeros_like(loaded)
        touching[: shape.n] = record_of(shape).gaps < tolerances.CLOSED_GAP
        self._touching = np.r_[np.zeros(6 + len(real), bool), (touching & ~loaded).ravel()]
        free = np.flatnonzero(self._free)
        parts = [free[k : k + COLUMNS] for k in range(0, len(free), COLUMNS)]
        self._matrix = np.concatenate([self._linear(self._state, x)[1] for x in parts]).T
        self._inverse = np.linalg.pinv(self._matrix[self._free], SINGULAR)
        self.regular, self.marginal = True, False

    def _linear(self, state: State, unknowns: Any) -> tuple[Reals, Reals]:
        steps = np.zeros((COLUMNS, len(self._free)))
        steps[np.arange(len(unknowns)), unknowns] = 1
        with runtime.own_settings():
            values, changes = map(runtime.to_numpy, _linear(state, steps))
        return values, changes[: len(unknowns)]

    def followed(self, other: Solution) -> Solution:
        """The equilibrium, to first order, of this shape with a slightly changed fan or body."""
        state, none = state_of(other), np.zeros(0, int)
        forcing = self._linear(state, none)[0] - self._linear(self._state, none)[0]
        step = np.zeros(len(self._free))
        step[self._free] = -self._inverse @ forcing[self._free]
        left = np.abs(forcing + self._matrix @ step[self._free])
        noise = 1e-4 * np.abs(forcing[self._free]).max() + tolerances.ROUNDING
        self.regular &= bool(left[self._free].max() <= noise)
        self.marginal |= bool(left[self._touching].max(initial=0) > noise)
        with runtime.own_settings():
            pose, forces, ridges = jax.tree.map(runtime.to_numpy, _after(state, step))
        n = other.n
        record = record_of(other)._replace(
            base=pose.base, contact=forces.contact[:n], closure=forces.closure
        )
        energy = float(other.weights @ pose.folds[:n] ** 2)
        return replace(
            other, ridges=ridges[:n], folds=pose.folds[:n], energy=energy, _record=record
        )
