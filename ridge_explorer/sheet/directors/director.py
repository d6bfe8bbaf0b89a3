"""A director and its derivatives, by automatic differentiation. No stretch enters here.

Plane vectors are complex numbers in this package, so that turning one is a product.
"""

import functools
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array

from ridge_explorer import checks, runtime
from ridge_explorer.arrays import Indices, Reals
from ridge_explorer.arrays import Plane as Plane

Angle = Callable[[Array, Array], Any]

BATCH = 1024  # points go in batches of one size, so that a field compiles once
MOST_COMPILED = 16
OFF_SEAM = 1e-11  # radians


@functools.lru_cache(MOST_COMPILED)
def _compiled(angle: Angle, second: bool) -> Callable[[Any], Array]:
    """`_derivatives` of one angle, compiled. JAX frees the program when the cache drops it."""
    return jax.jit(lambda points: _derivatives(angle, second, points))


def _derivatives(angle: Angle, second: bool, points: Array) -> Array:
    """ψ, ∇ψ and, if asked for, the Hessian, one row to a point."""

    def psi(point: Array) -> Array:
        return jnp.asarray(angle(point[0], point[1]), float).reshape(())

    def row(point: Array) -> Array:
        parts = [psi(point)[None], jax.jacfwd(psi)(point)]
        parts += [jax.jacfwd(jax.jacfwd(psi))(point).ravel()] if second else []
        return jnp.concatenate(parts)

    return jax.vmap(row)(points)


def checked(angle: Any) -> Angle:
    """`angle`, once it is known that JAX can trace it to one real number."""
    allowed = "a hashable function of two scalars x and y, written with jax.numpy, that gives one"
    try:
        result, constants = _traced(angle)
    except (TypeError, jax.errors.JAXIndexError) as error:
        checks.refuse("angle", angle, f"{allowed} ({str(error).splitlines()[0]})")
    checks.concrete("A value that the director's angle uses", constants)
    if result.size != 1 or result.dtype.kind not in "iuf":
        checks.refuse("angle", angle, f"{allowed} real number")
    function: Angle = angle
    return function


@functools.lru_cache(maxsize=8)
def _traced(angle: Angle) -> Any:
    """The shape and type of the angle's result, and the values that the function closes over."""
    with runtime.own_settings():
        program = jax.make_jaxpr(lambda x, y: jnp.asarray(angle(x, y)))(*np.zeros(2))
    return program.out_avals[0], program.consts


@dataclass(frozen=True)
class Director:
    """The unit director m = (cos ψ, sin ψ), for an `angle` ψ(x, y) in radians.

    The `seams` are the polar angles, in rising order, of the radii along which it may jump.
    """

    angle: Angle
    seams: tuple[float, ...]

    def at(self, points: Plane, wedge: Any = None) -> tuple[Plane, Plane]:
        """m and the connector c = ∇ψ at points x + iy, which are first clamped to any `wedge`."""
        if self.seams and wedge is not None:
            middle, half = self.wedge_span(wedge)
            off = np.clip(np.angle(points / middle), OFF_SEAM - half, half - OFF_SEAM)
            points = np.abs(points) * middle * np.exp(1j * off)
        rows = self._evaluate(points, second=False)
        return np.exp(1j * rows[..., 0]), rows[..., 1] + 1j * rows[..., 2]

    def values(self, points: Plane) -> Reals:
        """The angle ψ in radians at points x + iy, or NaN where it has no value."""
        return self._evaluate(points, second=False)[..., 0]

    def splay_bend(self, points: Plane) -> tuple[Reals, Reals]:
        """c₂² − c₁² + c₁₂ at points x + iy, and the size of its terms, in 1/R².

        Here c = ∇ψ, c₁ = c·m, c₂ = c·m⊥ and c₁₂ = m·(∇c)m⊥. Times 1/λ₂² − 1/λ₁², the first is the
        Gaussian curvature K of the activated sheet.
        """
        psi, cx, cy, xx, xy, _, yy = np.moveaxis(self._evaluate(points, second=True), -1, 0)
        c = (cx + 1j * cy) * np.exp(-1j * psi)
        c12 = (yy - xx) * np.sin(2 * psi) / 2 + xy * np.cos(2 * psi)
        return c12 - (c**2).real, np.abs(c) ** 2 + np.abs(c12)

    def wedge_of(self, points: Plane) -> Indices:
        """The index of the seam that each point comes after."""
        seams = np.array(self.seams or [0.0])
        beyond_first = (np.angle(points) - seams[0]) % (2 * np.pi)
        return np.asarray(np.searchsorted(seams - seams[0], beyond_first, "right") - 1)

    def wedge_span(self, wedge: Any) -> tuple[Plane, Reals]:
        """The direction of a wedge's bisector, and half its opening."""
        half = np.diff(self.seams, append=self.seams[0] + 2 * np.pi) / 2
        return np.exp(1j * (self.seams + half))[wedge], half[wedge]

    def either_side(self, seam: Any, radius: Any) -> tuple[Plane, Plane, Plane]:
        """The direction of a seam, and m and c with a first axis for before it and after it."""
        along = np.exp(1j * np.array(self.seams)[seam])
        points = np.multiply.outer(np.exp(1j * OFF_SEAM * np.array([-1, 1])), radius * along)
        return along, *self.at(points)

    def _evaluate(self, points: Plane, second: bool) -> Reals:
        padded = np.full(-(-points.size // BATCH) * BATCH, 0.5 + 0.3j)
        padded[: points.size] = points.ravel()
        with runtime.own_settings():
            batches = padded.view(float).reshape(-1, BATCH, 2)
            parts = [_compiled(self.angle, second)(batch) for batch in batches]
            rows = np.concatenate([runtime.to_numpy(part) for part in parts])
        # NaN passes through NumPy quietly, and infinity does not.
        rows = np.where(np.abs(rows) < 1e100, rows, np.nan)
        return rows[: points.size].reshape(*points.shape, -1)
