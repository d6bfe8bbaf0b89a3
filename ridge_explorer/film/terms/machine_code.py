"""A formula of scalars that JAX has traced, as a loop over points in Numba's machine code.

XLA computes what several results share once for each of them, so that on a CPU it takes fifty times
as long over the gradient of a fibre's energy.
"""

import functools
import operator
import types
from collections.abc import Callable
from typing import Any

import jax

from ridge_explorer import runtime
from ridge_explorer.arrays import Reals
from ridge_explorer.film.native import native

LANES = 8  # points to a vector register

Formula = Callable[[list[Any], list[Any]], list[Any]]
_at_points: Any = None  # each copy of `_loop` has its own


def _loop(first: Reals, second: Reals, results: Reals) -> None:
    for k in range(0, len(results), LANES):
        _at_points(first, second, results, k, len(results) - 1)


def loop_of(name: str, formula: Formula, widths: tuple[int, int], module: str) -> native[None]:
    """The loop over the rows of two tables and of the results. The formula is from a `module`."""
    from numba import void
    from numba.extending import intrinsic

    @intrinsic
    def at_points(_: Any, first: Any, second: Any, results: Any, k: Any, last: Any) -> Any:
        emit = functools.partial(_emit, formula, widths)
        return void(first, second, results, k, last), emit

    loop = types.FunctionType(_loop.__code__, {**globals(), "_at_points": at_points})
    loop.__qualname__, loop.__module__ = name, module
    return native(loop)


def _emit(
    formula: Formula, widths: tuple[int, int], context: Any, builder: Any, types: Any, values: Any
) -> None:
    """The code for the points from k on. Lanes past the last point repeat it."""
    from llvmlite import ir

    with runtime.own_settings():
        program = jax.make_jaxpr(formula)(*([1.0] * width for width in widths)).jaxpr
    *tables, k, last = values
    rows = [builder.add(k, k.type(lane)) for lane in range(LANES)]
    rows = [builder.select(builder.icmp_signed("<", row, last), row, last) for row in rows]
    code, lane = _Arithmetic(builder), ir.IntType(32)

    def places(table: int, width: int) -> list[list[Any]]:
        data = context.make_array(types.args[table])(context, builder, tables[table]).data
        firsts = [builder.gep(data, [builder.mul(row, row.type(width))]) for row in rows]
        return [[builder.gep(x, [lane(column)]) for x in firsts] for column in range(width)]

    known = {}
    for name, column in zip(
        program.invars, places(0, widths[0]) + places(1, widths[1]), strict=True
    ):
        known[name] = code.vector(0.0)
        for i, place in enumerate(column):
            known[name] = builder.insert_element(known[name], builder.load(place), lane(i))

    def value_of(name: Any) -> Any:
        return float(name.val) if hasattr(name, "val") else known[name]

    for step in program.eqns:
        operation = getattr(code, step.primitive.name)
        known[step.outvars[0]] = operation(*map(value_of, step.invars), **step.params)
    for name, column in zip(program.outvars, places(2, len(program.outvars)), strict=True):
        for i, place in enumerate(column):
            builder.store(builder.extract_element(code.vector(value_of(name)), lane(i)), place)


class _Arithmetic:
    """JAX's primitives, on vectors and on constants. A derivative is full of zeros and ones."""

    def __init__(self, builder: Any) -> None:
        from llvmlite import ir

        self._builder, self._type = builder, ir.VectorType(ir.DoubleType(), LANES)
        signature = ir.FunctionType(self._type, [self._type])
        self._root = builder.module.declare_intrinsic(f"llvm.sqrt.v{LANES}f64", fnty=signature)

    def vector(self, x: Any) -> Any:
        return self._type([x] * LANES) if isinstance(x, float) else x

    def _either(self, name: str, x: Any, y: Any) -> Any:
        if isinstance(x, float) and isinstance(y, float):
            return getattr(operator, name)(x, y)
        emit = getattr(self._builder, "f" + name.removeprefix("true"))
        return emit(self.vector(x), self.vector(y), flags=["contract"])

    def add(self, x: Any, y: Any) -> Any:
        return y if _is(x, 0) else x if _is(y, 0) else self._either("add", x, y)

    add_any = add

    def sub(self, x: Any, y: Any) -> Any:
        return x if _is(y, 0) else self._either("sub", x, y)

    def neg(self, x: Any) -> Any:
        return self.mul(-1.0, x)

    def mul(self, x: Any, y: Any, **_: Any) -> Any:
        return 0.0 if _is(x, 0) or _is(y, 0) else self._either("mul", x, y)

    def div(self, x: Any, y: Any) -> Any:
        return self.mul(x, self._either("truediv", 1.0, y))  # so that equal divisors are shared

    def integer_pow(self, x: Any, y: int) -> Any:
        power = functools.reduce(self.mul, [x] * abs(y), 1.0)
        return power if y >= 0 else self.div(1.0, power)

    def rsqrt(self, x: Any, **_: Any) -> Any:
        return self.div(1.0, self._builder.call(self._root, [self.vector(x)]))

    def convert_element_type(self, x: Any, **_: Any) -> Any:
        return x


def _is(x: Any, number: float) -> bool:
    return isinstance(x, float) and x == number
