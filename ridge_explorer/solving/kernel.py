"""How the solver's programs are compiled and called."""

import functools
import math
import operator
from collections.abc import Callable
from typing import Any, Generic, NamedTuple, TypeVar

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array

from ridge_explorer import runtime
from ridge_explorer.solving import devices, programs
from ridge_explorer.solving.devices import Device

R = TypeVar("R")
T = TypeVar("T")

# XLA's CPU runtime dispatches each operation in a loop as a task of its own, which costs more
# than the arithmetic here. Two hints make it emit one native function instead. They are not a
# stable interface, and XLA aborts on what it cannot emit, so only tested releases get them.
NATIVE = jax.__version_info__[:2] in {(0, 10), (0, 11), (0, 12)}
# A native function cannot call out to the YNN library, which XLA would use for large sums.
NATIVE_OPTIONS = {"xla_cpu_experimental_ynn_fusion_type": ""}


class Layout(NamedTuple):
    """How a tree of arrays lies in one vector. One transfer costs less than twenty."""

    tree: Any
    leaves: tuple[tuple[tuple[int, ...], Any], ...]  # shapes and types

    def unpack(self, vector: Any) -> Any:
        """The tree."""
        places, reshaped, converted = _plan(self.leaves)
        leaves = [vector[at] for at in places]
        for k, shape in reshaped:
            leaves[k] = leaves[k].reshape(shape)
        for k, dtype in converted:
            leaves[k] = leaves[k].astype(dtype)
        return self.tree.unflatten(leaves)


@functools.lru_cache(256)
def _plan(leaves: Any) -> tuple[list[Any], list[Any], list[Any]]:
    """Where each leaf is, and the few that then need another shape, or another type."""
    ends = np.cumsum([0, *(math.prod(shape) for shape, _ in leaves)]).tolist()
    return (
        [slice(*ends[k : k + 2]) if shape else ends[k] for k, (shape, _) in enumerate(leaves)],
        [(k, shape) for k, (shape, _) in enumerate(leaves) if len(shape) > 1],
        [(k, dtype) for k, (_, dtype) in enumerate(leaves) if dtype != np.float64],
    )


def _pack(tree: Any, xp: Any) -> tuple[Layout, Any]:
    leaves, structure = jax.tree.flatten(tree)
    arrays = list(map(xp.asarray, leaves))
    layout = Layout(structure, tuple(map(operator.attrgetter("shape", "dtype"), arrays)))
    return layout, xp.concatenate(arrays, axis=None, dtype=np.float64)


class Kernel(Generic[R]):
    """A JAX function that is compiled whole, runs in float64 and returns NumPy arrays.

    Args:
        function: of trees of arrays.
        placement: gives the device for those arguments. With none, it runs on the CPU.
    """

    def __init__(
        self, function: Callable[..., R], placement: Callable[..., Device] | None = None
    ) -> None:
        self._function, self._placement = function, placement
        self._name = f"{function.__module__.removeprefix('ridge_explorer.')}.{function.__name__}"

    @staticmethod
    def placed(placement: Callable[..., Device]) -> "Callable[[Callable[..., T]], Kernel[T]]":
        """As a decorator."""
        return lambda function: Kernel(function, placement)

    def __call__(self, *args: Any) -> R:
        inputs, vector = _pack(args, np)
        runtime.check_process()
        run, outputs = self._program(inputs, args)
        with jax.enable_x64(True):  # the other settings bear only on tracing
            result: R = outputs.unpack(runtime.to_numpy(run(vector)[0]))
        return result

    def compile(self, *args: Any) -> programs.Program:
        """The program for arguments of this form, with nothing run."""
        runtime.check_process()
        return self._program(_pack(args, np)[0], args)

    def lowered(self, platform: str, *args: Any, parallel: bool) -> str:
        """The program for a platform such as "cuda", as StableHLO. It needs no such device."""
        with runtime.own_settings(), devices.PARALLEL(parallel):
            exported = jax.export.export(jax.jit(self._function), platforms=[platform])(*args)
        return str(exported.mlir_module())

    def _program(self, inputs: Layout, args: Any) -> programs.Program:
        device = self._placement(*args) if self._placement else devices.CPU
        return programs.program(self._name, inputs, device, self._build)

    @runtime.own_settings()
    def _build(self, device: Device, inputs: Layout) -> programs.Program:
        outputs = []

        @jax.jit
        def packed(vector: Array) -> Any:
            layout, result = _pack(self._function(*inputs.unpack(vector)), jnp)
            outputs.append(layout)
            # XLA would share out a single large result among threads, and fail to.
            return result, result[0]

        def native(vector: Array) -> Any:
            from jax.experimental.xla_metadata import set_xla_metadata

            return set_xla_metadata(packed(vector), xla_cpu_small_call=True, inlineable=False)

        size = sum(math.prod(shape) for shape, _ in inputs.leaves)
        vector, run = [jax.ShapeDtypeStruct((size,), np.float64)], None
        if NATIVE and device == devices.CPU and device.handle.platform == "cpu":
            with programs.optional("use XLA's hints"):
                run = programs.compiled(native, vector, device, **NATIVE_OPTIONS)
        return programs.Program(run or programs.compiled(packed, vector, device), outputs[-1])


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
