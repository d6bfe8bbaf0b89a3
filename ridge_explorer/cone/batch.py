"""Newton's method on many starts of one problem at once."""

import os
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor

import jax
import jax.numpy as jnp
import numpy as np

from ridge_explorer.cone import equilibrium, newton
from ridge_explorer.cone.geometry import Pose
from ridge_explorer.cone.iterate import Iterate
from ridge_explorer.cone.problem import Multipliers, Problem, State
from ridge_explorer.solving.device import Kernel

STEPS = 60
CPU_LANES, GPU_LANES = 2, 64
MOST_THREADS = 4


@Kernel
def kernel(problem: Problem, poses: Pose, multipliers: Multipliers) -> newton.Result:
    """`newton.minimise` over the leading axis of the starts, downhill only."""

    def one(pose: Pose, forces: Multipliers) -> newton.Result:
        limits = jnp.array(STEPS), jnp.array(np.inf), jnp.array(False)
        return newton.minimise(State(problem, pose, forces), newton.Region(), *limits)

    return jax.vmap(one)(poses, multipliers)


def solve(states: list[State]) -> Iterator[Iterate]:
    """Where each of `states` comes to rest.

    The lanes of a batch wait for the slowest. That costs a GPU little, but a CPU does one lane
    after another, so there the batches are narrow and each core takes its own.
    """
    on_cpu = jax.default_backend() == "cpu"
    lanes = CPU_LANES if on_cpu else GPU_LANES

    def one_batch(some: list[State]) -> list[Iterate]:
        full = some + some[:1] * (lanes - len(some))
        starts = jax.tree.map(lambda *x: np.stack(x), *(state[1:] for state in full))
        ends, tree = jax.tree.flatten(kernel(some[0].problem, *starts))
        return [
            equilibrium.iterate_of(s, jax.tree.unflatten(tree, [x[i] for x in ends]))
            for i, s in enumerate(some)
        ]

    batches = [states[first : first + lanes] for first in range(0, len(states), lanes)]
    yield from one_batch(batches[0])  # alone, so that it is compiled once
    pool = ThreadPoolExecutor(min(os.cpu_count() or 1, MOST_THREADS) if on_cpu else 1)
    try:
        for iterates in pool.map(one_batch, batches[1:]):
            yield from iterates
    finally:
        pool.shutdown(cancel_futures=True)
