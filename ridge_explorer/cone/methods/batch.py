"""Many cones among the same obstacles, brought to rest at once."""

import contextvars
import itertools
import os
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array

from ridge_explorer import tolerances
from ridge_explorer.cone.geometry.kinematics import Pose
from ridge_explorer.cone.iterate import Iterate, inspected
from ridge_explorer.cone.methods import adam, equilibrium, newton
from ridge_explorer.cone.methods.model import STRIDE
from ridge_explorer.cone.problem import Measurement, Multipliers, Problem, State
from ridge_explorer.solving import devices
from ridge_explorer.solving.kernel import Kernel, blank

NEWTON_STEPS, ADAM_STEPS = 60, 1024
WIDTHS = (8, 64, 512, 4096)  # of a batch; each compiles once
MOST_ROWS = 4096 * 128  # in one batch, which then takes a few gigabytes
CHUNK = 4  # cones that a thread of the CPU takes at a time


class Lane(NamedTuple):
    """One cone of a batch: all of its `State` but the obstacles, which the batch shares."""

    mu: Any
    weights: Any
    lengths: Any
    pose: Pose
    multipliers: Multipliers
    goal: Any  # the μ at which it is to rest

    @classmethod
    def of(cls, state: State, goal: Any) -> "Lane":
        """The lane that takes `state` to the μ `goal`."""
        problem, pose, multipliers = state
        return cls(problem.mu, problem.weights, problem.lengths, pose, multipliers, goal)

    def state(self, shared: Problem) -> State:
        """The lane as a whole `State`, among the obstacles of `shared`."""
        own = shared._replace(mu=self.mu, weights=self.weights, lengths=self.lengths)
        return State(own, self.pose, self.multipliers)


class Rest(NamedTuple):
    """The state at which Adam ended, for one lane."""

    mu: Array
    pose: Pose
    multipliers: Multipliers
    measurement: Measurement
    stationary: Array
    steps: Array


def _newton(shared: Problem, lane: Lane) -> newton.Result:
    limits = jnp.array(NEWTON_STEPS), jnp.array(np.inf), jnp.array(False)
    return newton.minimise(lane._replace(mu=lane.goal).state(shared), newton.Region(), *limits)


def _newton_alone(shared: Problem, lane: Lane) -> newton.Result:
    """`_newton` for one lane, by the program that a single solve has already compiled."""
    limits = np.int64(NEWTON_STEPS), np.float64(np.inf), np.False_
    return newton.kernel(lane._replace(mu=lane.goal).state(shared), newton.Region(), *limits)


def _adam(shared: Problem, lane: Lane) -> Rest:
    limits = lane.goal, STRIDE / 2, adam.MOST_STEPS, np.inf, tolerances.ADAM_STATIONARITY

    def onward(now: Any) -> adam.Descent:
        state = State(lane.state(shared).problem._replace(mu=now.mu), now.pose, now.multipliers)
        end = adam.minimise(state, now.optimiser_state, adam.Schedule(*limits))
        return end._replace(steps=now.steps + jnp.maximum(end.steps, ~end.stationary))

    first = lane.state(shared)
    moments = adam.initial_state(first)
    start = blank(lambda: adam.minimise(first, moments, adam.Schedule(*limits)))._replace(
        mu=lane.mu, pose=lane.pose, multipliers=lane.multipliers
    )
    end = jax.lax.while_loop(lambda x: ~x.stationary & (x.steps < ADAM_STEPS), onward, start)
    return Rest(end.mu, end.pose, end.multipliers, end.measurement, end.stationary, end.steps)


@Kernel.placed(lambda *_: devices.current())
def newton_kernel(shared: Problem, lanes: Lane) -> newton.Result:
    """Newton's method over the leading axis of the lanes, downhill only."""
    return jax.vmap(_newton, (None, 0))(shared, lanes)


@Kernel.placed(lambda *_: devices.current())
def adam_kernel(shared: Problem, lanes: Lane) -> Rest:
    """Adam over the leading axis of the lanes."""
    return jax.vmap(_adam, (None, 0))(shared, lanes)


_adam_alone = Kernel(_adam)


def by_newton(states: Sequence[State]) -> Iterator[tuple[Iterate, int]]:
    """Where each state, with no self-contact, comes to rest; and the steps that it took."""
    lanes = [Lane.of(state, state.problem.mu) for state in states]
    for state, end in zip(states, ends("exact", states[0].problem, lanes), strict=True):
        yield equilibrium.iterate_of(state, end), int(end.steps)


def by_adam(states: Sequence[State], goals: Sequence[float]) -> Iterator[tuple[Iterate, int]]:
    """As `by_newton`, but by Adam, which takes each state from its own μ to its goal."""
    lanes = [Lane.of(state, np.float64(mu)) for state, mu in zip(states, goals, strict=True)]
    for state, end in zip(states, ends("adam", states[0].problem, lanes), strict=True):
        moved = State(state.problem, end.pose, end.multipliers).at(float(end.mu))
        yield inspected(moved, end.measurement, end.stationary), int(end.steps)


def ends(method: str, shared: Problem, lanes: Sequence[Lane]) -> Iterator[Any]:
    """Minimise each lane by the `method`, "exact" or "adam", and yield the results in order.

    The lanes of a batch wait for the slowest. That costs a GPU little, but a CPU would do all of
    that waiting as work, so there each core takes one cone after another.
    """
    if devices.current().parallel:
        return _in_batches(adam_kernel if method == "adam" else newton_kernel, shared, lanes)
    return _on_threads(_adam_alone if method == "adam" else _newton_alone, shared, lanes)


def _in_batches(kernel: Kernel[Any], shared: Problem, lanes: Sequence[Lane]) -> Iterator[Any]:
    widths = [width for width in WIDTHS if width * shared.capacity <= MOST_ROWS]
    width = next((width for width in widths if width >= len(lanes)), widths[-1])
    for first in range(0, len(lanes), width):
        some = lanes[first : first + width]
        full = [*some, *itertools.repeat(some[0], width - len(some))]
        arrays, tree = jax.tree.flatten(kernel(shared, jax.tree.map(lambda *x: np.array(x), *full)))
        for lane in range(len(some)):
            yield jax.tree.unflatten(tree, [array[lane] for array in arrays])


def _on_threads(
    kernel: Callable[[Problem, Lane], Any], shared: Problem, lanes: Sequence[Lane]
) -> Iterator[Any]:
    context = contextvars.copy_context()

    def chunk(first: int) -> list[Any]:
        return [context.copy().run(kernel, shared, lane) for lane in lanes[first : first + CHUNK]]

    pool = ThreadPoolExecutor(os.cpu_count())
    try:
        yield from itertools.chain.from_iterable(pool.map(chunk, range(0, len(lanes), CHUNK)))
    finally:
        pool.shutdown(cancel_futures=True)
