"""The elastic law: the energy of a non-Euclidean plate at a point, and its derivatives by JAX.

W = (G tₐ/2) (tr C + 1/det C − 3) + (G tₐ³/12) (tr S² + (tr S)²), per activated area.

Lengths are in units of the specimen's radius R, and energies in G t³. A point's `jet`, (5, 3), is
the shape's derivatives y₁, y₂, y₁₁, y₁₂, y₂₂ along the director and across it, per activated
length. In that frame the target metric is the identity, so C = yᵢ·yⱼ and S = yᵢⱼ·n.
"""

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
CPU_BATCH, GPU_BATCH = 512, 8192


def tangent_products(u: Reals, v: Reals) -> Reals:
    """The symmetric part of uᵢ·vⱼ for jets (..., 5, 3), in the order 11, 22, 12: (..., 3)."""
    dots = [np.einsum("...i,...i", u[..., i, :], v[..., j, :]) for i in (0, 1) for j in (0, 1)]
    return np.stack([dots[0], dots[3], (dots[1] + dots[2]) / 2], -1)


def strain_of(jets: Reals) -> Reals:
    """E = C − 1, (..., 3)."""
    return np.asarray(tangent_products(jets, jets) - [1, 1, 0])


def _dot(u: Any, v: Any) -> Any:
    return u[0] * v[0] + u[1] * v[1] + u[2] * v[2]


def _normal(u: Any, v: Any) -> list[Array]:
    n = [u[i - 2] * v[i - 1] - u[i - 1] * v[i - 2] for i in range(3)]
    scale = jax.lax.rsqrt(_dot(n, n))
    return [scale * x for x in n]


def _membrane(a: Any, b: Any, c: Any) -> Any:
    """tr C + 1/det C − 3, written in E₁₁, E₂₂ and E₁₂ so that nothing cancels when E is small."""
    trace, determinant = a + b, a * b - c * c
    swelling = trace + determinant
    return (trace * swelling - determinant) / (1 + swelling)


def _membrane_stiffness(h: float = 1e-6) -> Reals:
    """The Hessian of `_membrane` at E = 0, (3, 3), by central differences, which err by h²."""
    u, v = h * np.eye(3)[:, :, None], h * np.eye(3)[:, None]
    corners = sum(i * j * _membrane(*(i * u + j * v)) for i in (1, -1) for j in (1, -1))
    return np.asarray(corners / (4 * h * h))


MEMBRANE_STIFFNESS = _membrane_stiffness()


def _stretching(jet: Any, offset: Any) -> Array:
    u, v = jet[0:3], jet[3:6]
    a, b, c = _dot(u, u) - 1 + offset[0], _dot(v, v) - 1 + offset[1], _dot(u, v) + offset[2]
    return jnp.asarray(_membrane(a, b, c))


def _curvature(jet: Any) -> list[Array]:
    """S₁₁, S₁₂ and S₂₂."""
    n = _normal(jet[0:3], jet[3:6])
    return [_dot(n, jet[k : k + 3]) for k in (6, 9, 12)]


def _bending(jet: Any) -> Array:
    """tr S² + (tr S)²."""
    a, c, b = _curvature(jet)
    return 2 * (a * a + b * b + a * b + c * c)


def _density(jet: Any, moduli: Any, offset: Any = (0, 0, 0)) -> Array:
    return jnp.asarray(moduli[0] * _stretching(jet, offset) + moduli[1] * _bending(jet))


def _kink(tangents: Any) -> Array:
    """Half the squared difference between the normals on the two sides of a seam."""
    one, other = _normal(tangents[0:3], tangents[3:6]), _normal(tangents[6:9], tangents[9:12])
    gap = [a - b for a, b in zip(one, other, strict=True)]
    return jnp.asarray(_dot(gap, gap) / 2)


def _value_and_gradient(function: Callable[..., Array]) -> Callable[..., Array]:
    def both(point: Array, *constants: Array) -> Array:
        value, gradient = jax.value_and_grad(function)(list(point), *constants)
        return jnp.stack([value, *gradient])

    return both


def _hessian(function: Callable[..., Array]) -> Callable[..., Array]:
    return jax.jacfwd(lambda *arguments: _value_and_gradient(function)(*arguments)[1:])


def _pointwise(name: str, function: Callable[..., Array]) -> Callable[..., Reals]:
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


def _hessian_times(jet: Any, moduli: Any, vector: Any) -> Any:
    return jax.jvp(lambda x: _value_and_gradient(_density)(x, moduli)[1:], (jet,), (vector,))[1]


def _measures(jet: Any) -> Array:
    return jnp.stack([_stretching(jet, (0, 0, 0)), _bending(jet), *_curvature(jet)])


# Each takes k jets. `moduli` are (k, 2), and an `offset`, (k, 3), is added to the strain.
# (jets, moduli): (k, 16)
density_and_gradient = _pointwise("gradient", _value_and_gradient(_density))
# (jets, moduli, offset): (k, 15, 15)
density_hessian = _pointwise("hessian", _hessian(_density))
# (jets, moduli, vectors): (k, 15)
density_hessian_times = _pointwise("hessian_times", _hessian_times)
# (jets): the stretching and the bending term, and S₁₁, S₁₂ and S₂₂.
energies_and_curvatures = _pointwise("energies_and_curvatures", _measures)
# Each takes two tangents on either side of k points, (k, 4, 3).
kink_and_gradient = _pointwise("kink_gradient", _value_and_gradient(_kink))
kink_hessian = _pointwise("kink_hessian", _hessian(_kink))


def compile_all() -> None:
    """Call each program once, so that no solve waits for the compiler."""
    jets, moduli, tangents = np.eye(5, 3)[None], np.ones((1, 2)), np.eye(3)[None, [0, 1, 0, 1]]
    density_and_gradient(jets, moduli)
    density_hessian(jets, moduli, np.zeros((1, 3)))
    density_hessian_times(jets, moduli, jets)
    energies_and_curvatures(jets)
    kink_and_gradient(tangents)
    kink_hessian(tangents)
