"""How the solver's programs are compiled and called."""

import functools
import math
from collections.abc import Callable
from typing import Any, Generic, NamedTuple, TypeVar

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array
from jax.experimental.xla_metadata import set_xla_metadata

from ridge_explorer import runtime

R = TypeVar("R")

# XLA's CPU runtime dispatches each operation in a loop as a task of its own, which costs ten
# times the arithmetic here. Two hints make it emit one native function instead. They are not a
# stable interface, and XLA aborts on what it cannot emit, so only tested releases get them.
NATIVE = jax.__version_info__[:2] in {(0, 10), (0, 11), (0, 12)}
# A native function cannot call out to the YNN library, which XLA would use for large sums.
COMPILER_OPTIONS = {"xla_cpu_experimental_ynn_fusion_type": ""} if NATIVE else {}


class Layout(NamedTuple):
    """How a tree of arrays lies in one vector. One transfer costs less than twenty."""

    tree: Any
    leaves: tuple[tuple[tuple[int, ...], Any], ...]  # shapes and types

    def unpack(self, vector: Any) -> Any:
        """The tree."""
        arrays, end = [], 0
        for shape, dtype in self.leaves:
            begin, end = end, end + math.prod(shape)
            arrays.append(vector[begin:end].reshape(shape).astype(dtype, copy=False))
        return self.tree.unflatten(arrays)


def _pack(tree: Any, xp: Any) -> tuple[Layout, Any]:
    leaves, structure = jax.tree.flatten(tree)
    arrays = [xp.asarray(x) for x in leaves]
    layout = Layout(structure, tuple((x.shape, x.dtype) for x in arrays))
    return layout, xp.concatenate([x.ravel() for x in arrays], dtype=np.float64)


class Kernel(Generic[R]):
    """A JAX function that is compiled whole, runs in float64 and returns NumPy arrays."""

    def __init__(self, function: Callable[..., R]) -> None:
        self._outputs: dict[Layout, Layout] = {}

        @functools.wraps(function)
        def program(inputs: Layout, vector: Array) -> Any:
            @jax.jit
            def traced(vector: Array) -> Any:
                self._outputs[inputs], result = _pack(function(*inputs.unpack(vector)), jnp)
                # XLA would share out a single large result among threads, and fail to.
                return result, result[0]

            def native(vector: Array) -> Any:
                return set_xla_metadata(traced(vector), xla_cpu_small_call=True, inlineable=False)

            on_cpu = native if NATIVE else traced
            return jax.lax.platform_dependent(vector, cpu=on_cpu, default=traced)

        del program.__wrapped__  # keep the name, for profiles, but not the signature
        self._program = jax.jit(program, static_argnums=0, compiler_options=COMPILER_OPTIONS)

    def __call__(self, *args: Any) -> R:
        inputs, vector = _pack(args, np)
        with runtime.own_settings():
            try:
                packed = runtime.to_numpy(self._program(inputs, vector)[0])
            except ValueError:  # JAX's own, on compiler options, if this is within a user's jit
                runtime.to_numpy(jnp.add(0, 0))
                raise
        result: R = self._outputs[inputs].unpack(packed)
        return result

    def lowered(self, platform: str, *args: Any) -> str:
        """The program for a platform such as "cuda", as StableHLO. It needs no such device."""
        with runtime.own_settings():
            exported = jax.export.export(self._program, platforms=[platform])(*_pack(args, np))
        return str(exported.mlir_module())


def blank(function: Callable[[], R]) -> R:
    """Zeros in the form of what `function` returns, to start a loop with."""
    zeros: R = jax.tree.map(lambda x: jnp.zeros(x.shape, x.dtype), jax.eval_shape(function))
    return zeros


def zeros_like_init(init: Callable[[Any], R], parameters: Any) -> R:
    """An optimiser's first state, made on the host so that nothing is compiled for it."""
    with runtime.own_settings():
        shapes = jax.eval_shape(init, parameters)
    zeros: R = jax.tree.map(lambda x: np.zeros(x.shape, x.dtype), shapes)
    return zeros


def device_name() -> str:
    """What the solver runs on, such as "cpu"."""
    return str(jax.devices()[0].device_kind)
