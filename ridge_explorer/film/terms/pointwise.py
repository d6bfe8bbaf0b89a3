"""Compiling a function of one point, and its derivatives, for arrays of any number of points."""

from collections.abc import Callable
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array

from ridge_explorer import runtime
from ridge_explorer.arrays import Reals
from ridge_explorer.solving import devices, programs

# Points go in batches of one size, so that every mesh shares the compiled programs.
CPU_BATCH, GPU_BATCH = 1024, 8192


def value_and_gradient(function: Callable[..., Array]) -> Callable[..., Array]:
    """By the first argument, as one vector."""

    def both(point: Array, *constants: Array) -> Array:
        value, gradient = jax.value_and_grad(function)(list(point), *constants)
        return jnp.stack([value, *gradient])

    return both


def hessian(function: Callable[..., Array]) -> Callable[..., Array]:
    """By the first argument."""
    return jax.jacfwd(lambda *arguments: value_and_gradient(function)(*arguments)[1:])


def hessian_by_entries(function: Callable[..., Array]) -> Callable[..., Array]:
    """The same, as scalars. That compiles slower, but for a deep formula XLA's loop over whole rows
    repeats so much that it runs 500 times slower.
    """

    def entries(point: Array, constants: Array) -> Array:
        count = len(point)
        _, column = jax.linearize(lambda x: jax.grad(function)(x, list(constants)), list(point))
        columns = [column(list(axis)) for axis in np.eye(count)]
        found = [columns[min(i, j)][max(i, j)] for i, j in np.ndindex(count, count)]
        return jnp.stack(jax.lax.optimization_barrier(found))

    return entries


def pointwise(name: str, function: Callable[..., Array]) -> Callable[..., Reals]:
    """A function of one point's vectors, as one of NumPy arrays with a row for each point."""
    # With the points on the last axis, the compiled loops run along them.
    along_points = jax.vmap(function, in_axes=1, out_axes=-1)

    def build(device: devices.Device, shapes: Any) -> programs.Program:
        arguments = [jax.ShapeDtypeStruct(shape, np.float64) for shape in shapes]
        return programs.Program(programs.compiled(along_points, arguments, device), None)

    def batched(*arrays: Reals) -> Reals:
        count, device = len(arrays[0]), devices.current()
        size = GPU_BATCH if device.parallel else CPU_BATCH
        rows = np.minimum(np.arange(count + -count % size), count - 1).reshape(-1, size)
        tables = [np.asarray(x, np.float64).reshape(count, -1) for x in arrays]
        shapes = tuple((table.shape[1], size) for table in tables)
        with runtime.own_settings():
            run = programs.program(f"film.{name}", shapes, device, build).run
            parts = [run(*(table[i].T for table in tables)) for i in rows]
            whole = np.concatenate([runtime.to_numpy(part) for part in parts], -1)
        return np.moveaxis(whole[..., :count], -1, 0)

    return batched
