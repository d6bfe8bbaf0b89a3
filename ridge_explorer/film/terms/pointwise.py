"""Compiling a formula for one point, and its derivatives, for arrays of any number of points.

A formula takes two lists of scalars, its variables and its constants, and gives a list.
"""

import functools
from collections.abc import Callable
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np

from ridge_explorer import runtime
from ridge_explorer.arrays import Reals
from ridge_explorer.film.terms.machine_code import Formula, loop_of
from ridge_explorer.solving import devices, programs

GPU_BATCH = 8192  # points go in batches of one size, so that every mesh shares the programs


def value_and_gradient(function: Callable[[Any, Any], Any]) -> Formula:
    """By the variables."""

    def both(point: list[Any], constants: list[Any]) -> list[Any]:
        value, gradient = jax.value_and_grad(function)(point, constants)
        return [value, *gradient]

    return both


def gradient_and_hessian(function: Callable[[Any, Any], Any]) -> Formula:
    """Likewise, with the Hessian row by row."""

    def both(point: list[Any], constants: list[Any]) -> list[Any]:
        count = len(point)
        gradient, column = jax.linearize(lambda x: jax.grad(function)(x, constants), point)
        columns = [column(axis) for axis in np.eye(count).tolist()]
        return [*gradient, *(columns[min(i, j)][max(i, j)] for i, j in np.ndindex(count, count))]

    return both


class Pointwise:
    """A `formula` of the law, for NumPy arrays with a row for each point.

    The `widths` are the numbers of its variables, of its constants and of its results.
    """

    def __init__(self, name: str, formula: Formula, widths: tuple[int, int, int]) -> None:
        self._name, self._formula, self._widths = name, formula, widths

    def __call__(self, variables: Reals, constants: Reals | None = None) -> Reals:
        first = np.asarray(variables, np.float64).reshape(-1, self._widths[0])
        second = np.asarray(() if constants is None else constants, np.float64)
        second = second.reshape(len(first), self._widths[1])
        if (device := devices.current()) != devices.CPU:
            return self._by_xla(device, first, second)
        self._loop(first, second, results := np.empty((len(first), self._widths[2])))
        return results

    @functools.cached_property
    def _loop(self) -> Callable[..., None]:
        return loop_of(self._name, self._formula, self._widths[:2], f"{__package__}.law")

    def _by_xla(self, device: devices.Device, *tables: Reals) -> Reals:
        count = len(tables[0])
        rows = np.minimum(np.arange(count + -count % GPU_BATCH), count - 1).reshape(-1, GPU_BATCH)
        with runtime.own_settings():
            run = programs.program(f"film.{self._name}", GPU_BATCH, device, self._build).run
            parts = [run(*(table[i].T for table in tables)) for i in rows]
            return np.concatenate([runtime.to_numpy(part).T for part in parts])[:count]

    def _build(self, device: devices.Device, size: int) -> programs.Program:
        def stacked(*tables: Any) -> Any:
            return jnp.stack(jax.lax.optimization_barrier(self._formula(*map(list, tables))))

        # With the points on the last axis, the compiled loops run along them.
        along_points = jax.vmap(stacked, in_axes=1, out_axes=-1)
        arguments = [jax.ShapeDtypeStruct((x, size), np.float64) for x in self._widths[:2]]
        return programs.Program(programs.compiled(along_points, arguments, device), None)
