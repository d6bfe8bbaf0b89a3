"""What stands in a saved film for a director that was a Python function: a file holds no code."""

import functools
from dataclasses import dataclass

import jax.numpy as jnp
import numpy as np
import shapely
from jax import Array

from ridge_explorer.arrays import Reals
from ridge_explorer.film.mesh.argyris import Basis, quadrature_rule
from ridge_explorer.film.mesh.elements import Elements
from ridge_explorer.film.mesh.triangles import Mesh, as_complex
from ridge_explorer.sheet.directors.director import Plane


@dataclass(frozen=True, eq=False)
class MeshDirector:
    """ψ and ∇ψ at the points of a mesh's quadrature, (m, 16, 3).

    Between them it is the tangent plane of the nearest sample in the same element. So on this mesh
    it is exactly the function that was sampled, and its seams are the mesh's.
    """

    mesh: Mesh
    samples: Reals
    finest = 0.0

    @classmethod
    def of(cls, elements: Elements, layer: int = 0) -> "MeshDirector":
        """The samples of a layer's director on a mesh."""
        m, gradient = elements.layout.directors[layer].at(as_complex(elements.quadrature.points))
        m, gradient = np.nan_to_num(m), np.nan_to_num(gradient)
        return cls(elements.mesh, np.stack([np.angle(m), gradient.real, gradient.imag], -1))

    @functools.cached_property
    def _points(self) -> Reals:
        return self.mesh.place(np.arange(len(self.mesh)), quadrature_rule()[0])

    @functools.cached_property
    def _basis(self) -> Basis:
        return Basis(self.mesh)

    def __call__(self, x: Array, y: Array) -> Array:
        arms = jnp.stack([x, y]) - self._points.reshape(-1, 2)
        nearest = (arms**2).sum(1).argmin()
        sample = jnp.asarray(self.samples).reshape(-1, 3)[nearest]
        return sample[0] + sample[1:] @ arms[nearest]

    def at(self, points: Plane) -> tuple[Plane, Plane]:
        """m and ∇ψ."""
        flat = np.stack([points.real.ravel(), points.imag.ravel()], 1)
        elements = self._basis.locate(flat)
        arms = flat[:, None] - self._points[elements]
        nearest = (arms**2).sum(2).argmin(1)
        samples, arms = self.samples[elements, nearest], arms[np.arange(len(flat)), nearest]
        angles = samples[:, 0] + (samples[:, 1:] * arms).sum(1)
        gradients = samples[:, 1:] @ [1, 1j]
        return np.exp(1j * angles).reshape(points.shape), gradients.reshape(points.shape)

    def seams(self, region: shapely.Polygon) -> list[Reals]:
        """Each side of the mesh that is on one."""
        sides = self.mesh.seams[:, 0]
        return list(self.mesh.along(sides, np.linspace(0, 1, 9))[0]) if len(sides) else []
