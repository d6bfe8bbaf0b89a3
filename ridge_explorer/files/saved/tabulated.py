"""What stands for a director that was given as a Python function, since a file holds no code.

The samples lie on a polar grid round the hub, where a defect looks smooth, and at Chebyshev
nodes, so that they give the derivatives of a smooth director too.
"""

import functools
from dataclasses import dataclass
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array
from numpy.polynomial import chebyshev

from ridge_explorer.arrays import Reals
from ridge_explorer.sheet.directors.wedges import wedge_at
from ridge_explorer.sheet.patterns.field import DirectorField
from ridge_explorer.sheet.patterns.pattern import director_at

NODES = (48, 32)  # across each wedge, and from the pole to the rim
QUARTERS = (0.0, np.pi / 2, np.pi, 3 * np.pi / 2)


@dataclass(frozen=True, eq=False)
class Tabulated:
    """The director through `angles`, (wedges, *NODES), in the wedges that begin at `seams`."""

    pole: tuple[float, float]
    seams: tuple[float, ...]
    angles: Reals

    @functools.cached_property
    def _series(self) -> Reals:
        """Of cos 2ψ and sin 2ψ, which do not wrap."""
        a, b = (np.linalg.inv(chebyshev.chebvander(chebyshev.chebpts1(n), n - 1)) for n in NODES)
        return np.asarray(a @ np.stack([np.cos(2 * self.angles), np.sin(2 * self.angles)]) @ b.T)

    def __call__(self, x: Array, y: Array) -> Array:
        x, y = x - self.pole[0], y - self.pole[1]
        polar, wedge = jnp.arctan2(y, x), wedge_at(self.seams, x, y)
        middle, half = (jnp.asarray(values)[wedge] for values in _spans(self.seams))
        across = ((polar - middle + np.pi) % (2 * np.pi) - np.pi) / half
        outward = 2 * jnp.sqrt(x * x + y * y) / _to_rim(self.pole, polar, jnp) - 1
        rays = jnp.asarray(self._series) @ _chebyshev(outward, NODES[1])
        cos, sin = rays[:, wedge] @ _chebyshev(across, NODES[0])
        return jnp.arctan2(sin, cos) / 2


def tabulate(field: DirectorField) -> Tabulated:
    """Sample a field's director."""
    pole, seams = ((0.0, 0.0), field.seams) if field.seams else (field.hub, QUARTERS)
    across, outward = (chebyshev.chebpts1(n) for n in NODES)
    middle, half = _spans(seams)
    polar = (middle[:, None] + half[:, None] * across)[..., None]
    arms = _to_rim(pole, polar, np) * (outward + 1) / 2 * np.exp(1j * polar)
    return Tabulated(pole, seams, director_at(field, np.stack([arms.real, arms.imag], -1) + pole))


def _spans(seams: tuple[float, ...]) -> tuple[Reals, Reals]:
    half = np.diff(seams, append=seams[0] + 2 * np.pi) / 2
    return seams + half, half


def _to_rim(pole: tuple[float, float], polar: Any, xp: Any) -> Any:
    along = pole[0] * xp.cos(polar) + pole[1] * xp.sin(polar)
    return xp.sqrt(along**2 + 1 - pole[0] ** 2 - pole[1] ** 2) - along


def _chebyshev(u: Array, count: int) -> Array:
    """T₀(u), T₁(u), …, by the recurrence: cos(k arccos u) has no derivative at the ends."""

    def following(pair: tuple[Array, Array], _: None) -> tuple[tuple[Array, Array], Array]:
        return (pair[1], 2 * u * pair[1] - pair[0]), pair[0]

    return jax.lax.scan(following, (jnp.ones_like(u), u), length=count)[1]
